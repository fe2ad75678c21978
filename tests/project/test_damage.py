"""Damage is noticed before anything is written or deleted."""

import enum
import os
import shutil
import sqlite3
import typing
from contextlib import closing
from pathlib import Path

import pytest
import typer.main

from recon.actions.backup import backup, restore
from recon.actions.correct.inventory import set_number
from recon.actions.decide.ledger import Ledger
from recon.actions.ingest.steps import ingest
from recon.actions.upkeep.damage import accept_loss
from recon.cli import app
from recon.errors import ReconError
from recon.project import Project
from recon.project.cache import Cache
from recon.project.decisions import DecisionStore
from recon.project.storage.damage import find_database_damage
from recon.project.storage.faults import DamageError
from tests.project.damage import HARMS, PAGE_BYTES, cut_short, delete, dump, empty, faults, overwrite, zero_page
from tests.project.readings import read_work
from tests.project.releases import FORMAT_1, WORK, files_of, run, succeed

DATABASES = ("project.sqlite", "decisions.sqlite")
PICTURE = f"references/{WORK['pictures'][0][0]}"
ALIGNMENT = PICTURE.replace(".jpg", ".json")


def only_copy(folder):
    """Of the photo whose file a retake has replaced."""
    return Project(folder).photo("odd").original


def assert_refused(folder, name):
    before = files_of(folder)
    with pytest.raises(DamageError, match="recon restore") as refusal:
        Project.open(folder)
    assert refusal.value.path == folder / name
    assert [name in fault.replace(os.sep, "/") for fault in faults(folder)] == [True]
    assert files_of(folder) == before


@pytest.mark.parametrize("harm", HARMS)
@pytest.mark.parametrize("name", DATABASES)
@pytest.mark.parametrize("project", ["worked", "released"])
def test_a_damaged_database_is_refused(request, project, name, harm):
    folder = request.getfixturevalue(project)
    harm(folder / name)
    assert_refused(folder, name)


@pytest.mark.parametrize("harm", HARMS)
@pytest.mark.parametrize("name", [*DATABASES, PICTURE, ALIGNMENT, "only copy"])
def test_a_backup_mends_the_project_where_it_lies(worked, name, harm):
    path = only_copy(worked) if name == "only copy" else worked / name
    harm(path)
    damaged = path.read_bytes() if path.exists() else None
    if harm is not delete or path.suffix != ".jpg":
        assert_refused(worked, path.relative_to(worked).as_posix())
    assert len(faults(worked)) >= 1
    assert restore(worked.parent / "backup.zip", worked) == []
    assert read_work(worked) == WORK and faults(worked) == []
    assert damaged is None or damaged in files_of(worked / "damaged").values()


def commands_on_a_project(table, command=None, words=()):
    """Each with a value for whatever it requires."""
    command = command or typer.main.get_command(app)
    if any(parameter.name == "project" for parameter in command.params):
        hints, given = typing.get_type_hints(command.callback), []
        for parameter in (one for one in command.params if one.required):
            hint = hints[parameter.name]
            word = table if hint is Path else next(iter(hint)).value if isinstance(hint, enum.EnumType) else "1"
            given += [parameter.opts[0], word] if parameter.param_type_name == "option" else [word]
        yield words, given
    for name, inner in getattr(command, "commands", {}).items():
        yield from commands_on_a_project(table, inner, (*words, name))


@pytest.mark.parametrize("name", [*DATABASES, PICTURE])
def test_every_command_refuses(worked, name):
    table = worked.parent / "table.csv"
    table.write_text("fragment,inventory,decision,a,b\nodd-01,X 1,never,odd-01,odd-04\n")
    extra = {("ingest",): [worked.parent / "scans"], ("correct", "number"): ["X 1"]}
    extra["correct", "add"] = ["--at", "10,10"]

    empty(worked / name)
    before, commands = files_of(worked.parent), dict(commands_on_a_project(table))
    assert {("ingest",), ("assemble",), ("backup",), ("decide", "accept"), ("correct", "drop")} <= commands.keys()
    for words in commands.keys() - {("restore",), ("doctor",), ("shortcut",)}:  # these are for a damaged one too
        result = run(*words, *commands[words], *extra.get(words, ()), "--project", worked)
        assert isinstance(result.exception, DamageError), (words, result.output, result.exception)
    assert files_of(worked.parent) == before


@pytest.mark.parametrize("harm", [empty, delete])
def test_another_crate_does_not_take_the_place_of_a_lost_one(released, scans, harm):
    harm(released / "project.sqlite")
    shutil.rmtree(released.parent / "scans")
    before = files_of(released)
    with pytest.raises(ReconError, match="recon restore"):
        ingest([scans], released)
    assert files_of(released) == before


def test_no_second_project_is_started_inside_one_that_lost_its_database(worked, monkeypatch):
    delete(worked / "project.sqlite")
    monkeypatch.chdir(worked)
    assert isinstance(run("ingest", worked.parent / "scans").exception, DamageError)


@pytest.mark.parametrize("name", DATABASES)
def test_any_zeroed_page_is_noticed_or_held_nothing(released, name):
    path = released / name
    whole, content, noticed = path.read_bytes(), dump(path), 0
    for page in range(len(whole) // PAGE_BYTES):
        path.write_bytes(whole)
        zero_page(path, page)
        if find_database_damage(released):
            noticed += 1
        else:
            assert dump(path) == content, page
    assert noticed >= 0.8 * len(whole) / PAGE_BYTES


def test_the_end_of_a_long_value_is_checked_too(worked):
    """SQLite's own check passes this one."""
    path = worked / "project.sqlite"
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("UPDATE objects SET ornament = printf('%.*c', 30000, ' ') || ornament || ' ' || '\t\t\t\t'")
    zero_page(path, path.read_bytes().rindex(b" \t\t\t\t") // PAGE_BYTES)
    assert_refused(worked, "project.sqlite")


def work_on(folder, mark):
    set_number(folder, "odd-01", f"later {mark}")
    Ledger.open(folder).exclude("odd-05", mark)


@pytest.mark.parametrize("other", ["older", "worked on elsewhere", "before migrating", "another project's"])
@pytest.mark.parametrize("name", DATABASES)
def test_a_swapped_database_is_refused(worked, released, tmp_path, name, other):
    source = {"before migrating": released, "another project's": FORMAT_1}.get(other)
    source = source or shutil.copytree(worked, tmp_path / "copy")
    if other == "worked on elsewhere":
        work_on(source, "there")
        work_on(source, "and again")
    work_on(worked, "here")
    shutil.copy(source / name, worked / name)
    assert_refused(worked, name)


@pytest.mark.parametrize("name", DATABASES)
def test_another_projects_database_is_noticed_even_without_seals(released, name):
    shutil.copy(FORMAT_1 / name, released / name)
    assert_refused(released, name)


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("decisions.sqlite", "DELETE FROM decision WHERE number > 5"),
        ("project.sqlite", "DELETE FROM photos WHERE key = 'tray_001'"),
        ("decisions.sqlite", "UPDATE decision SET members = json_set(members, '$[0][2][0]', 20, '$[#-1][2][0]', 20)"),
    ],
    ids=["older decisions", "older catalogue", "strangers of the same ids"],
)
def test_a_release_without_seals_is_held_against_its_other_files(released, name, change):
    with closing(sqlite3.connect(released / name, isolation_level=None)) as database:
        database.execute(change)
    assert_refused(released, name)


@pytest.mark.parametrize("harm", [delete, empty, overwrite])
def test_a_damaged_seal_is_only_written_again(worked, harm):
    seals = {path: path.read_bytes() for path in worked.glob("seal-of-*")}
    for path in seals:
        harm(path)
    assert read_work(worked) == WORK
    assert len(seals) == 2 and all(path.read_bytes().startswith(seal) for path, seal in seals.items())


def test_a_workbench_that_is_already_open_does_not_start_a_new_file(worked):
    ledger = Ledger.open(worked)
    for harm in (zero_page, empty, delete):
        harm(worked / "decisions.sqlite")
        with pytest.raises(DamageError):
            ledger.exclude("odd-05")
    assert not (worked / "decisions.sqlite").exists()


def test_a_photo_is_not_deleted_because_the_database_does_not_list_it(scans, folder):
    photo = Project.open(folder).photo("a")
    double, unlisted = photo.original.with_suffix(".jpeg"), only_copy_of_another(folder)
    shutil.copy(photo.original, double)
    ingest([scans], folder)
    assert unlisted.exists() and photo.original.exists() and not double.exists()
    assert backup(folder, None, with_photos=False).photos == 1


def only_copy_of_another(folder):
    source = next((FORMAT_1 / "originals").iterdir())
    return shutil.copy(source, folder / "originals" / source.name)


def test_a_damaged_copy_is_made_again_from_the_scan_wherever_that_now_is(site, scans, folder):
    copy = Project.open(folder).photo("a").original
    whole = copy.read_bytes()
    cut_short(copy)
    Project.open(folder)
    assert copy.read_bytes() == whole
    cut_short(copy)
    ingest([scans.rename(site / "moved")], folder)
    assert copy.read_bytes() == whole


def test_the_doctor_and_a_backup_read_even_what_seems_untouched(worked):
    copy = only_copy(worked)
    Project.open(worked)
    status = copy.stat()
    zero_page(copy)
    os.utime(copy, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert copy.name in faults(worked)[0]
    with pytest.raises(DamageError, match=copy.name):
        backup(worked, worked.parent / "new.zip", with_photos=False)
    assert not (worked.parent / "new.zip").exists()


@pytest.mark.parametrize("name", ["assemble.json", "assemble-rules.lp", "cutouts"])
def test_the_doctor_finds_damage_to_what_a_run_makes_again(worked, name):
    cut_short(next((worked / name).iterdir())) if name == "cutouts" else empty(worked / name)
    assert ["recon assemble" in fault for fault in faults(worked)] == [True]


def test_damaged_matches_are_thrown_away_and_not_used(tmp_path):
    Cache(tmp_path, "model").write("rims", {"a": {"values": [7] * 5000}})
    zero_page(tmp_path / "matches.sqlite", (tmp_path / "matches.sqlite").stat().st_size // PAGE_BYTES - 1)
    with pytest.raises(ReconError, match="computes it again"):
        Cache(tmp_path, "model").read("rims", ["a"])
    assert Cache(tmp_path, "model").keys("rims") == set()


def test_without_a_backup_the_rest_can_be_kept(worked):
    for path in (worked / "decisions.sqlite", only_copy(worked), worked / ALIGNMENT):
        cut_short(path)
    assert "--accept-loss" in run("doctor", "--project", worked).output
    assert "now has no decisions" in run("doctor", "--accept-loss", "--project", worked).output
    work = read_work(worked)
    assert work["fragments"] == WORK["fragments"] and work["decisions"] == [] and work["pictures"][0][2] is None
    assert len(files_of(worked / "damaged")) == 5  # with the seal and the layout
    assert "odd.jpg" in succeed("backup", "--project", worked).splitlines()[1]


def test_an_older_copy_can_be_accepted_but_not_an_empty_catalogue(worked):
    older = (worked / "decisions.sqlite").read_bytes()
    work_on(worked, "lost")
    (worked / "decisions.sqlite").write_bytes(older)
    accept_loss(worked)
    assert len(DecisionStore(worked).all()) == len(WORK["decisions"]) and faults(worked) == []
    empty(worked / "project.sqlite")
    before = files_of(worked)
    with pytest.raises(ReconError, match="new project"):
        accept_loss(worked)
    assert files_of(worked) == before
