"""What macOS does otherwise, each on an imitation."""

import contextlib
import io
import os
import unicodedata

import pytest

from recon.actions.backup import backup
from recon.actions.decide.ledger import Ledger
from recon.actions.ingest.steps import ingest
from recon.errors import ReconError
from recon.files.whole import write_whole
from recon.ingest.read.scans import find_scans
from recon.project import Project
from tests.project.releases import FORMAT_4, lay_out, run

fcntl = pytest.importorskip("fcntl")


@pytest.mark.parametrize("network_drive", [False, True])
def test_a_file_is_flushed_from_the_drives_own_cache_before_it_takes_its_name(tmp_path, monkeypatch, network_drive):
    steps, real = [], os.replace

    def flush_fully(_, command):
        if network_drive:
            raise OSError("Operation not supported")
        steps.append(command)

    monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", flush_fully)
    monkeypatch.setattr(os, "fsync", lambda _: steps.append("fsync"))
    monkeypatch.setattr(os, "replace", lambda *paths: steps.append(real(*paths) or "rename"))
    write_whole(tmp_path / "photo.jpg", b"pixels")
    flush = "fsync" if network_drive else 51
    assert steps == [flush, "rename", flush]


def test_both_databases_commit_with_a_full_flush(tmp_path):
    folder = lay_out(FORMAT_4 / "project", tmp_path)
    for store in (Project.open(folder), Ledger.open(folder).store):
        with store.transaction(writing=True) as database:
            assert database.execute("PRAGMA fullfsync").fetchone()[0] == 1


@pytest.fixture
def any_case(tmp_path, monkeypatch):
    """Below `tmp_path`, a name finds its file in any case and with accents composed or not, but is listed as made."""
    listdir = os.listdir

    def fold(name):
        return unicodedata.normalize("NFD", name).casefold()

    def on_disk(path):
        if not isinstance(path, str | os.PathLike) or not os.path.abspath(path).startswith(f"{tmp_path}/"):
            return path
        found = str(tmp_path)
        for name in os.path.abspath(path)[len(found) + 1 :].split("/"):
            with contextlib.suppress(OSError):
                name = next((listed for listed in listdir(found) if fold(listed) == fold(name)), name)
            found += f"/{name}"
        return found

    def forgiving(real):
        return lambda path=".", *rest, **options: real(on_disk(path), *rest, **options)

    for module, names in ((os, ("stat", "lstat", "listdir", "scandir", "mkdir", "open")), (io, ("open",))):
        for name in names:
            monkeypatch.setattr(module, name, forgiving(getattr(module, name)))


@pytest.mark.parametrize("typed", ["IMG_0001.jpg", "img_0001.JPG"])
def test_a_photo_is_found_however_its_name_is_typed(tmp_path, any_case, typed):
    scans = tmp_path / unicodedata.normalize("NFD", "Pompéi")
    scans.mkdir()
    for name in ("IMG_0001.JPG", "IMG_0001.mask.png", "IMG_0002.JPG"):
        (scans / name).touch()
    (found,), _ = find_scans([tmp_path / "pompéi" / typed], "project.sqlite")
    assert (found.path, found.source, found.mask) == (
        scans / "IMG_0001.JPG",
        "IMG_0001.JPG",
        scans / "IMG_0001.mask.png",
    )
    assert len(find_scans([scans, tmp_path / "POMPÉI"], "project.sqlite")[0]) == 2


def test_nothing_is_written_among_the_scans_under_another_spelling(tmp_path, any_case):
    folder = lay_out(FORMAT_4 / "project", tmp_path)
    photos = sorted((tmp_path / "scans").iterdir())
    refusal = run("export", "--format", "svg", "--out", tmp_path / "Scans" / "new", "--project", folder).exception
    assert "your photos are in" in str(refusal)
    with pytest.raises(ReconError, match="your photos are in"):
        backup(folder, tmp_path / "SCANS", with_photos=False)
    with pytest.raises(ReconError, match="cannot hold both"):
        ingest([tmp_path / "scans"], tmp_path / "Scans")
    assert sorted((tmp_path / "scans").iterdir()) == photos
