"""Network files, each read by the module for its format."""

import re
from pathlib import Path

from wideberth.formats.networks.gml import read_gml
from wideberth.formats.networks.gnpy import read_gnpy
from wideberth.formats.networks.tables import read_links
from wideberth.formats.text import parse_json, read_text
from wideberth.network.model import Network


def read_network_file(path: Path) -> Network:
    text = read_text(path)
    if text.lstrip().startswith("{"):
        return read_gnpy(parse_json(text), path.name)
    if re.search(r"\bgraph\s*\[", text):
        return read_gml(text, path.name)
    return read_links(path, path.name)
