"""Solve cases on Dask distributed.

Each of Dask's threads hands its cases to a process of its own, as the local pool does. So the numbers are the same,
and a case that crashes costs no Dask worker.
"""

import pickle
import queue
import time
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from timberfem.batch.job import Case, Outcome
from timberfem.batch.pool import TICK, portion
from timberfem.batch.worker import Worker
from timberfem.errors import InputError, SolutionError, TimberfemError
from timberfem.version import __version__

_CONNECTING = 10  # seconds
_idle: deque[Worker] = deque()  # of this Dask worker


def on_cluster(job: bytes, cases: Sequence[Case], scheduler: Any) -> Generator[tuple[int, Outcome] | None, None, None]:
    """The number and outcome of each case as it comes back, and None now and then while none does."""
    with _connected(scheduler) as client:
        running: dict[Any, range] = {}
        try:
            yield from _outcomes(client, job, cases, running)
        except TimberfemError:
            raise
        except Exception as error:  # Dask passes on whatever its network and its workers raise
            advice = "Install timberfem on" if isinstance(error, ImportError) else "Check"
            raise SolutionError(
                f"the cluster failed ({type(error).__name__}: {error}). {advice} the scheduler and every worker"
            ) from None
        finally:
            if client.status == "running":
                with suppress(Exception):  # a cluster that has gone needs no clearing up
                    client.cancel(list(running))
                    client.run(_release, on_error="ignore")


def _outcomes(
    client: Any, job: bytes, cases: Sequence[Case], running: dict[Any, range]
) -> Iterator[tuple[int, Outcome] | None]:
    from distributed import KilledWorker

    finished, suspects = queue.SimpleQueue[Any](), deque[int]()
    handed_out, count, threads, counted = 0, 1, 1, 0.0
    while running or suspects or handed_out < len(cases):
        if client.status != "running":
            raise ConnectionError("the scheduler has gone")
        if time.monotonic() > counted + 1:  # workers come and go
            threads, counted = max(1, sum(client.nthreads().values())), time.monotonic()
        while len(running) < 2 * threads and (suspects or handed_out < len(cases)):
            if suspects:
                rows = range(first := suspects.popleft(), first + 1)
            else:
                rows = range(handed_out, handed_out := min(handed_out + count, len(cases)))
            future = client.submit(_solve, __version__, job, pickle.dumps(cases[rows.start : rows.stop]), pure=False)
            running[future] = rows
            future.add_done_callback(finished.put)
        try:
            future = finished.get(timeout=TICK)
            seconds, answer = future.result(timeout=TICK if future.status in ("lost", "pending") else None)
        except queue.Empty:
            yield None
        except TimeoutError:  # its worker died with the answer, and Dask solves it again
            future.add_done_callback(finished.put)
            yield None
        except KilledWorker:
            if len(rows := running.pop(future)) > 1:
                suspects.extend(rows)
            else:
                yield rows[0], Outcome(failure="every Dask worker that took this case died, perhaps for lack of memory")
        else:
            rows = running.pop(future)
            count = portion(len(rows), seconds, 0.5, len(cases) - handed_out, threads)
            yield from zip(rows, pickle.loads(answer), strict=True)


@contextmanager
def _connected(scheduler: Any) -> Iterator[Any]:
    """The user's client, which stays open, or one of our own for an address."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('a scheduler needs Dask; install it with: pip install "timberfem[cluster]"') from None
    if isinstance(scheduler, Client):
        yield scheduler
        return
    if not isinstance(scheduler, str) or not scheduler.strip():
        raise InputError(
            f"scheduler must be an address such as tcp://host:8786, or a Dask client; got {scheduler!r:.80}"
        )
    try:
        client = Client(scheduler, timeout=_CONNECTING, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None
    try:
        yield client
    finally:
        client.close()


def _solve(version: str, job: bytes, cases: bytes) -> tuple[float, bytes]:
    """The task that Dask runs."""
    if version != __version__:
        raise InputError(f"a worker has timberfem {__version__}, but this is {version}; install the same everywhere")
    try:
        worker = _idle.pop()
    except IndexError:
        worker = Worker()
    start = time.monotonic()
    try:
        outcomes = list(worker.solve(job, pickle.loads(cases)))
    except BaseException:
        worker.close()
        raise
    _idle.append(worker)
    return time.monotonic() - start, pickle.dumps(outcomes)


def _release() -> None:
    with suppress(IndexError):
        while True:
            _idle.pop().close()
