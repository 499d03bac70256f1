import csv
import pickle
import time
from pathlib import Path

import pytest

from timberfem.batch import running


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def solved(monkeypatch):
    """Solves cases in this process, which saves starting one, and lists those that were solved."""
    seen = []

    def here(job, cases, jobs):
        job = pickle.loads(job)
        for number, case in enumerate(pickle.loads(pickle.dumps(cases))):
            seen.append(case)
            yield number, job.outcome(case)

    monkeypatch.setattr(running, "on_pool", here)
    monkeypatch.setenv("TIMBERFEM_THREADS", "1")
    return seen


@pytest.fixture
def read():
    def rows(path, separator=","):
        with Path(path).open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file, delimiter=separator))

    return rows


@pytest.fixture
def wait():
    def until(condition):
        end = time.monotonic() + 90
        while not condition():
            assert time.monotonic() < end
            time.sleep(0.01)

    return until
