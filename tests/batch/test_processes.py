"""Real worker processes, which are killed, interrupted and orphaned."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

import timberfem as tf
from tests.batch.stand_in import Square

ROOT = Path(__file__).parents[2]
SCRIPT = """
import timberfem as tf
from tests.batch.stand_in import Square
print("started")
print(tf.batch.run(Square, "cases.csv", output="results.csv", jobs=1).reused)
"""


def has_ended(number):
    try:
        return psutil.Process(number).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_rows_that_fail_or_kill_their_worker_stop_no_other(wait):
    fates = ["solve", "diverge", "divide", "overflow", "crash", "solve"]
    cases = [{"side": 2, "gate": str(Path("gate").resolve())}, *({"side": 3, "fate": fate} for fate in fates)]
    cases[-1]["side"] = 4
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(tf.batch.run, Square, cases, jobs=1)
        try:
            wait(lambda: Path("gate.reached").exists() or running.done())
            os.kill(int(Path("gate.reached").read_text().split()[0]), signal.SIGKILL)  # through no fault of its case
        finally:
            Path("gate").touch()
        results = running.result()
    assert results["area"][[0, 1, 6]].tolist() == [4, 9, 16]
    assert results[0]["threads"] == "1"
    reasons = {2: "no convergence", 3: "ZeroDivisionError", 4: "not a finite number", 5: "worker twice: exit code 7"}
    assert results.failed.keys() == reasons.keys()
    assert all(reason in results.failed[row] for row, reason in reasons.items())


def test_any_number_of_workers_gives_the_same_file_and_the_numbers_of_a_single_solve():
    notch = tf.details.Notch(width=160, depth=600, net_depth=420, shear=50e3, support_distance=300, tolerance=0.05)
    alone = notch.solve().load_factor
    for jobs in (1, 2):
        results = tf.batch.run(notch, tf.batch.grid(net_depth=[300, 700, 360, 420]), jobs=jobs, output=f"{jobs}.csv")
    assert Path("1.csv").read_bytes() == Path("2.csv").read_bytes()
    assert results["load_factor"][3] == pytest.approx(alone, rel=1e-12)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_script_without_a_main_guard_is_stopped_and_resumed(stop, wait, read, solved):
    Path("cases.csv").write_text(f"side,gate\n1,\n2,\n3,{Path('gate').resolve()}\n4,\n")
    Path("study.py").write_text("import signal; signal.signal(signal.SIGINT, signal.default_int_handler)" + SCRIPT)
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-u", "study.py"], env=environment, **pipes) as script:
        try:
            wait(lambda: Path("gate.reached").exists() and Path("results.csv.journal").read_text().count("\n") == 4)
            script.send_signal(stop)
            assert script.communicate(timeout=60)[0] == b"started\n"
        finally:
            script.kill()
    wait(lambda: has_ended(int(Path("gate.reached").read_text().split()[0])))
    if stop == signal.SIGINT:
        assert [row["status"] for row in read("results.csv")] == ["ok", "ok", "pending", "pending"]
    Path("gate").touch()
    assert tf.batch.run(Square, "cases.csv", output="results.csv").reused == 2
    assert [float(row["area"]) for row in read("results.csv")] == [1, 4, 9, 16]
    assert len(solved) == 2


def test_a_worker_that_cannot_start_ends_the_batch(monkeypatch):
    Path("shadow").mkdir()
    Path("shadow/pydantic.py").write_text("raise ImportError('a broken installation')")
    monkeypatch.syspath_prepend("shadow")
    with pytest.raises(tf.SolutionError, match=r"could not start.*a broken installation"):
        tf.batch.run(Square, [{"side": 1}])
