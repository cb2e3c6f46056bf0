"""The batch command: speed on two cores, and memory over many rows."""

import itertools
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import wideberth
from benchmarks.harness import Page, in_fresh_process, timed

NETWORK = "topohub:sndlib/germany50"


def run(pairs: int, *flags: str) -> tuple[float, float]:
    """The whole command's wall seconds, and the peak MB of its largest process."""
    names = [node.name for node in wideberth.read_network(NETWORK).nodes]
    with tempfile.TemporaryDirectory() as folder:
        rows = itertools.islice(itertools.combinations(names, 2), pairs)
        (Path(folder) / "pairs.csv").write_text("source,target\n" + "\n".join(map(",".join, rows)))
        line = [sys.executable, "-m", "wideberth", "batch", "geodiverse-pair", "--network", NETWORK]
        line += ["--pairs", "pairs.csv", "-o", "out.jsonl", *flags]
        _, seconds = timed(
            lambda: subprocess.run(line, cwd=folder, check=True, capture_output=True)
        )
    return seconds, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024


def main() -> None:
    page = Page("batch", "Batches")
    milp = ("--method", "milp", "--sweep", "distance_km=80,160")
    run(1, *milp)  # compiles
    one, two = (run(1225, *milp, "--workers", workers)[0] for workers in "12")
    page.text("## Two cores\n\n2,450 MILP solves on Germany50, timed as a whole command.")
    page.table(("Workers", "Seconds"), ((1, one), (2, two)))
    page.target("Two cores ≥ 1.7× one, for MILP solves", f"{one / two:.2f}×", one >= 1.7 * two)
    sweep = "distance_km=" + ",".join(str(15 * step) for step in range(1, 11))
    few, many = (in_fresh_process(run, pairs, "--sweep", sweep)[0] for pairs in (100, 1000))
    page.text("## Many rows\n\n`auto`, with ten distances for each pair.")
    page.table(
        ("Rows", "Seconds", "MB of the largest process"), (("1,000", *few), ("10,000", *many))
    )
    page.target(
        "Flat memory from 1,000 to 10,000 rows (within 5 %)",
        f"{many[1] / few[1] - 1:+.1%}",
        many[1] <= 1.05 * few[1],
    )
    page.write()


if __name__ == "__main__":
    main()
