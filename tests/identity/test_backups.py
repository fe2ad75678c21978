import shutil
import zipfile
from pathlib import Path

import pytest

from recon.actions.backup import backup, restore
from recon.errors import ReconError
from recon.project import Project
from recon.project.decisions import DecisionStore
from tests.identity.conftest import FIRST, assert_all_kept


def test_a_backup_restores_all_with_the_photos_that_only_the_project_had(crate, tmp_path):
    crate.ingest()
    crate.photograph("tray.jpg", FIRST, shift=9)
    crate.ingest()
    done = backup(crate.project, tmp_path / "safe.zip", with_photos=False)
    assert (done.photos, done.left_out) == (1, 1)
    with pytest.raises(ReconError, match="already holds"):
        restore(done.path, crate.project)
    shutil.rmtree(crate.project)
    assert restore(done.path, crate.project) == []
    assert_all_kept(crate)
    assert Project.open(crate.project).damaged_photos() == []


def test_without_the_scans_a_restored_project_waits_for_an_ingest(crate, tmp_path):
    crate.ingest()
    path = backup(crate.project, tmp_path, with_photos=False).path
    shutil.rmtree(crate.project)
    crate.scans = crate.scans.rename(tmp_path / "elsewhere")
    (failure,) = restore(path, crate.project)
    assert "tray.jpg" in failure.problem
    crate.ingest()
    assert_all_kept(crate)


def test_what_is_no_backup_is_refused_and_writes_nothing(crate, tmp_path):
    whole = backup(crate.project, tmp_path / "whole.zip", with_photos=True).path
    (tmp_path / "cut.zip").write_bytes(whole.read_bytes()[:5000])
    with zipfile.ZipFile(whole, "a") as archive:
        archive.writestr("../outside.txt", "x")
    for path in (whole, tmp_path / "cut.zip"):
        with pytest.raises(ReconError, match="not a whole backup"):
            restore(path, tmp_path / "new")
    assert not (tmp_path / "new").exists() and not (tmp_path / "outside.txt").exists()


def test_format_1_is_backed_up_before_it_is_migrated(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "project" / "format-1", tmp_path / "project")
    numbers = [fragment.inventory for fragment in Project.open(folder).fragments()]
    with zipfile.ZipFile(folder / "backups" / "format-1.zip") as archive:
        assert archive.read("project.sqlite")[60:64] == b"\0\0\0\1"  # user_version
    restore(folder / "backups" / "format-1.zip", tmp_path / "again")
    assert [fragment.inventory for fragment in Project.open(tmp_path / "again").fragments()] == numbers
    assert len(DecisionStore(tmp_path / "again").all()) == 4


@pytest.mark.parametrize("kind", ["cutouts", "originals", "previews", "overlays"])
def test_files_emptied_by_a_power_cut_are_made_again(crate, kind):
    for path in (crate.project / kind).iterdir():
        path.write_bytes(b"")
    assert Project(crate.project).damaged_photos() == ["tray"]  # opening it would mend an original
    crate.ingest()
    assert all(path.stat().st_size for path in (crate.project / kind).iterdir())
    assert_all_kept(crate)
