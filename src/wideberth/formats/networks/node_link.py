"""NetworkX's node-link JSON."""

from typing import Any

from wideberth.errors import at
from wideberth.network.builder import NetworkBuilder, looks_planar
from wideberth.network.model import Network


def read_node_link(document: Any, name: str) -> Network:
    nodes = document["nodes"]
    builder = NetworkBuilder(name, planar=looks_planar(nodes))
    for place, node in enumerate(nodes):
        builder.add_node(node.get("id", place), node)  # without ids, links count the nodes
    for place, link in enumerate(document["links" if "links" in document else "edges"], 1):
        with at(f"link {place}"):
            builder.add_link(link["source"], link["target"], link)
    return builder.build(claims_directed=bool(document.get("directed")))
