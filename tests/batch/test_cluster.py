"""A real scheduler and two worker processes, all on loopback."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

import timberfem as tf
from tests.batch.stand_in import Square
from timberfem.batch import cluster
from timberfem.cli.main import main

ROOT = Path(__file__).parents[2]
LOOPBACK = "127.0.0.1"


@pytest.fixture
def dask(tmp_path):
    """A client, and the workers by their process ids. They have a folder of their own, and no nanny to revive them."""
    (folder := tmp_path / "elsewhere").mkdir()
    options = {"host": LOOPBACK, "dashboard_address": f"{LOOPBACK}:0", "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(n_workers=0, protocol="tcp", **options) as own, Client(own, set_as_default=False) as client:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", own.scheduler_address, "--host", LOOPBACK]
        command += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"]
        command += ["--local-directory", str(folder)]
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        workers = [subprocess.Popen(command, cwd=folder, env=environment) for _ in range(2)]
        try:
            client.wait_for_workers(2, timeout=90)
            yield client, {worker.pid: worker for worker in workers}
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_cluster_loses_a_worker_and_sees_none_of_our_files(dask, wait, read):
    client, workers = dask
    cases = tf.batch.grid(side=range(1, 41))
    cases[10]["gate"], cases[20]["fate"] = str(Path("gate").resolve()), "crash"
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(tf.batch.run, Square, cases, scheduler=client)
        try:
            wait(lambda: Path("gate.reached").exists() or running.done())
            workers[int(Path("gate.reached").read_text().split()[1])].kill()
        finally:
            Path("gate").touch()
        results = running.result()
    assert list(results.failed) == [20]
    assert [row["area"] for row in results] == [None if side == 21 else side**2 for side in range(1, 41)]
    assert len(client.nthreads()) == 1

    # The mesh is named by a relative path, which leads nowhere from the worker's folder.
    model = tf.read_model(ROOT / "examples" / "beam_with_hole.toml")
    model.export("beam")
    Path("cases.csv").write_text("sections.1.thickness\n160\n80\n")
    assert (
        main(["batch", "beam/model.toml", "cases.csv", "-o", "out.csv", "--scheduler", client.scheduler.address]) == 0
    )
    alone = model.solve().cases.snow.probes.midspan.u[1]
    assert [float(row["cases.snow.probes.midspan.u.2"]) for row in read("out.csv")] == pytest.approx([alone, 2 * alone])


def test_a_worker_of_another_version_refuses():
    with pytest.raises(tf.InputError, match="install the same everywhere"):
        cluster._solve("0.0.0", b"", b"")


def test_without_dask_the_message_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(tf.InputError, match=r"timberfem\[cluster\]"):
        tf.batch.run(Square, [{"side": 1}], scheduler=object())
