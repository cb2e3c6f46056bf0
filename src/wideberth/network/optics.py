"""Regenerators and transponders for a pair of paths (Gomes et al., §4.5)."""

import heapq
import itertools
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from wideberth.network.model import Network
from wideberth.network.route import Route

SLACK = 1 + 1e-12  # sums of lengths and rates may round just past a limit that they meet
# 10 log10 of 1 mW over the photon energy at 1550 nm times the 0.1 nm reference bandwidth
QUANTUM_LIMIT_DB = 58.0


@dataclass(frozen=True)
class Transponder:
    name: str
    rate: float
    reach_km: float
    cost: float


def reach_from_osnr(
    osnr_db: float,
    span_km: float = 80.0,
    attenuation_db_km: float = 0.25,
    launch_dbm: float = 0.0,
    noise_figure_db: float = 5.0,
    penalty_db: float = 2.2,
) -> float:
    """The length of as many amplified spans as leave the required OSNR.

    >>> reach_from_osnr(18.0)
    1520.0
    """
    after_one_span = QUANTUM_LIMIT_DB + launch_dbm - noise_figure_db - attenuation_db_km * span_km
    return span_km * math.floor(10 ** (min(after_one_span - penalty_db - osnr_db, 90) / 10))


def regenerators(lengths: Sequence[float], reach_km: float) -> list[int]:
    """The fewest places along a path, counted in links from its start, that keep within reach.

    >>> regenerators([300, 300, 300, 100], 600)
    [2]
    """
    places, run = [], 0.0
    for place, km in enumerate(lengths):
        if run + km > reach_km * SLACK:
            places.append(place)
            run = 0.0
        run += km
    return places


def shortest_reach(lengths: Sequence[float], count: int) -> float:
    """The least longest transparent segment that so many regenerators allow."""
    spans = (math.fsum(lengths[a:b]) for a, b in itertools.combinations(range(len(lengths) + 1), 2))
    return next(
        km for km in sorted(spans) if km >= max(lengths) and len(regenerators(lengths, km)) <= count
    )


def cheapest_cover(offers: Sequence[Transponder], traffic: float) -> Counter[Transponder]:
    """The cheapest transponders, and of those the fewest, whose rates add up to the traffic."""
    chosen = Counter[Transponder]()
    # Beyond a point, more traffic only ever adds more of the best value for money.
    bargain = min(offers, key=lambda offer: (offer.cost / offer.rate, -offer.rate))
    if bulk := max(0, int(traffic / bargain.rate) - 2000):
        chosen[bargain], traffic = bulk, traffic - bulk * bargain.rate
    queue, seen = [(0.0, 0, 0.0, (0,) * len(offers))], set()
    while True:
        cost, count, carried, counts = heapq.heappop(queue)
        if carried * SLACK >= traffic:
            return chosen + Counter(dict(zip(offers, counts, strict=True)))
        if round(carried, 6) not in seen:
            seen.add(round(carried, 6))
            for place, offer in enumerate(offers):
                more = (*counts[:place], counts[place] + 1, *counts[place + 1 :])
                heapq.heappush(
                    queue, (round(cost + offer.cost, 9), count + 1, carried + offer.rate, more)
                )


def optical_plan(
    network: Network, routes: Sequence[Route], offers: Sequence[Transponder], traffic: float
) -> dict[str, Any]:
    """The fewest regenerators, then the shortest longest segment, then the cheapest transponders.

    One set of transponders stands at both ends of every transparent segment of every path.
    """
    reach = max(offer.reach_km for offer in offers)
    lengths = [network.lengths[list(route.links)].tolist() for route in routes]
    links = dict.fromkeys(link for route in routes for link in route.links)
    if too_long := [link for link in links if network.lengths[link] > reach * SLACK]:
        named = ", ".join(f"{network.links[k].id} ({network.lengths[k]:g} km)" for k in too_long)
        return {
            "cost": None,
            "reason": f"link {named} is beyond every transponder's reach of {reach:g} km",
        }
    needs = [shortest_reach(path, len(regenerators(path, reach))) for path in lengths]
    places = [regenerators(path, need) for path, need in zip(lengths, needs, strict=True)]
    chosen = cheapest_cover(
        [offer for offer in offers if offer.reach_km * SLACK >= max(needs)], traffic
    )
    terminals = 2 * sum(len(along) + 1 for along in places)
    return {
        "cost": terminals * math.fsum(offer.cost * count for offer, count in chosen.items()),
        "regenerators": [
            [network.nodes[route.nodes[place]].name for place in along]
            for route, along in zip(routes, places, strict=True)
        ],
        "longest_segment_km": max(needs),
        "terminals": terminals,
        "transponders_per_terminal": {offer.name: count for offer, count in chosen.items()},
    }
