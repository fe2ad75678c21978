"""A backup is checked, and a restore finishes however it was interrupted."""

import os
import shutil
import zipfile

import pytest

from recon.actions.backup import backup, restore, restore_project
from recon.actions.correct.inventory import set_number
from recon.actions.decide.importing import import_table
from recon.actions.decide.ledger import Ledger
from recon.actions.imports import list_imports
from recon.actions.ingest.steps import ingest
from recon.errors import ReconError
from recon.project import Project
from recon.project.decisions import DecisionStore
from recon.project.history import History, Step
from recon.project.storage import backups
from tests.project.damage import cut_short, empty, faults, zero_page
from tests.project.readings import read_work
from tests.project.releases import FORMAT_4, WORK, files_of, run, succeed


class Killed(BaseException):
    pass


@pytest.mark.parametrize("given", ["usb/backups", "usb/season.2026"])
def test_a_folder_that_does_not_exist_yet_is_made(worked, tmp_path, given):
    for _ in range(2):
        succeed("backup", tmp_path / given, "--project", worked)
    assert [path.suffix for path in (tmp_path / given).iterdir()] == [".zip", ".zip"]


def test_a_backup_that_does_not_read_back_is_not_kept(worked, tmp_path, monkeypatch):
    def on_a_failing_disk(path, real=backups.open_backup):
        zero_page(path)
        return real(path)

    monkeypatch.setattr(backups, "open_backup", on_a_failing_disk)
    with pytest.raises(ReconError, match="did not read back"):
        backup(worked, tmp_path / "usb" / "safe.zip", with_photos=True)
    assert list((tmp_path / "usb").iterdir()) == []


def backup_made_after(harm, member, folder):
    """As 22e347b wrote one of a project that was damaged already."""
    with zipfile.ZipFile(FORMAT_4 / "backup.zip") as whole, zipfile.ZipFile(folder / "harmed.zip", "w") as harmed:
        whole.extractall(folder / "unpacked")
        harm(next((folder / "unpacked").glob(member)))
        for name in whole.namelist():
            harmed.write(folder / "unpacked" / name, name)
    return folder / "harmed.zip"


@pytest.mark.parametrize(("harm", "name"), [(zero_page, "project.sqlite"), (empty, "decisions.sqlite")])
def test_a_backup_of_a_damaged_database_is_refused(tmp_path, harm, name):
    with pytest.raises(ReconError, match=f"holds a damaged {name}"):
        restore(backup_made_after(harm, name, tmp_path), tmp_path / "new")
    assert not (tmp_path / "new").exists()


def test_a_damaged_photo_in_a_backup_is_named_and_the_rest_restored(released, tmp_path):
    result = run("restore", backup_made_after(cut_short, "originals/*", tmp_path), "--project", released.parent / "new")
    assert "is damaged. Everything else was restored" in str(result.exception)
    assert read_work(released.parent / "new") == WORK
    assert restore(FORMAT_4 / "backup.zip", released.parent / "new") == []


def test_a_disk_that_spoils_what_is_restored_is_noticed(worked, monkeypatch):
    def replace(source, target, real=os.replace):
        real(source, target)
        if target.parent.name == "references" and target.suffix == ".jpg":
            cut_short(target)

    monkeypatch.setattr(os, "replace", replace)
    (failure,) = restore(worked.parent / "backup.zip", worked.parent / "new")
    assert "references" in failure.problem


def killed_restore(saved, folder, after, monkeypatch):
    """Before that many files are moved or deleted. Returns False if it had finished by then."""
    steps = []

    def killing(real):
        def step(*arguments, **options):
            if str(arguments[0]).startswith(str(folder)):
                steps.append(arguments)
                if len(steps) > after:  # and at every later one, since a killed program cleans nothing up
                    raise Killed
            return real(*arguments, **options)

        return step

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", killing(os.replace))
        patch.setattr(os, "unlink", killing(os.unlink))
        try:
            restore(saved, folder)
        except Killed:
            return True
    return False


@pytest.mark.parametrize("after", [0, 2, 6, 12, 14, 16, 30])
def test_an_interrupted_restore_finishes(released, monkeypatch, after):
    folder = released.parent / "new"
    assert killed_restore(FORMAT_4 / "backup.zip", folder, after, monkeypatch)
    with pytest.raises(ReconError, match="recon restore" if after else "no project"):
        Project.open(folder)
    assert restore(FORMAT_4 / "backup.zip", folder) == []
    assert read_work(folder) == WORK and faults(folder) == [] and not list(folder.rglob(".part-*"))


def test_an_interrupted_mending_finishes_from_every_step(worked, tmp_path, monkeypatch):
    older = (worked / "decisions.sqlite").read_bytes()
    Ledger.open(worked).exclude("odd-05")
    saved = backup(worked, tmp_path / "later.zip", with_photos=False).path
    (worked / "decisions.sqlite").write_bytes(older)
    for after in range(100):
        folder = shutil.copytree(worked, worked.parent / f"copy {after}")
        if not killed_restore(saved, folder, after, monkeypatch):
            break
        restore(saved, folder)
        assert len(Ledger.open(folder).store.all()) == len(WORK["decisions"]) + 1
    assert 5 < after < 99


def test_a_half_restored_folder_takes_no_other_backup(worked, monkeypatch):
    killed_restore(FORMAT_4 / "backup.zip", worked.parent / "new", 14, monkeypatch)
    with pytest.raises(ReconError, match="half restored from another backup"):
        restore(FORMAT_4 / "format-1.zip", worked.parent / "new")


@pytest.mark.parametrize("name", ["project.sqlite", "decisions.sqlite"])
def test_another_projects_backup_mends_nothing(worked, name):
    empty(worked / name)
    before = files_of(worked)
    with pytest.raises(ReconError, match="has photos that are not in it"):
        restore(FORMAT_4 / "format-1.zip", worked)
    assert files_of(worked) == before


def test_a_backup_that_lacks_the_damaged_photo_says_so(worked):
    cut_short(Project.open(worked).photo("glued").original)
    shutil.rmtree(worked.parent / "scans")
    with pytest.raises(ReconError, match="has no copy of the damaged"):
        restore(worked.parent / "backup.zip", worked)


def test_later_decisions_are_kept_except_on_photos_that_the_backup_lacks(worked, scans):
    ingest([scans / "a.jpg"], worked)
    ledger = Ledger.open(worked)
    known, homeless = ledger.exclude("odd-05").number, ledger.exclude("a-01").number
    History(worked).add(Step("drop", "Dropped a-02", {}, "photos", "Ada", "laptop"))
    empty(worked / "project.sqlite")
    remarks = " ".join(restore_project(worked.parent / "backup.zip", worked).remarks)
    statuses = {one.number: one.status for one in DecisionStore(worked).all()}
    assert (statuses[known], statuses[homeless]) == ("in force", "undone")
    assert f"now undone: {homeless}." in remarks and "does not list" in remarks
    assert len(list((worked / "originals").iterdir())) == 7 and list(History(worked).done()) == []


def test_later_numbers_are_kept_and_no_import_claims_decisions_that_are_lost(worked, tmp_path):
    set_number(worked, "odd-01", "later")
    (tmp_path / "answers.csv").write_text("decision,a,b\nexclude,odd-05,\n")
    import_table(Ledger.open(worked), tmp_path / "answers.csv")
    empty(worked / "decisions.sqlite")
    restore(worked.parent / "backup.zip", worked)
    work = read_work(worked)
    assert work["fragments"]["odd-01"]["register"][0] == "later" and work["decisions"] == WORK["decisions"]
    assert [one for one in list_imports(worked) if one.kind == "answers"] == []
