"""Rows on this machine's cores."""

import itertools
import multiprocessing
import os
import signal
import threading
from collections.abc import Generator, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import Any

from wideberth.batch.worker import Record, failure, solve_row

Job = tuple[int, Mapping[str, Any]]
Done = tuple[int, Record] | None  # None is a heartbeat, so that progress shows during long rows


def run_locally(jobs: Iterator[Job], workers: int) -> Generator[Done, None, None]:
    """A worker that dies takes the pool with it. Its rows are then tried one by one."""
    while True:
        with _pool(workers) as pool:
            suspects = yield from _drain(pool, jobs, 3 * workers)
        if not suspects:
            return
        for number, keys in suspects:
            with _pool(1) as pool:
                if (yield from _drain(pool, iter([(number, keys)]), 1)):
                    yield number, failure(keys, "the process that solved it died")


def _drain(
    pool: ProcessPoolExecutor, jobs: Iterator[Job], window: int
) -> Generator[Done, None, list[Job]]:
    """Few rows are in flight, which keeps memory flat. Returns those that a crash cut off."""
    flying: dict[Future[Record], Job] = {}
    lost: list[Job] = []
    while True:
        for job in itertools.islice(jobs, 0 if lost else window - len(flying)):
            try:
                flying[pool.submit(solve_row, job[1])] = job
            except BrokenProcessPool:
                lost.append(job)
        if not flying:
            return lost
        landed, _ = wait(flying, timeout=0.5, return_when=FIRST_COMPLETED)
        for future in landed:
            job = flying.pop(future)
            if future.exception():
                lost.append(job)
            else:
                yield job[0], future.result()
        yield None


@contextmanager
def _pool(workers: int) -> Iterator[ProcessPoolExecutor]:
    context = multiprocessing.get_context("spawn")
    lifeline, our_end = context.Pipe(duplex=False)
    with ProcessPoolExecutor(workers, context, _start_worker, (lifeline,)) as pool:
        try:
            yield pool
        except BaseException:
            our_end.close()
            raise


def _start_worker(lifeline: Any) -> None:
    """Workers end when the batch closes its end of the pipe, which even a kill does."""

    def watch() -> None:
        try:
            lifeline.recv()
        finally:
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
