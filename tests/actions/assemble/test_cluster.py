import os
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest
from distributed import Client

from recon.actions.assemble.options import AssembleOptions
from recon.actions.assemble.steps import assemble
from recon.actions.ingest.options import IngestOptions
from recon.actions.ingest.steps import ingest
from recon.errors import ReconError
from recon.match import search
from recon.running import cluster as clusters
from recon.running.workers import open_workers
from recon.simulate.dataset import Recipe, write_set
from recon.simulate.wear import LEVELS
from tests.conftest import ONE_THREAD
from tests.patience import PATIENCE_SECONDS


@pytest.fixture
def start_cluster(tmp_path):
    """A real scheduler and some workers on loopback, started as the manual says."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, local = (
        f"tcp://127.0.0.1:{port}",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    environment = {name: value for name, value in os.environ.items() if name not in ONE_THREAD}
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *local]
            process = subprocess.Popen(command, cwd=tmp_path, env=environment, stderr=subprocess.DEVNULL)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        def start_all(count):
            scheduler = start("scheduler", "--port", str(port))
            workers = [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(count)]
            with Client(address, timeout=PATIENCE_SECONDS) as client:
                client.wait_for_workers(count, timeout=PATIENCE_SECONDS)
            return address, workers, scheduler

        yield start_all


def test_a_cluster_that_loses_a_worker_gives_the_local_result(start_cluster, tmp_path, monkeypatch):
    address, workers, _ = start_cluster(2)
    write_set(tmp_path, Recipe(fragments=6, wear=LEVELS["fresh"], size=140, seed=3))
    local, remote = tmp_path / "local", tmp_path / "remote"
    monkeypatch.setattr(search, "_BLOCK", 1)  # enough tasks that some are still to come at the kill
    ingest([tmp_path / "scans"], local, IngestOptions(px_per_mm=5))
    assert assemble(local).layout.joins

    def kill_one(step, done, total):
        if (step, done) == ("Matching", 2):
            assert total > 10
            workers[0].kill()

    ingest([tmp_path / "scans"], remote, IngestOptions(px_per_mm=5, scheduler=address))
    assemble(remote, AssembleOptions(scheduler=address), kill_one)
    assert workers[0].wait(PATIENCE_SECONDS) != 0 and workers[1].poll() is None
    assert (remote / "results" / "layout.json").read_bytes() == (local / "results" / "layout.json").read_bytes()


def test_a_slow_cluster_is_awaited_and_one_that_goes_or_differs_gets_a_message(start_cluster, monkeypatch):
    address, (worker,), scheduler = start_cluster(1)
    monkeypatch.setattr(clusters, "_CHECK_EVERY_SECONDS", 1e-4)  # less than any task or fetch takes
    monkeypatch.setattr(clusters, "_ANSWER_SECONDS", 1e-6)  # as if the scheduler were too busy to answer
    with open_workers(scheduler=address) as pool:
        assert [len(result) for result in pool.map(bytes, [5_000_000] * 3)] == [5_000_000] * 3
    monkeypatch.undo()
    with pytest.raises(ReconError, match="another version"), open_workers(scheduler=address) as pool:
        monkeypatch.setattr(clusters, "installation_digest", lambda: "another")
        list(pool.map(abs, [1]))
    monkeypatch.undo()
    late = []
    with open_workers(scheduler=address, is_late=lambda: bool(late)) as pool:
        monkeypatch.setattr(clusters, "_CHECK_EVERY_SECONDS", 0.05)
        monkeypatch.setattr(clusters, "_WITHOUT_WORKERS_SECONDS", 0)
        worker.kill()
        worker.wait()
        with pytest.raises(ReconError, match="lost its last worker"):
            list(pool.map(abs, [-1]))
        late.append(True)  # the deadline has passed, so the task is done here
        assert list(pool.map(abs, [-1])) == [1]
        late.clear()
        scheduler.kill()
        scheduler.wait()
        with pytest.raises(ReconError, match=r"no longer answers.*Finished work is kept"):
            list(pool.map(abs, [-1]))
