"""Risk zones from a table with a row per link of a zone."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from wideberth.errors import InputError, at
from wideberth.formats.table import Source, read_table
from wideberth.network import values
from wideberth.network.model import Network
from wideberth.network.zones import Zone, Zones

_FACTS = ("probability", "capacity", "damage")


def read_zones(source: Source, network: Network, keys: Mapping[str, Any]) -> Zones:
    links: dict[str, set[int]] = {}
    facts: dict[str, dict[str, Any]] = defaultdict(dict)
    rate = network.yearly_rate
    for row in read_table(source, ("zone", "source", "target"), ("link", "yearly_rate", *_FACTS)):
        name = row.text("zone") or ""
        with at(f"{row.place}: zone {name!r}"):
            members = links.setdefault(name, set())
            if {"source", "target", "link"} & row.cells.keys():
                members.add(row.link(network))
            rate = row.amount("yearly_rate") or rate
            for column in _FACTS:
                if (value := row.amount(column)) is None:
                    continue
                value = int(value) if column == "capacity" else values.probability(value, column)
                if facts[name].setdefault(column, value) != value:
                    raise InputError(f"{column} is both {facts[name][column]} and {value}")
    zones = tuple(Zone(name, frozenset(links[name]), **facts[name]) for name in links)
    return Zones(zones, len(network.links), rate)
