import os
import socket
import time

import pytest

from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job
from reviewer.support.parallel import cluster
from reviewer.support.parallel.cluster import map_items
from tests.dask_cluster import dask_cluster


def make_square():
    """Defined in a function so that it is sent to workers by value."""

    def square(number, job):
        if number == 2:
            raise ReviewerError("two is bad")
        job.on_warning(f"saw {number}")
        return number * number, os.getpid()

    return square


@pytest.mark.parametrize("threads", [1, 2])
def test_every_item_gets_its_result_or_its_error(threads):
    warnings, fractions = [], []
    job = Job(lambda fraction, stage: fractions.append(fraction), warnings.append, threads=threads)
    results = dict(map_items(make_square(), [1, 2, 3], job))
    assert (results[0][0], str(results[1]), results[2][0]) == (1, "two is bad", 9)
    assert (results[0][1] == os.getpid()) == (threads == 1)
    assert (sorted(warnings), fractions[-1]) == (["saw 1", "saw 3"], 1)


def test_an_item_that_ends_its_process_costs_no_other_item():
    def fatal(number, job):
        return os._exit(1) if number == 1 else number

    results = dict(map_items(fatal, range(5), Job(threads=2)))
    assert "its process was killed" in str(results.pop(1))
    assert results == {0: 0, 2: 2, 3: 3, 4: 4}


@pytest.mark.parametrize("listening", [False, True])
def test_a_port_that_is_no_scheduler_gives_a_message(monkeypatch, listening):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_TIMEOUT_S", 0.5)
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        if listening:
            own.listen()
        address = f"tcp://127.0.0.1:{own.getsockname()[1]}"
        with pytest.raises(ReviewerError, match=f"{address}: no Dask scheduler"):
            list(map_items(make_square(), [1], Job(), address))


def test_a_scheduler_without_workers_and_then_a_lost_one_give_messages(tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    with dask_cluster(tmp_path, workers=0) as dask:
        monkeypatch.setattr(cluster, "WORKER_TIMEOUT_S", 0)
        with pytest.raises(ReviewerError, match="has no workers"):
            list(map_items(make_square(), [1], Job(), dask.address))

        def kill_scheduler(warning):
            dask.scheduler.kill()
            time.sleep(0.1)

        monkeypatch.setattr(cluster, "WORKER_TIMEOUT_S", 600)
        monkeypatch.setattr(cluster, "CONNECT_TIMEOUT_S", 3)
        with pytest.raises(ReviewerError, match=r"scheduler was lost|cluster failed"):
            list(map_items(make_square(), [1], Job(on_warning=kill_scheduler), dask.address))
