"""Every shipped instance, by every method, against its known optimum."""

import json
from pathlib import Path

import highspy
import pytest

import wideberth
from tests.support import INSTANCES
from wideberth.problems.catalogue import PROBLEMS
from wideberth.solvers.methods import methods_for

# Each optimum, and something that its map must show. The first two are published. The others
# are pinned, and a second method or the exported model confirms each below.
OPTIMA = {
    "germany50-geodiverse": (1416, "approach"),
    "germany50-separation": (142, "approach"),
    "germany50-available": (1.961267838e-05, "path"),
    "germany50-paths": (4, "disk"),
    "janos-reliable-pair": (0.0004060178963, "site"),
    "janos-reliable-path": (0.000398950202, "site"),
    "polska-capacitated": (1981.71, "zone"),
    "polska-protected": (0.01748692299, "zone"),
    "polska-provision": (15.2243137, "load"),
    "polska-reprovision": (62.0709404, "failed"),
    "polska-safest": (0.09262723836, "zone"),
    "polska-srlg": (1700.35, "shared"),
    "polska-upgrade": (409, "upgraded"),
}


def test_every_problem_has_an_instance_and_every_instance_an_optimum():
    files = sorted(INSTANCES.glob("*.toml"))
    assert {file.stem for file in files} == set(OPTIMA)
    assert {wideberth.read(file).name for file in files} == set(PROBLEMS)


@pytest.mark.parametrize("name", OPTIMA)
def test_every_method_respects_the_optimum(name, cli):
    optimum, kind = OPTIMA[name]
    problem = wideberth.read(INSTANCES / f"{name}.toml")
    assert cli("compare", INSTANCES / f"{name}.toml", "-o", "all.json").status == 0
    results = json.loads(Path("all.json").read_text())
    assert [result["method"] for result in results] == list(methods_for(problem.name))
    assert results[0]["status"] == "optimal"
    sign = -1 if problem.maximise else 1
    for result in results:
        assert result["status"] != "optimal" or result["objective"] == pytest.approx(
            optimum, rel=1e-7
        )
        assert (
            result["objective"] is None or sign * (result["objective"] - optimum) >= -1e-7 * optimum
        )
        assert result["bound"] is None or sign * (result["bound"] - optimum) <= 1e-7 * optimum
    assert cli("check", "all.json").status == 0
    assert [
        cli("report", "all.json", "-o", f"out.{suffix}").status
        for suffix in ("html", "geojson", "svg")
    ] == [0, 0, 0]
    assert kind in {
        f["properties"]["kind"] for f in json.loads(Path("out.geojson").read_text())["features"]
    }


@pytest.mark.parametrize(
    ("name", "scale"),
    [
        ("germany50-paths", 1),
        ("polska-safest", 1e9),
        ("polska-protected", 1e9),
        ("polska-capacitated", 1),
        ("polska-srlg", 1),
        ("polska-provision", 1),
        ("polska-reprovision", 1),
    ],
)
def test_an_exported_model_has_the_same_optimum(name, scale, cli):
    assert cli("export", INSTANCES / f"{name}.toml", "-o", "model.lp").status == 0
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.readModel("model.lp")
    highs.run()
    assert highs.getObjectiveValue() / scale == pytest.approx(OPTIMA[name][0], rel=2e-4)


@pytest.mark.parametrize("name", OPTIMA)
def test_with_no_time_nothing_false_is_claimed(name):
    problem = wideberth.read(INSTANCES / f"{name}.toml")
    for method in methods_for(problem.name):
        result = wideberth.solve(problem, method, time_limit=0)
        assert result.status in ("feasible", "unknown") or result.objective == pytest.approx(
            OPTIMA[name][0]
        )
        assert result.objective is None or wideberth.check(result) == []
