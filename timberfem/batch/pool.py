"""Solve cases on processes of this machine."""

import queue
import threading
import time
from collections.abc import Generator, Sequence

from timberfem.batch.job import Case, Outcome
from timberfem.batch.worker import Worker

TICK = 0.2  # seconds after which a wait ends, so that the progress bar moves and Ctrl-C is heard
_MOST = 500  # cases in a portion


def portion(count: int, seconds: float, aim: float, left: int, workers: int) -> int:
    """How many cases to hand out next, after `count` took `seconds`: enough for `aim` seconds, and fewer at the end."""
    return max(1, min(int(count * aim / max(seconds, 1e-6)), 4 * count, _MOST, left // (2 * workers)))


def on_pool(job: bytes, cases: Sequence[Case], jobs: int) -> Generator[tuple[int, Outcome] | None, None, None]:
    """The number and outcome of each case as it finishes, and None now and then while none does."""
    finished = queue.SimpleQueue[tuple[int, Outcome] | Exception]()
    workers = [Worker() for _ in range(min(jobs, len(cases)))]
    lock, handed_out = threading.Lock(), 0

    def feed(worker: Worker) -> None:
        nonlocal handed_out
        count = 1
        try:
            while True:
                with lock:
                    first, handed_out = handed_out, handed_out + count
                if first >= len(cases):
                    return
                start = time.monotonic()
                for pair in enumerate(worker.solve(job, cases[first : first + count]), first):
                    finished.put(pair)
                count = portion(count, time.monotonic() - start, 0.2, len(cases) - handed_out, len(workers))
        except Exception as error:
            finished.put(error)
        finally:
            worker.close()

    threads = [threading.Thread(target=feed, args=(worker,), daemon=True) for worker in workers]
    try:
        for thread in threads:
            thread.start()
        left = len(cases)
        while left:
            try:
                item = finished.get(timeout=TICK)
            except queue.Empty:
                yield None
                continue
            if isinstance(item, Exception):
                raise item
            left -= 1
            yield item
    finally:
        for worker in workers:
            worker.interrupt()
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join()
