import socket
import subprocess
import sys
import time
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
from recon.running.installation import installation_digest
from recon.running.workers import open_workers


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two workers on loopback, started as the manual says."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, local = (
        f"tcp://127.0.0.1:{port}",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *local]
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", str(port))
        workers = [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with Client(address, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, workers, scheduler


def test_a_cluster_that_loses_a_worker_gives_the_local_result(cluster, crate, ingested, tmp_path, monkeypatch):
    address, workers, _ = cluster
    monkeypatch.setattr(search, "_BLOCK", 6)  # enough tasks that some are still to come at the kill
    assemble(ingested)

    def kill_one(step, done, total):
        if (step, done) == ("Matching", 2):
            assert total > 10
            workers[0].kill()

    remote = tmp_path / "remote"
    ingest([crate / "scans"], remote, IngestOptions(scale_bar=10, scheduler=address))
    assemble(remote, AssembleOptions(scheduler=address), kill_one)
    assert workers[0].wait(10) != 0 and workers[1].poll() is None
    assert (remote / "results" / "layout.json").read_bytes() == (ingested / "results" / "layout.json").read_bytes()


def test_a_cluster_that_goes_or_differs_gets_a_message_and_never_outlasts_the_deadline(cluster, monkeypatch):
    address, workers, scheduler = cluster
    monkeypatch.setattr(clusters, "_PATIENCE", 1)
    with pytest.raises(ReconError, match="another version"), open_workers(scheduler=address) as pool:
        monkeypatch.setattr(clusters, "installation_digest", lambda: "another")
        list(pool.map(abs, [1]))
    monkeypatch.setattr(clusters, "installation_digest", installation_digest)
    late = []
    with open_workers(scheduler=address, is_late=lambda: bool(late)) as pool:
        for worker in workers:
            worker.kill()
        with pytest.raises(ReconError, match="lost its last worker"):
            list(pool.map(time.sleep, [0.1]))
        late.append(True)
        assert list(pool.map(abs, [-1])) == [1]
        late.clear()
        scheduler.kill()
        with pytest.raises(ReconError, match="Finished work is kept"):
            list(pool.map(abs, [-1]))
