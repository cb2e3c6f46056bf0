"""Risk zones: sets of links that one disaster takes down together."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Zone:
    name: str
    links: frozenset[int]
    probability: float | None = None  # that the next disaster hits exactly these links
    capacity: int | None = None  # how many paths may cross the zone
    damage: float = 1.0  # the chance that a hit does damage


@dataclass(frozen=True, eq=False)
class Zones:
    zones: tuple[Zone, ...]
    link_count: int
    yearly_rate: float | None = None  # disasters a year

    @cached_property
    def members(self) -> NDArray[np.bool_]:
        """A row per zone, a column per link."""
        members = np.zeros((len(self.zones), self.link_count), dtype=np.bool_)
        for row, zone in enumerate(self.zones):
            members[row, list(zone.links)] = True
        return members
