"""CBC, as the program that PuLP ships."""

import math
import os
import re
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from wideberth.errors import SolverError
from wideberth.run import Run
from wideberth.solvers.milp.highs import new_highs, pass_program
from wideberth.solvers.milp.program import GAP, Answer, Program

GRACE_SECONDS = 2.0  # how long CBC may take to write its answer once told to stop


def solve_with_cbc(program: Program, run: Run, seconds: float) -> Answer:
    with run.off_the_clock():
        from pulp import PULP_CBC_CMD
    with tempfile.TemporaryDirectory(prefix="wideberth-") as name:
        folder = Path(name)
        writer = new_highs()
        pass_program(writer, program)
        writer.writeModel(str(folder / "model.mps"))
        command = [PULP_CBC_CMD.pulp_cbc_path, "model.mps", "-timeMode", "elapsed"]
        command += ["-ratioGap", str(GAP), "-increment", "1e-6"]
        command += ["-randomCbcSeed", str(run.seed % (2**31 - 1) + 1)]
        # Solved as given, so that the start and an interrupted solution need no translation.
        command += ["-preprocess", "off"]
        if math.isfinite(seconds):
            command += ["-seconds", str(seconds)]
        if program.start is not None:
            rows = (f"{i} c{i} {value!r}\n" for i, value in enumerate(program.start.tolist()))
            (folder / "start.txt").write_text("Stopped - objective value 0\n" + "".join(rows))
            command += ["-mipStart", "start.txt"]
        command += ["-solve", "-solution", "status.txt", "-saveSolution", "values.bin"]
        cut_short = _execute(command, folder, run, seconds)
        return _read_answer(program, folder, cut_short)


def _execute(command: list[str], folder: Path, run: Run, seconds: float) -> bool:
    """Run CBC to its end or to a stop, and say whether it met one."""
    deadline = time.monotonic() + seconds
    with (
        (folder / "log.txt").open("w") as log,
        subprocess.Popen(
            command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log
        ) as process,
    ):
        while not (run.stop[0] or time.monotonic() > deadline) and not _ends(process, 0.05):
            pass
        if process.poll() is None:
            process.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)
            if not _ends(process, GRACE_SECONDS):
                process.kill()
    return bool(run.stop[0]) or time.monotonic() > deadline or process.returncode == -signal.SIGINT


def _ends(process: "subprocess.Popen[bytes]", seconds: float) -> bool:
    try:
        process.wait(seconds)
    except subprocess.TimeoutExpired:
        return False
    return True


def _read_answer(program: Program, folder: Path, cut_short: bool) -> Answer:
    log = (folder / "log.txt").read_text(errors="replace")
    values = _read_values(folder / "values.bin", len(program.costs))
    if values is None:
        if cut_short:
            return Answer("stopped")
        raise SolverError(f"CBC gave no answer: {log.strip()[-300:]}")
    status = (folder / "status.txt").read_text().partition("\n")[0]
    if status.startswith("Optimal"):
        value = program.scale * float(program.costs @ values)
        return Answer("optimal", None, value - GAP * abs(value), values)
    if "infeasible" in status.lower():
        # Stopped in its first LP, CBC also says "infeasible".
        return Answer("stopped" if cut_short else "infeasible")
    printed = re.search(r"^Lower bound:\s+(-?\d+\.\d+)", log, re.MULTILINE)
    bound = float(printed[1]) - 1e-3 if printed else None  # it is rounded to three decimals
    usable = "no integer solution" not in status and program.allows(
        np.where(program.integer, np.rint(values), values)
    )
    return Answer("stopped", None, bound, values if usable else None)


def _read_values(path: Path, count: int) -> NDArray[np.float64] | None:
    """The binary file keeps every digit. It ends with the columns' values, then their duals."""
    if not path.exists() or path.stat().st_size < 16 + 16 * count:
        return None
    return np.fromfile(path, np.float64, offset=8)[-2 * count : -count]
