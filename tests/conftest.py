import pickle

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=10)
settings.load_profile("seeded")


@pytest.fixture
def solved(monkeypatch):
    """Solves a batch's cases in this process, which saves starting one, and lists those that were solved."""
    seen = []

    def here(job, cases, jobs):
        job = pickle.loads(job)
        for number, case in enumerate(pickle.loads(pickle.dumps(cases))):
            seen.append(case)
            yield number, job.outcome(case)

    monkeypatch.setattr("timberfem.batch.running.on_pool", here)
    monkeypatch.setenv("TIMBERFEM_THREADS", "1")
    return seen
