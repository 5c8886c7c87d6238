import threading

import pytest

from analytics.solver import threads


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(threads.os, "sched_getaffinity", lambda _: {0, 1}, raising=False)


def test_results_keep_their_order_and_a_share_starts_no_threads_of_its_own():
    found = threads.parallel_map(lambda item: (item, threads.available()), range(5))
    assert found == [(item, 1) for item in range(5)]
    assert threads.available() == 2


def test_ctrl_c_stops_the_other_threads_before_it_is_passed_on():
    started, stopped = threading.Event(), threading.Event()

    def work(item):
        if item == 0:
            started.wait()
            raise KeyboardInterrupt
        started.set()
        try:
            while True:
                threads.check_cancelled()
        finally:
            stopped.set()

    with pytest.raises(KeyboardInterrupt):
        threads.parallel_map(work, range(2))
    assert stopped.is_set()
