"""A project on a locked memory stick, a CD or someone else's share can be read and backed up."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from recon.actions.backup import restore
from recon.project.storage.faults import ReadOnlyError
from tests.project.readings import read_work
from tests.project.releases import FORMAT_1, WORK, files_of, lay_out, run, succeed
from tests.systems.rights import read_only


@pytest.fixture
def oldest(tmp_path):
    return lay_out(FORMAT_1, tmp_path / "oldest")


@pytest.mark.parametrize("folders_too", [True, False], ids=["all of it", "only its files"])
@pytest.mark.parametrize(("project", "decisions"), [("worked", 13), ("released", 13), ("oldest", 4)])
def test_it_is_listed_and_backed_up_as_it_is(request, tmp_path, monkeypatch, project, decisions, folders_too):
    folder = request.getfixturevalue(project)
    before = files_of(folder)
    monkeypatch.chdir(tmp_path)
    with read_only(folder, folders_too) as call:
        listed = call(succeed, "decide", "list", "--all", "--project", folder)
        assert sum(line[:4].strip().isdecimal() for line in listed.splitlines()) == decisions
        call(succeed, "correct", "list", "--project", folder)
        call(succeed, "backup", "--with-photos", "--project", folder)
    assert files_of(folder) == before
    (saved,) = tmp_path.glob("*.zip")
    assert restore(saved, tmp_path / "restored") == []
    assert read_work(tmp_path / "restored") == read_work(folder)


@pytest.mark.parametrize("words", [("decide", "exclude", "odd-05"), ("correct", "drop", "odd-05"), ("assemble",)])
@pytest.mark.parametrize("project", ["worked", "released"])
def test_a_change_is_refused_with_the_reason(request, project, words):
    folder = request.getfixturevalue(project)
    with read_only(folder) as call:
        assert isinstance(call(run, *words, "--project", folder).exception, ReadOnlyError)


def test_a_copy_made_in_the_middle_of_a_write_reads_as_before_it(worked, tmp_path):
    with closing(sqlite3.connect(worked / "project.sqlite", isolation_level=None)) as database:
        database.execute("PRAGMA cache_size = 1")  # so that the changes reach the file before the commit
        database.execute("BEGIN")
        database.execute("DELETE FROM objects")
        database.execute("UPDATE inventory SET note = zeroblob(50000)")
        copy = shutil.copytree(worked, tmp_path / "copy")
    assert (copy / "project.sqlite-journal").exists()
    with read_only(copy) as call:
        assert call(read_work, copy) == WORK
