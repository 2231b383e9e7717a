"""Mapping a function over items, on this machine's cores or on a Dask cluster."""

import logging
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job
from reviewer.support.notices import Notice
from reviewer.support.parallel.processes import end_with
from reviewer.support.places import HOME_VARIABLE

Item = TypeVar("Item")
Result = TypeVar("Result")
_Task = Callable[[Job], Any]
_Outcome = tuple[int, Any, list[Notice]]  # index, result or error, warnings

CONNECT_TIMEOUT_S = 10.0
WORKER_TIMEOUT_S = 120.0  # long enough for a lost worker to be restarted
_POLL_S = 0.5


def map_items(
    function: Callable[[Item, Job], Result],
    items: Sequence[Item],
    job: Job,
    scheduler: str | None = None,
) -> Iterator[tuple[int, Result | ReviewerError]]:
    """Yield each item's index with `function(item, its_job)`, in the order of finishing.

    A `ReviewerError` is yielded as that item's result, and the rest go on. The function, items
    and results travel between processes, so paths must be absolute; an item may run twice if a
    worker is lost. `job` gives the number of local cores, and gets progress and warnings.
    """
    tasks = [partial(function, item) for item in items]
    if scheduler:
        outcomes = _on_cluster(tasks, job, scheduler)
    elif min(job.threads, len(tasks)) > 1:
        outcomes = _on_cores(tasks, job.threads)
    else:
        outcomes = _in_turn(tasks, job)
    for done, (index, result, warnings) in enumerate(outcomes, 1):
        for warning in warnings:
            job.on_warning(warning)
        yield index, result
        job.report(done / len(tasks))


def _result(task: _Task, job: Job) -> Any:
    try:
        return task(job)
    except ReviewerError as error:
        return error


def _attempt(index: int, task: _Task, threads: int) -> _Outcome:
    warnings: list[Notice] = []
    return index, _result(task, Job(on_warning=warnings.append, threads=threads)), warnings


def _in_turn(tasks: Sequence[_Task], job: Job) -> Iterator[_Outcome]:
    for index, task in enumerate(tasks):
        yield index, _result(task, job.part(index / len(tasks), (index + 1) / len(tasks))), []


def _on_cores(tasks: Sequence[_Task], cores: int) -> Iterator[_Outcome]:
    waiting, workers = dict(enumerate(tasks)), min(cores, len(tasks))
    while waiting:
        yield from _in_pool(waiting, list(waiting), workers, cores // workers)
        # If any are left, a worker died. Those that were running are tried one at a time, so that
        # the culprit is known and the others have all the memory.
        for index in list(waiting)[:workers]:
            yield from _in_pool(waiting, [index], workers, cores)
            if waiting.pop(index, None):
                yield index, ReviewerError("its process was killed, perhaps for lack of memory"), []


def _in_pool(
    waiting: dict[int, _Task], chosen: Sequence[int], workers: int, threads: int
) -> Iterator[_Outcome]:
    """Until they are done or a worker dies. The finished tasks are taken out of `waiting`."""
    from concurrent.futures import BrokenExecutor

    from joblib import Parallel, delayed

    # A packaged app has no interpreter to start workers with.
    backend = "threading" if getattr(sys, "frozen", False) else "loky"
    attempt = delayed(partial(_attempt_for, os.getpid(), os.environ.get(HOME_VARIABLE, "")))
    pool = Parallel(workers, backend, return_as="generator_unordered", batch_size=1)
    with suppress(BrokenExecutor):
        for outcome in pool([attempt(index, waiting[index], threads) for index in chosen]):
            del waiting[outcome[0]]
            yield outcome


def _attempt_for(caller: int, home: str, index: int, task: _Task, threads: int) -> _Outcome:
    if os.getpid() != caller:
        os.environ[HOME_VARIABLE] = home  # workers are reused, and the caller's may have changed
        end_with(caller)
    return _attempt(index, task, threads)


def _on_cluster(tasks: Sequence[_Task], job: Job, address: str) -> Iterator[_Outcome]:
    with _connected(address) as client:
        from distributed import KilledWorker

        finished: SimpleQueue[Any] = SimpleQueue()
        pending = {}
        for index, task in enumerate(tasks):
            # One thread each: a worker already runs as many tasks at once as it has threads.
            future = client.submit(partial(_attempt, index, task, 1), pure=False)
            pending[future] = index
            future.add_done_callback(finished.put)
        while pending:
            future = _next_finished(finished, client, job, address)
            index = pending.pop(future)
            try:
                yield future.result()
            except KilledWorker:
                yield index, ReviewerError("every worker that tried it was killed"), []
            except Exception as error:  # a lost scheduler, or a worker that lacks this program
                cause = f"{type(error).__name__}: {error}".splitlines()[0][:200]
                raise ReviewerError(f"{address}: the cluster failed ({cause})") from error


def _next_finished(finished: SimpleQueue[Any], client: Any, job: Job, address: str) -> Any:
    idle_since_s, warned = time.monotonic(), False
    while True:
        with suppress(Empty):
            return finished.get(timeout=_POLL_S)
        job.check()
        try:
            has_workers = bool(client.nthreads())
        except Exception as error:
            raise ReviewerError(f"{address}: the scheduler was lost") from error
        if has_workers:
            idle_since_s = time.monotonic()
        elif time.monotonic() - idle_since_s > WORKER_TIMEOUT_S:
            raise ReviewerError(f"{address}: the scheduler has no workers")
        elif not warned:
            cause = f"no workers; waiting {WORKER_TIMEOUT_S:.0f} s for one"
            job.about(address).warn("no-workers", cause)
            warned = True


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise ReviewerError(
            "--scheduler needs Dask: install Seizure Reviewer with its 'cluster' extra"
        ) from None
    # Dask logs a traceback for each failure that is told here in one line.
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        _greet(address)
        client = Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except Exception as error:  # OSError if nothing answers; others for what is no scheduler
        raise ReviewerError(f"{address}: no Dask scheduler answers at this address") from error
    try:
        yield client
    finally:
        with suppress(OSError):
            client.close(timeout=CONNECT_TIMEOUT_S)


def _greet(address: str) -> None:
    """A `Client` waits for ever on a port that accepts the connection and then stays silent."""
    import asyncio
    from concurrent.futures import ThreadPoolExecutor

    from distributed import Security, rpc

    async def ask() -> None:
        security = Security().get_connection_args("client")
        async with rpc(address, connection_args=security) as other:
            identity = await asyncio.wait_for(other.identity(), CONNECT_TIMEOUT_S)
        if identity["type"] != "Scheduler":
            raise OSError(f"it is a {identity['type']}")

    with ThreadPoolExecutor(1) as apart:  # a notebook's thread has an event loop already
        apart.submit(asyncio.run, ask()).result()
