"""SRLG-disjoint pairs, provisioning and reprovisioning."""

import itertools
import random
import statistics
import warnings
from collections import Counter
from typing import Any

import wideberth
from benchmarks.harness import SHARED, Page, peak_megabytes, require_shared, timed
from wideberth.network.graphs import why_no_disjoint_pair

DEMANDS = 100
TIGHTNESS = 0.85  # of the busiest link's load when capacity is no object


def connected_pairs(network: wideberth.Network) -> list[tuple[str, str]]:
    """Up to 400 pairs that have two disjoint paths, in random order."""
    pairs = list(itertools.combinations(range(len(network.nodes)), 2))
    random.Random(0).shuffle(pairs)
    good = (ends for ends in pairs if not why_no_disjoint_pair(network, *ends))
    return [(network.nodes[s].name, network.nodes[t].name) for s, t in itertools.islice(good, 400)]


def srlg_pairs(page: Page) -> None:
    rows = []
    for name, count, distance in (
        ("28_optic_eu_scaled_srg", 378, 0),
        ("28_optic_eu_scaled_srg", 378, 200),
        ("att-phys_radius2", 20, 0),
        ("att-phys_radius2", 20, 30),
    ):
        network = wideberth.read_network(SHARED / f"data/regional/{name}.lgf")
        keys = {"network": network, "distance_km": distance, "time_limit": 60}
        results = [
            wideberth.solve(wideberth.build("srlg-pair", source=s, target=t, **keys))
            for s, t in connected_pairs(network)[:count]
        ]
        proven, seconds = sum(r.status == "optimal" for r in results), [r.seconds for r in results]
        shared = statistics.mean(result.details["shared_srlgs"] for result in results)
        rows.append(
            (
                len(network.nodes),
                len(network.srlgs),
                distance,
                f"{proven} of {count}",
                float(shared),
                statistics.median(seconds),
                max(seconds),
            )
        )
        page.target(
            f"`srlg-pair` proven for {count} pairs of {len(network.nodes)} nodes, D = {distance}",
            str(proven),
            proven == count,
        )
    page.text(
        "## SRLG-disjoint pairs\n\nThe LGF networks, in their own plane units; pairs that have two disjoint paths."
    )
    page.table(("Nodes", "SRLGs", "D", "Proven", "Mean shared", "Median seconds", "Worst"), rows)


def traffic(name: str, protection: str) -> dict[str, Any]:
    """Random demands, and a capacity that the safest routes exceed but greedy can meet."""
    folder, rng = SHARED / "data/seismic", random.Random(1)
    network = wideberth.read_network(folder / f"{name}_latlon.gml")
    demands = [
        {
            "source": s,
            "target": t,
            "bandwidth": rng.choice([1, 2, 4]),
            "penalty": rng.randint(1, 10),
        }
        for s, t in connected_pairs(network)[:DEMANDS]
    ]
    keys = {
        "network": network,
        "zones": folder / f"{name}_latlon_simple_it6.xml",
        "demands": demands,
        "protection": protection,
    }
    capacity = int(
        TIGHTNESS * max(load(wideberth.solve(wideberth.build("provision", **keys))).values())
    )
    while (
        wideberth.solve(wideberth.build("provision", capacity=capacity, **keys), "greedy").objective
        is None
    ):
        capacity += 1
    return {**keys, "capacity": capacity}


def load(result: wideberth.Result) -> Counter[str]:
    carried = Counter[str]()
    for route in result.details["routes"]:
        carried.update(
            {link: route["bandwidth"] for path in route["paths"] for link in path["links"]}
        )
    return carried


def provisioning(page: Page) -> None:
    rows, gaps, ratios = [], [], []
    for name, protection in itertools.product(("25_interoute", "37_eu"), ("none", "1+1")):
        keys = traffic(name, protection)
        problem = wideberth.build("provision", **keys)
        greedy, plan = (
            wideberth.solve(problem, method, time_limit=60) for method in ("greedy", "milp")
        )
        assert wideberth.check(plan) == []
        ((busiest, _),) = load(plan).most_common(1)
        alarm = wideberth.build(
            "reprovision", plan=plan, threatened=[f"link:{busiest}"], method="greedy"
        )
        moved, seconds = timed(wideberth.solve, alarm)
        gaps.append(plan.gap)
        ratios.append(plan.seconds / seconds)
        values = (f"{value:.6g}" for value in (greedy.objective, plan.objective, plan.bound))
        rows.append(
            (
                name,
                protection,
                keys["capacity"],
                *values,
                f"{plan.gap:.3%}",
                plan.seconds,
                len(moved.details["moved"]),
                1000 * seconds,
            )
        )
    page.text(
        f"## Provisioning\n\n{DEMANDS} random demands. The capacity is {TIGHTNESS:.0%} of what the safest "
        "routes would need, or the least above that at which `greedy` carries every demand. "
        "`reprovision` then moves traffic off the busiest link, by `greedy`."
    )
    page.table(
        (
            "Network",
            "Protection",
            "Capacity",
            "`greedy`",
            "`milp`",
            "Bound",
            "Gap",
            "Seconds",
            "Moved",
            "ms to move",
        ),
        rows,
    )
    page.target("`provision` within 2 % at 60 s", f"at most {max(gaps):.3%}", max(gaps) <= 0.02)
    page.target(
        "Greedy `reprovision` ≥ 100× that solve",
        f"{min(ratios):,.0f}× to {max(ratios):,.0f}×",
        min(ratios) >= 100,
    )


def main() -> None:
    require_shared()
    warnings.simplefilter("ignore", wideberth.InputWarning)
    page = Page("planning", "Operator planning")
    provisioning(page)
    srlg_pairs(page)
    page.target("Within 2 GB", f"{peak_megabytes():.0f} MB", peak_megabytes() <= 2048)
    page.write()


if __name__ == "__main__":
    main()
