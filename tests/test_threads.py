import threading

import pytest

from timberfem.threads import collect_in_order, parallel_map


@pytest.fixture(autouse=True)
def three_threads(monkeypatch):
    monkeypatch.setenv("TIMBERFEM_THREADS", "3")


def test_calls_may_be_nested():
    products = parallel_map(lambda a: parallel_map(lambda b: a * b, range(5)), range(7))
    assert products == [[a * b for b in range(5)] for a in range(7)]


def test_the_error_of_the_first_item_is_raised_whichever_comes_first():
    later_failed = threading.Event()

    def fail(item):
        if item == 0:
            assert later_failed.wait(10)
        later_failed.set()
        raise ValueError(item)

    with pytest.raises(ValueError, match="0"):
        parallel_map(fail, range(20))


def test_results_are_collected_in_order_when_the_first_comes_last():
    last_computed, collected = threading.Event(), []

    def compute(item):
        if item == 0:
            assert last_computed.wait(10)
        if item == 9:
            last_computed.set()
        return item

    collect_in_order(compute, collected.append, range(10))
    assert collected == list(range(10))
