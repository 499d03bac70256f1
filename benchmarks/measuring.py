"""Time one contender on one size, in a fresh process."""

import gc
import multiprocessing
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

from benchmarks.definition import Contender, Size


class Measurement(NamedTuple):
    solve: float  # wall seconds
    solve_cpu: float
    mesh: float  # wall seconds
    answer: float
    peak: float  # MB, of the whole process


def measure(contender: Contender, size: Size, warm_up: Size, threads: int) -> Measurement:
    for name in ("TIMBERFEM_THREADS", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ[name] = str(threads)  # for the new process, before it loads any library
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_best_run, contender, size, warm_up, threads).result()


def _best_run(contender: Contender, size: Size, warm_up: Size, threads: int) -> Measurement:
    _run(contender, warm_up, threads)
    return min(_run(contender, size, threads) for _ in range(size.repeats))._replace(peak=_peak_memory(contender))


def _run(contender: Contender, size: Size, threads: int) -> Measurement:
    """Each run makes a new mesh, so that none gains from what an earlier one has cached."""
    gc.collect()
    start = time.perf_counter()
    solve = contender.prepare(size.parameter, threads)
    meshed, cpu = time.perf_counter(), _cpu_time()
    answer = float(solve())
    return Measurement(time.perf_counter() - meshed, _cpu_time() - cpu, meshed - start, answer, 0.0)


def _cpu_time() -> float:
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def _peak_memory(contender: Contender) -> float:
    if sys.platform == "linux" and contender.program is None:  # here getrusage would count the parent's peak too
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    if sys.platform != "win32":
        import resource

        usage = resource.getrusage(resource.RUSAGE_SELF if contender.program is None else resource.RUSAGE_CHILDREN)
        return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return float("nan")
