"""A network as a table of links, and coordinates as a table of nodes."""

from dataclasses import replace

from wideberth.errors import InputError, at
from wideberth.formats.table import Source, read_table
from wideberth.network.builder import NetworkBuilder, position
from wideberth.network.model import Network

_NUMBERS = ("length_km", "cost", "availability", "capacity")


def read_links(source: Source, name: str) -> Network:
    builder = NetworkBuilder(name)
    for row in read_table(source, ("source", "target"), ("id", *_NUMBERS)):
        with at(row.place):
            for column in ("source", "target"):
                if row.text(column) is None:
                    raise InputError(f"{column} is empty")
                if row.text(column) not in builder:
                    builder.add_node(row.text(column), {})
            numbers = {column: row.number(column) for column in _NUMBERS}
            builder.add_link(
                row.text("source"), row.text("target"), {"id": row.text("id"), **numbers}
            )
    return builder.build()


def place_nodes(network: Network, source: Source) -> Network:
    """The network with the coordinates of a nodes table."""
    rows = list(read_table(source, ("name",), ("latitude", "longitude", "x", "y")))
    planar = any("x" in row.cells for row in rows)
    columns = ("x", "y") if planar else ("longitude", "latitude")
    nodes = list(network.nodes)
    for row in rows:
        with at(row.place):
            node = row.node("name", network)
            where = position(row.number(columns[0]), row.number(columns[1]), planar)
            nodes[node] = replace(nodes[node], position=where)
    return replace(network, nodes=tuple(nodes), planar=planar)
