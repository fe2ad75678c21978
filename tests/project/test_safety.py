import errno
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import cv2
import numpy as np
import pytest

from recon.actions.correct import outlines
from recon.actions.ingest.options import IngestOptions
from recon.actions.ingest.steps import ingest
from recon.errors import ReconError
from recon.ingest.photo_task import process_photo
from recon.project import Project, database
from recon.project.cutouts import decode_cutout
from tests.project.states import ids, state

# Stops for good in the middle of a step of the second photo, and says so, for the test to kill it there.
STALLING_INGEST = """
import os, sys, time
from recon.actions.ingest.steps import ingest
from recon.ingest.photo_task import process_photo
from recon.project import photos

owner, name, count = {"file": (os, "replace", 7), "rows": (photos, "write_objects", 2)}[sys.argv[3]]
real, calls = getattr(owner, name), []

def stalling(*arguments):
    calls.append(sys.argv[2] in str(arguments))
    if sum(calls) == count:
        print("stalled", flush=True)
        time.sleep(600)
    return real(*arguments)

setattr(owner, name, stalling)
ingest([sys.argv[1]], sys.argv[2])
"""


@pytest.fixture(scope="module")
def traced():
    return {}


@pytest.fixture
def tracing_once(traced, monkeypatch):
    """For tests of what is written, which would otherwise spend their time on tracing the same three photos."""

    def process(task):
        given = task.key, task.content, task.settings, len(task.known), len(task.corrections)
        return traced.get(given) or traced.setdefault(given, process_photo(task))

    monkeypatch.setattr("recon.actions.ingest.photos.process_photo", process)


@pytest.mark.usefixtures("tracing_once")
@pytest.mark.parametrize("moment", ["file", "rows"])
def test_a_killed_ingest_resumes_to_the_same_project(site, scans, folder, moment):
    command = [sys.executable, "-c", STALLING_INGEST, scans, "killed", moment]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=site) as process:
        try:
            assert process.stdout.readline() == "stalled\n"
            with pytest.raises(ReconError, match="Another recon command"):
                ingest([scans], site / "killed")
        finally:
            process.kill()
    assert ids(site / "killed") == ["a-01", "a-02"]
    assert ingest([scans], site / "killed").processed == 2
    assert state(site / "killed") == state(folder)


@pytest.mark.usefixtures("tracing_once")
@pytest.mark.parametrize("room", [0, 2, 4, 5, 9, 15])
def test_a_full_disk_leaves_a_project_that_resumes(site, scans, folder, monkeypatch, room):
    real, written = os.replace, []

    def replace(source, target):
        if len(written) == room:
            raise OSError(errno.ENOSPC, "No space left on device")
        written.append(real(source, target))

    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(os, "replace", replace)
        ingest([scans], site / "full")
    assert len(state(site / "full")[0]) == room // 5 * 2
    ingest([scans], site / "full")
    assert state(site / "full") == state(folder)


def test_a_full_database_is_reported_and_rolled_back(folder):
    project = Project.open(folder)
    with pytest.raises(ReconError, match="disk has room"), project.transaction(writing=True) as connection:
        connection.execute("DELETE FROM objects")
        connection.execute("PRAGMA max_page_count = 1")
        connection.execute("INSERT INTO inventory (id, note) VALUES ('a-01', zeroblob(5000000))")
    assert len(ids(folder)) == 6


def test_a_busy_project_can_be_read_but_not_corrected(folder):
    with Project.open(folder).locked():
        with pytest.raises(ReconError, match="Another recon command"):
            outlines.drop(folder, "a-01")
        assert len(ids(folder)) == 6


def test_lost_cut_outs_are_made_again(scans, folder):
    before = state(folder)
    shutil.rmtree(folder / "cutouts")
    with pytest.raises(ReconError, match="recon ingest"):
        state(folder)
    ingest([scans], folder)
    assert state(folder) == before


def test_an_older_format_is_migrated_and_a_newer_one_refused(folder, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(database, "MIGRATIONS", [*database.MIGRATIONS, ("CREATE TABLE later (x)",)])
        assert len(ids(folder)) == 6
    with closing(sqlite3.connect(folder / database.FILE_NAME)) as connection:
        assert connection.execute("SELECT count(*) FROM later").fetchone() == (0,)
    with pytest.raises(ReconError, match="newer recon"):
        Project.open(folder)


@pytest.mark.parametrize("kept", [0, 5, 40, 200])
def test_a_cutout_that_was_cut_short_is_reported(kept):
    pixels = np.random.default_rng(0).integers(0, 256, (20, 30, 4), np.uint8)
    content = cv2.imencode(".png", pixels[..., [2, 1, 0, 3]])[1].tobytes()
    assert np.array_equal(decode_cutout(content), pixels)
    with pytest.raises(ReconError, match="cutouts folder is damaged"):
        decode_cutout(content[:kept])


def test_a_damaged_database_is_named(folder):
    (folder / database.FILE_NAME).write_bytes(b"not a database" * 100)
    with pytest.raises(ReconError, match="damaged"):
        Project.open(folder)


def test_a_dask_cluster_that_loses_a_worker_gives_the_same_project(site, scans, folder):
    distributed = pytest.importorskip("distributed")
    settings = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **settings) as cluster:

        def kill_one(step, done, total):
            if (step, done) == ("Finding fragments", 1):
                os.kill(cluster.workers[0].pid, 9)

        ingest([scans], site / "remote", IngestOptions(scheduler=cluster.scheduler_address), kill_one)
    assert state(site / "remote") == state(folder)
