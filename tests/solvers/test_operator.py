import itertools
import math
import random
from collections import Counter

import networkx as nx
import pytest

import wideberth
from tests import support
from tests.support import link_ids, solved
from wideberth.network.optics import Transponder, cheapest_cover, regenerators, shortest_reach

# The shortest path, s-a-b-t, leaves no partner.
TRAP = {"s": (0, 0), "a": (1, 0), "b": (2, 0), "t": (3, 0), "u": (1, -2), "v": (2, 2)}
TRAP_LINKS = ["sa", "ab", "bt", "su", "ub", "av", "vt"]


def random_zones(rng, graph, count):
    ids = [link for _, _, link in graph.edges(keys=True)]
    zones = [
        (set(rng.sample(ids, rng.randint(1, 3))), 10 ** -rng.uniform(1.5, 4), rng.choice([1, 0.5]))
        for _ in range(count)
    ]
    rows = [
        {"zone": f"z{n}", "link": k, "probability": p, "damage": d}
        for n, (links, p, d) in enumerate(zones)
        for k in links
    ]
    return zones, rows


@pytest.mark.parametrize("disjoint", ["node", "link"])
@pytest.mark.parametrize("seed", range(16))
def test_every_stage_of_the_srlg_pair_equals_brute_force(seed, disjoint):
    rng, graph = random.Random(seed), support.random_graph(seed, nodes=7, extra=5)
    zones, rows = random_zones(rng, graph, 9)
    distance = rng.choice([0, rng.uniform(0, 40)])
    for _, _, attributes in graph.edges(data=True):
        attributes["length_km"] = rng.randint(1, 3)  # many ties, so that the last stage matters

    def aims(p, q):
        meet = support.inner_nodes(p) & support.inner_nodes(q)
        lengths = [sum(graph.edges[link]["length_km"] for link in path) for path in (p, q)]
        shared = sum(bool(links & link_ids(p) and links & link_ids(q)) for links, _, _ in zones)
        apart = 0 if meet else min(distance, support.separation(graph, p, q))
        return shared, -round(apart, 7), sum(lengths), max(lengths)

    pairs = support.disjoint_pairs(graph, "0", "1")
    if disjoint == "link":
        every = itertools.combinations(support.all_paths(graph, "0", "1"), 2)
        pairs = [(p, q) for p, q in every if not link_ids(p) & link_ids(q)]
    keys = {"network": graph, "zones": rows, "source": "0", "target": "1", "distance_km": distance}
    result = solved("srlg-pair", disjoint=disjoint, solver=("highs", "cbc")[seed % 4 == 3], **keys)
    details = result.details
    found = (
        details["shared_srlgs"],
        -round(details["distance_km"], 7),
        result.objective,
        max(details["lengths_km"]),
    )
    assert (result.status, found) == ("optimal", min(itertools.starmap(aims, pairs)))
    assert len(details["shared"]) == details["shared_srlgs"]


def test_the_trap_topology():
    graph = support.plane_graph(TRAP, TRAP_LINKS)
    result = solved("srlg-pair", network=graph, source="s", target="t")
    assert sorted("".join(path["nodes"]) for path in result.paths) == ["savt", "subt"]
    keys = {"network": graph, "demands": [{"source": "s", "target": "t"}], "protection": "1+1"}
    zones = [{"zone": "z", "link": link, "probability": 0.1} for link in ("e3", "e5")]
    assert [
        solved("provision", method, zones=zones, **keys).objective for method in ("greedy", "milp")
    ] == [0.1, 0.1]


@pytest.mark.parametrize("seed", range(40))
def test_regenerators_and_transponders_equal_brute_force(seed):
    rng = random.Random(seed)
    lengths, reach = [rng.randint(1, 9) for _ in range(rng.randint(1, 8))], rng.randint(9, 20)
    placements = []
    for count in range(len(lengths)):
        for places in itertools.combinations(range(1, len(lengths)), count):
            cuts = [0, *places, len(lengths)]
            placements.append((count, max(sum(lengths[a:b]) for a, b in itertools.pairwise(cuts))))
    count = len(regenerators(lengths, reach))
    assert (count, shortest_reach(lengths, count)) == min(p for p in placements if p[1] <= reach)
    offers = [
        Transponder(str(n), rng.choice([100, 150, 200, 400]), 1, rng.uniform(1, 3))
        for n in range(3)
    ]
    traffic = rng.randint(1, 900)
    mixes = (
        Counter(dict(zip(offers, n, strict=True))) for n in itertools.product(range(10), repeat=3)
    )
    enough = [mix for mix in mixes if sum(o.rate for o in mix.elements()) >= traffic]
    costs = [
        sum(o.cost for o in mix.elements()) for mix in (cheapest_cover(offers, traffic), *enough)
    ]
    assert costs[0] == pytest.approx(min(costs[1:]))


def test_optical_cost_and_a_link_beyond_reach():
    graph = support.plane_graph({"s": (0, 0), "a": (300, 400), "t": (600, 0)}, ["sa", "at", "st"])
    offers = [
        {"name": "far", "rate": 100, "reach_km": 700, "cost": 1},
        {"name": "fast", "rate": 200, "reach_km": 550, "cost": 1},
    ]
    keys = {"network": graph, "source": "s", "target": "t", "traffic": 150}
    optical = solved("srlg-pair", transponders=offers, **keys).details["optical"]
    assert (optical["regenerators"], optical["transponders_per_terminal"], optical["cost"]) == (
        [[], ["a"]],
        {"far": 2},
        12,
    )
    result = solved("srlg-pair", transponders=offers[1:], **keys)
    assert result.details["optical"]["cost"] is None
    assert "link e2 (600 km)" in result.notes[0]


class Traffic:
    def __init__(self, seed):
        rng = random.Random(seed)
        self.graph = graph = support.random_graph(seed, nodes=5, extra=3)
        self.zones, rows = random_zones(rng, graph, 8)
        self.protected, self.capacity = seed % 2, rng.choice([3, 4, 5]) + seed % 2
        ends = (rng.sample(sorted(graph), 2) for _ in range(4 - self.protected))
        self.demands = [
            {
                "source": s,
                "target": t,
                "bandwidth": rng.randint(1, 4),
                "penalty": rng.randint(1, 9),
                "availability": (0.99999, 0.999)[n % 2],
            }
            for n, (s, t) in enumerate(ends)
        ]
        self.keys = {
            "network": graph,
            "zones": rows,
            "demands": self.demands,
            "capacity": self.capacity,
            "protection": ("none", "1+1")[self.protected],
        }

    def options(self, demand, closed=frozenset()):
        ends = demand["source"], demand["target"]
        sets = (
            support.disjoint_pairs(self.graph, *ends)
            if self.protected
            else [[p] for p in support.all_paths(self.graph, *ends)]
        )
        return [
            [link_ids(p) for p in paths]
            for paths in sets
            if not any(closed & link_ids(p) for p in paths)
        ]

    def best(self, options, closed=frozenset()):
        """The least expected penalty and the least resource use at it; None if nothing fits."""
        values = []
        for choice in itertools.product(*options):
            load, risk = Counter(), []
            for demand, paths in zip(self.demands, choice, strict=True):
                load.update([link for path in paths for link in path] * demand["bandwidth"])
                alive = [path for path in paths if not path & closed]
                chance = math.fsum(
                    p * d for links, p, d in self.zones if all(links & path for path in alive)
                )
                risk.append(demand["penalty"] * (chance if alive else 1))
            if max(load.values(), default=0) <= self.capacity:
                values.append(
                    (
                        round(math.fsum(risk), 13),
                        sum(len(path) for paths in choice for path in paths),
                    )
                )
        return min(values, default=None)


@pytest.mark.parametrize("seed", range(30))
def test_provisioning_equals_brute_force(seed):
    case = Traffic(seed)
    best = case.best([case.options(demand) for demand in case.demands])
    milp, greedy = (solved("provision", method, **case.keys) for method in ("milp", "greedy"))
    if best is None:
        assert milp.status == "infeasible"
        assert milp.details["unrouted"][0]["reason"]
        assert greedy.details["unrouted"]
        return
    assert (milp.status, milp.objective, milp.details["resource_use"]) == (
        "optimal",
        pytest.approx(best[0]),
        best[1],
    )
    assert greedy.objective is None or greedy.objective >= best[0] - 1e-12


@pytest.mark.parametrize("strategy", ["all", "critical"])
@pytest.mark.parametrize("seed", range(16))
def test_reprovisioning_equals_brute_force_and_leaves_the_rest_alone(seed, strategy):
    case = Traffic(seed)
    case.keys["capacity"] = case.capacity = case.capacity + 3
    plan = solved("provision", **case.keys)
    before = [[set(path["links"]) for path in route["paths"]] for route in plan.details["routes"]]
    failed, threatened = min(before[0][0]), max(before[1][0])
    options = []
    for demand, paths in zip(case.demands, before, strict=True):
        left = [path for path in paths if failed not in path]
        picked = strategy == "all" or demand["availability"] == 0.99999
        moves = left != paths or (picked and any(threatened in path for path in paths))
        options.append([left, *case.options(demand, {failed, threatened}) * moves])
    least, _ = case.best(options, {failed, threatened})
    keys = {"plan": plan, "failed": [failed], "threatened": [threatened], "strategy": strategy}
    milp, greedy = (solved("reprovision", method, **keys) for method in ("milp", "greedy"))
    assert (milp.status, milp.objective) == ("optimal", pytest.approx(least))
    assert greedy.objective >= least - 1e-12
    for result in (milp, greedy):
        changed = {
            entry["demand"] for name in ("moved", "no_room") for entry in result.details[name]
        }
        for route in result.details["routes"]:
            assert (
                route["demand"] in changed
                or route["paths"] == plan.details["routes"][route["demand"] - 1]["paths"]
            )


def test_moved_lost_and_no_room_by_alarm_level():
    graph = nx.cycle_graph("abcd")
    demands = [
        {"source": "a", "target": "b", "penalty": 9, "availability": 0.99999},
        {"source": "a", "target": "b", "availability": 0.999},
        {"source": "c", "target": "d"},
    ]
    zones = [{"zone": "south", "source": "c", "target": "d", "probability": 0.01}]
    zones.append({"zone": "west", "source": "a", "target": "d", "probability": 0.01})
    plan = solved("provision", network=graph, zones=zones, demands=demands, capacity=2)

    def lists(**keys):
        details = solved("reprovision", "greedy", plan=plan, **keys).details
        return [
            [entry["demand"] for entry in details[name]] for name in ("moved", "lost", "no_room")
        ]

    assert lists(threatened="a--b", strategy="alarm", alarm_level=1) == [[1], [], []]
    assert lists(threatened="a--b", strategy="alarm", alarm_level=3) == [[1], [], [2]]
    assert lists(failed="d") == [[], [3], []]
    assert lists(failed="south") == [[], [], [3]]
    with pytest.raises(wideberth.InputError, match="did you mean 'south'"):
        lists(failed="suoth")


def test_a_demand_that_cannot_be_carried_is_named_with_the_reason():
    demands = [{"source": 0, "target": 2}, {"source": 0, "target": 1, "bandwidth": 9}]
    keys = {"network": nx.path_graph(3), "zones": [], "demands": demands, "capacity": 5}
    assert solved("provision", **keys).details["unrouted"] == [
        {"demand": 2, "source": "0", "target": "1", "reason": "too few links have a capacity of 9"}
    ]
    assert (
        "cut node 1"
        in solved("provision", protection="1+1", **keys).details["unrouted"][0]["reason"]
    )
