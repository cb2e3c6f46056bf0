"""Rows on a Dask cluster. The input files travel with them, so workers need no shared disk."""

import atexit
import itertools
import shutil
import tempfile
import threading
from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from wideberth.batch.local import Done, Job
from wideberth.batch.worker import Record, failure, solve_row
from wideberth.errors import InputError

CONNECT_SECONDS = 10

_unpacked: dict[str, dict[str, Path]] = {}  # on a worker: each batch's copies of the files
_lock = threading.Lock()


def run_on_cluster(
    jobs: Iterator[Job], address: str, files: Iterable[Path], batch: str
) -> Generator[Done, None, None]:
    try:
        from distributed import Client, wait
    except ImportError:
        raise InputError("--scheduler needs the extra 'cluster' of wideberth") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client, client.as_current():
        # A task, not scattered data, so that the scheduler can send it again when a worker dies.
        contents = [(str(path), path.name, path.read_bytes()) for path in files]
        parcel = client.submit(_keep, _Parcel(batch, contents), pure=False)
        flying: dict[Any, Job] = {}
        while True:
            window = 4 * max(1, sum(client.nthreads().values()))
            for job in itertools.islice(jobs, max(0, window - len(flying))):
                flying[client.submit(_solve, _Parcel(job[1], []), parcel, pure=False)] = job
            if not flying:
                return
            with suppress(TimeoutError):
                wait(list(flying), timeout=0.5, return_when="FIRST_COMPLETED")
            if client.status != "running" or any(future.cancelled() for future in flying):
                raise InputError(f"lost the scheduler at {address}; run the batch again to resume")
            for future in [future for future in flying if future.done()]:
                # A result that died with its worker is computed again; look for it later.
                with suppress(TimeoutError):
                    yield flying[future][0], _record(future, flying[future][1])
                    del flying[future]
            yield None


class _Parcel:
    """Dask looks inside lists and dicts for tasks, but leaves other objects alone."""

    def __init__(self, label: Any, contents: list[tuple[str, str, bytes]]) -> None:
        self.label, self.contents = label, contents


def _record(future: Any, keys: Mapping[str, Any]) -> Record:
    from distributed import KilledWorker

    try:
        return future.result(timeout=5)
    except KilledWorker:
        return failure(keys, "every worker that tried it died")
    except ImportError as error:
        raise InputError(f"a worker lacks wideberth or what it needs: {error}") from None


def _keep(parcel: _Parcel) -> _Parcel:
    return parcel


def _solve(row: _Parcel, files: _Parcel) -> Record:
    with _lock:
        if files.label not in _unpacked:
            _unpacked[files.label] = _unpack(files)
    copies, keys = _unpacked[files.label], row.label
    record = solve_row({k: copies[str(v)] if isinstance(v, Path) else v for k, v in keys.items()})
    record["instance"] |= {k: str(v) for k, v in keys.items() if isinstance(v, Path)}
    return record


def _unpack(files: _Parcel) -> dict[str, Path]:
    folder = Path(tempfile.mkdtemp(prefix="wideberth-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    copies = {}
    for number, (original, name, data) in enumerate(files.contents):
        copies[original] = folder / str(number) / name
        copies[original].parent.mkdir()
        copies[original].write_bytes(data)
    return copies
