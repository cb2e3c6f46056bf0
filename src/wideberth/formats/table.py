"""Tables with a header row: CSV files, or rows given inline."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wideberth.errors import InputError, at, listing
from wideberth.formats.text import read_text
from wideberth.network import values
from wideberth.network.model import Network

Source = Path | Sequence[Mapping[str, Any]]


@dataclass(frozen=True)
class Row:
    """One row's filled cells. Read them inside ``with at(row.place)``."""

    place: str
    cells: Mapping[str, str]

    def text(self, column: str) -> str | None:
        return self.cells.get(column)

    def number(self, column: str) -> float | None:
        return values.number(self.cells[column], column) if column in self.cells else None

    def amount(self, column: str) -> float | None:
        value = self.number(column)
        return None if value is None else values.non_negative(value, column)

    def node(self, column: str, network: Network) -> int:
        if column not in self.cells:
            raise InputError(f"{column} is empty")
        return network.node(self.cells[column])

    def link(self, network: Network) -> int:
        """The link that ``source`` and ``target`` name; ``link`` tells parallel ones apart."""
        named = network.link(self.cells["link"]) if "link" in self.cells else None
        if named is not None and not {"source", "target"} & self.cells.keys():
            return named
        ends = self.node("source", network), self.node("target", network)
        between = "{} and {}".format(*(network.nodes[end].name for end in ends))
        links = network.links_between(*ends)
        if named is not None:
            if named not in links:
                raise InputError(f"link {self.cells['link']!r} does not join {between}")
            return named
        if network.directed:
            links = [link for link in links if network.links[link].source == ends[0]] or links
        if not links:
            raise InputError(f"unknown link: none joins {between}")
        if len(links) > 1:
            ids = listing(repr(network.links[link].id) for link in links)
            raise InputError(f"several links join {between}; name one of {ids} in a link column")
        return links[0]


def read_table(
    source: Source, required: Sequence[str], optional: Sequence[str] = ()
) -> Iterator[Row]:
    """The rows that are not blank. The header must have the required columns."""
    wanted = {*required, *optional}
    if isinstance(source, Path):
        lines = csv.reader(io.StringIO(read_text(source), newline=""))
        header = [name.strip().lower() for name in next(lines, [])]
        records = [(f"line {lines.line_num}", zip(header, line, strict=False)) for line in lines]
    else:
        header = [*required] if not source else [name for row in source for name in row]
        records = [(f"row {n}", iter(row.items())) for n, row in enumerate(source, 1)]  # type: ignore[misc]
    if missing := [name for name in required if name not in header]:
        with at("header"):
            raise InputError(f"no column {listing(missing)}; found {listing(header) or 'none'}")
    for place, pairs in records:
        cells = {k: str(v).strip() for k, v in pairs if k in wanted and v is not None}
        if filled := {name: cell for name, cell in cells.items() if cell}:
            yield Row(place, filled)
