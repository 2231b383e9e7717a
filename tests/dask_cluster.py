"""A real Dask scheduler and its workers as processes on loopback."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace


@contextmanager
def dask_cluster(folder, workers=2):
    """Gives `address`, `scheduler` and `workers`. They have a home folder of their own."""
    from distributed import Client

    contact = folder / "scheduler.json"
    environment = os.environ | {
        "PYTHONPATH": str(Path(__file__).parents[1]),
        "SEIZURE_REVIEWER_HOME": str(folder / "worker-home"),
        "DASK_TEMPORARY_DIRECTORY": str(folder),
    }
    common = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    processes, elsewhere = [], folder / "worker-home"
    elsewhere.mkdir()

    def start(role, *words):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *common, *words]
        with (folder / f"{role}-{len(processes)}.log").open("w") as log:
            processes.append(
                subprocess.Popen(command, env=environment, cwd=elsewhere, stdout=log, stderr=log)
            )

    try:
        start("scheduler", "--port", "0", "--scheduler-file", contact)
        for _ in range(workers):
            start("worker", "--scheduler-file", contact, "--nthreads", "1", "--no-nanny")
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        with Client(address, set_as_default=False) as client:
            wait_until(lambda: len(client.nthreads()) == workers)
        yield SimpleNamespace(address=address, scheduler=processes[0], workers=processes[1:])
    finally:
        for process in processes:
            process.kill()
            process.wait()


def wait_until(condition, patience_s=180):
    deadline_s = time.monotonic() + patience_s
    while not condition():
        assert time.monotonic() < deadline_s, "gave up waiting"
        time.sleep(0.02)
