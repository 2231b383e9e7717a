"""`--scheduler` on a real scheduler and two workers on loopback."""

import os
import shutil
import socket

import numpy as np
import pytest

from reviewer.archive.batch import detect_archive
from reviewer.detection.model import load_model
from reviewer.detection.stored import stored_analysis
from reviewer.recording.opening import open_recording
from reviewer.support.job import Job
from reviewer.support.parallel import cluster
from tests.builders import noise, write_edf
from tests.dask_cluster import dask_cluster

distributed = pytest.importorskip("distributed")
LABELS = "Fp1", "F3", "C3", "P3", "Fp2", "F4", "C4", "P4"


@pytest.fixture
def archive(tmp_path):
    """Synthetic: noise with a burst of 4 Hz that is marked as a seizure."""
    for seed in range(8):
        samples = noise(len(LABELS), 120, seed=seed)
        samples[::2, 60 * 256 : 90 * 256] += 150 * np.sin(np.arange(30 * 256) * np.pi / 32)
        path = tmp_path / "archive" / f"p{seed // 2}" / f"{seed}.edf"
        write_edf(path, samples, LABELS, notes=[(60, 30, "Seizure")])
    return tmp_path / "archive"


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}


def test_a_cluster_gives_the_local_results_even_when_a_worker_is_killed(
    cli, archive, home, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)  # the workers are elsewhere, so relative paths must not reach them
    load_model().save("own.model")
    detect = "detect", "archive", "--model", "own.model", "--threshold", 1e-9, "--jobs", 1
    train = "train", "archive/p0", "archive/p1", "--recipe", "personal-forest", "--jobs", 1
    assert cli(*detect, "-o", "local").status == cli(*train, "-o", "local.model").status == 0
    shutil.rmtree(home / "cache")
    with dask_cluster(tmp_path) as dask, distributed.Client(dask.address) as watcher:
        assert cli(*train, "-o", "remote.model", "--scheduler", dask.address).status == 0
        assert load_model("remote.model").identity == load_model("local.model").identity
        pids = watcher.run(os.getpid)
        victims = []

        def kill_a_busy_worker(fraction, stage):
            busy = [address for address, tasks in watcher.processing().items() if tasks]
            if busy and not victims:
                victims.append(next(one for one in dask.workers if one.pid == pids[busy[0]]))
                victims[0].kill()

        job, model = Job(kill_a_busy_worker), load_model("own.model")
        outcomes = detect_archive(archive, tmp_path / "remote", model, 1e-9, job, dask.address)
        assert victims
        assert not any(outcome.resumed for outcome in outcomes)
        assert contents(tmp_path / "remote") == contents(tmp_path / "local")
        assert stored_analysis(open_recording(archive / "p0" / "0.edf")).trends is not None

        one = "detect", "archive/p0/0.edf", "--threshold", 1e-9, "--scheduler", dask.address
        assert cli(*one, "-o", "one.tsv").status == 0
        expected = tmp_path / "local" / "p0" / "0_events.tsv"
        assert (tmp_path / "one.tsv").read_bytes() == expected.read_bytes()


def test_an_unreachable_scheduler_is_one_line(cli, archive, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_TIMEOUT_S", 0.3)
    with socket.socket() as closed:  # bound, so that it is ours, and never listening
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        result = cli("detect", archive, "-o", tmp_path / "out", "--scheduler", address)
    assert result.status == 1
    assert result.err == f"error: {address}: no Dask scheduler answers at this address\n"
