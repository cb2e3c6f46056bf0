import csv
import json
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.support import INSTANCES

POLSKA = ["geodiverse-pair", "--network", "topohub:sndlib/polska"]
SLOW = [*POLSKA, "--pairs", "all", "--sweep", "distance_km=50,100", "--sweep", "method=milp,branch"]


def records(path):
    return sorted(
        map(json.loads, Path(path).read_text().splitlines()), key=lambda record: record["row"]
    )


def essence(path):
    return [(r["row"], r["status"], r["objective"], r["instance"]) for r in records(path)]


def launch(stack, *words, **options):
    process = subprocess.Popen(
        [sys.executable, "-m", *map(str, words)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        **options,
    )
    stack.callback(process.wait)
    stack.callback(process.kill)
    return process


def wait_for_rows(path, count, process):
    deadline = time.monotonic() + 200
    while not path.exists() or path.read_bytes().count(b"\n") < count:
        assert process.poll() is None
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_a_failing_row_is_recorded_and_the_summary_is_per_method(cli):
    Path("pairs.csv").write_text("source,target\nGdansk,Krakow\nGdansk,=Atlantis\nLodz,Poznan\n")
    words = [
        "batch",
        *POLSKA,
        "--pairs",
        "pairs.csv",
        "--sweep",
        "method=branch,suurballe",
        "--distance-km",
        0,
        "-o",
        "out.csv",
    ]
    summary = json.loads(cli(*words, "--json", "--workers", 1).out)
    assert [
        (m["method"], m["rows"], m["proven"], m["errors"], m["worst_gap"]) for m in summary
    ] == [("branch", 3, 2, 1, 0), ("suurballe", 3, 2, 1, 0)]
    before = Path("out.csv").read_text()
    failed = [row for row in csv.DictReader(before.splitlines()) if row["status"] == "error"]
    assert [(row["target"], "unknown node" in row["error"]) for row in failed] == [
        ("'=Atlantis", True)
    ] * 2
    assert json.loads(cli(*words, "--json").out) == summary
    Path("pairs.csv").write_text("source,target\nGdansk,Lodz\n")
    refused = cli(*words)
    assert (refused.status, "inputs have changed" in refused.err, Path("out.csv").read_text()) == (
        2,
        True,
        before,
    )


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--sweep distance=1", "unknown key"),
        ("--sweep distance_km=1,x", "'x'"),
        ("--distance-km 1 --sweep method=a", "method"),
    ],
)
def test_what_would_fail_every_row_is_bad_input(cli, flags, message):
    ended = cli("batch", *POLSKA, "--pairs", "all", *flags.split(), "-o", "out.jsonl")
    assert (ended.status, message in ended.err, Path("out.jsonl").exists()) == (2, True, False)


@pytest.mark.parametrize("name", ["notes.jsonl", "notes.csv"])
def test_another_file_is_never_overwritten(cli, name):
    Path(name).write_text("my notes")
    assert (cli("batch", *SLOW, "-o", name).status, Path(name).read_text()) == (2, "my notes")


def test_it_resumes_after_a_kill_and_after_ctrl_c(cli, tmp_path):
    out = tmp_path / "out.jsonl"
    with ExitStack() as stack:
        for sign, status in ((signal.SIGKILL, -signal.SIGKILL), (signal.SIGINT, 130)):
            rows = out.read_bytes().count(b"\n") if out.exists() else 0
            process = launch(stack, "wideberth", "batch", *SLOW, "--workers", 1, "-o", out)
            wait_for_rows(out, rows + 5, process)
            process.send_signal(sign)
            assert process.wait(60) == status
    kept = out.read_text()
    out.write_text(kept + '{"format": 1, "probl')
    assert cli("batch", *SLOW, "-o", out).status == 0
    assert out.read_text().startswith(kept)
    assert [record["row"] for record in records(out)] == list(range(66 * 4))
    assert cli("check", out).status == 0


def test_a_cluster_that_loses_a_worker_gives_the_local_results(cli, tmp_path):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{probe.getsockname()[1]}"
    zones = tmp_path / "zones.csv"
    zones.write_bytes((INSTANCES / "data/synthetic-zones.csv").read_bytes())
    words = [
        "batch",
        "protected-paths",
        "--network",
        "topohub:sndlib/polska",
        "--zones",
        zones,
        "--pairs",
        "all",
        "--sweep",
        "method=milp,independent",
    ]
    assert cli(*words, "-o", "local.jsonl").status == 0
    out, quiet = (
        tmp_path / "cluster.jsonl",
        ("--no-dashboard", "--dashboard-address", "127.0.0.1:0"),
    )
    with ExitStack() as stack:
        launch(stack, "dask", "scheduler", "--host", address, *quiet)
        workers = [
            launch(
                stack,
                "dask",
                "worker",
                address,
                "--host",
                "127.0.0.1",
                "--nthreads",
                1,
                "--no-nanny",
                *quiet,
            )
            for _ in range(2)
        ]
        batch = launch(stack, "wideberth", *words, "--scheduler", address, "-o", out)
        wait_for_rows(out, 10, batch)
        zones.unlink()  # the workers must be reading their own copies
        workers[0].kill()
        assert batch.wait(120) == 0
    assert essence(out) == essence("local.jsonl")


def test_the_study_compares_with_link_disjoint_pairs(cli):
    demands = INSTANCES / "data/synthetic-demands.csv"
    words = [
        "study",
        INSTANCES / "polska-srlg.toml",
        "--distances",
        "120",
        "--demands",
        demands,
        "--json",
    ]
    findings = json.loads(cli(*words).out)
    base, *others = findings["variants"]
    assert [row["variant"] for row in others] == ["SRLG-disjoint", "D = 120 km"]
    assert (findings["demands"], findings["left_out"], base["total_km_change"]) == (8, [], 0)
    assert base["total_km"] <= others[0]["total_km"] <= others[1]["total_km"]
    assert (
        others[1]["transponder_cost_change"]
        == others[1]["transponder_cost"] / base["transponder_cost"] - 1
    )
