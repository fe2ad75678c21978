"""`format-4` holds a project and backups that 22e347b made, and `work.json`: how that release read them."""

import shutil
import sqlite3
import zipfile
from contextlib import closing
from dataclasses import replace

import numpy as np

from recon.actions.assemble.options import AssembleOptions
from recon.actions.assemble.steps import assemble
from recon.actions.backup import restore
from recon.actions.correct import outlines, sightings
from recon.actions.ingest.steps import ingest
from recon.geometry.transforms import apply
from recon.project import Project
from recon.project.decisions import load_constraints
from tests.project.damage import dump, faults
from tests.project.readings import read_work
from tests.project.releases import FORMAT_1, FORMAT_4, WORK, lay_out
from tests.project.states import state


def test_it_has_every_kind_that_the_release_had(released):
    def kinds(file, table):
        with closing(sqlite3.connect(released / file)) as database:
            return " ".join(kind for (kind,) in database.execute(f"SELECT DISTINCT kind FROM {table} ORDER BY kind"))

    assert kinds("project.sqlite", "corrections") == "drop redraw restore split"
    assert kinds("project.sqlite", "statements") == "back beside different loose same unsure use within"
    assert (
        kinds("decisions.sqlite", "decision")
        == "accept edge exclude lock maybe misplace never place reject together up"
    )


def test_it_opens_whole_after_a_backup_of_its_own_format(released, tmp_path):
    assert read_work(released) == WORK
    with zipfile.ZipFile(released / "backups" / "format-4.zip") as archive:
        for name in ("project.sqlite", "decisions.sqlite"):
            assert dump(archive.extract(name, tmp_path)) == dump(
                shutil.copy(FORMAT_4 / "project" / name, tmp_path / "stored")
            )


def assert_assembles_to_its_decisions(folder):
    layout = assemble(folder, replace(AssembleOptions.recalled(folder), jobs=1)).layout
    constraints, placed = load_constraints(folder), layout.placements
    outline = {one.id: one.outline for one in Project.open(folder).fragments()}
    joined = {frozenset((join.a, join.b)) for join in layout.joins}

    def miss(transform, wanted, name):
        return np.hypot(*(apply(transform, outline[name]) - apply(wanted, outline[name])).T).mean()

    def holds(pair):
        a, b = placed[pair.a], placed[pair.b]
        return a.group == b.group and miss(np.linalg.solve(a.transform, b.transform), pair.transform, pair.b) < 5

    assert constraints.accepted and all(map(holds, constraints.accepted))
    assert constraints.rejected and not any(map(holds, constraints.rejected))
    assert constraints.excluded and not any(one.fragment in pair for one in constraints.excluded for pair in joined)
    assert faults(folder) == []
    return layout, joined


def test_its_backup_restores_to_the_same_project(worked):
    folder = worked.parent / "restored"
    assert restore(FORMAT_4 / "backup.zip", folder) == []
    assert read_work(folder) == WORK and faults(folder) == []
    assert state(folder)[0] == state(worked)[0]


def test_it_assembles_to_its_decisions_on_its_old_picture(released):
    layout, joined = assert_assembles_to_its_decisions(released)
    assert {"odd-01", "odd-02"} not in joined
    assert "tray_001-01" in {place.fragment for place in layout.places if place.chosen}
    work = read_work(released)
    assert all(work[part] == WORK[part] for part in ("fragments", "decisions", "poses", "options", "rules", "pictures"))


def test_ingesting_it_again_loses_nothing(released):
    before = {one.id: one.outline for one in Project.open(released).fragments()}
    ingest([released.parent / "scans"], released)
    assert any(not np.array_equal(one.outline, before[one.id]) for one in Project.open(released).fragments())
    work = read_work(released)
    registers = [{name: one["register"] for name, one in each["fragments"].items()} for each in (work, WORK)]
    assert registers[0] == registers[1] and work["decisions"] == WORK["decisions"]
    assert work["set aside"] == WORK["set aside"]


def test_its_corrections_and_statements_can_still_be_taken_back(worked):
    assert [one.kind for one in sightings.undo(worked, [16])] == ["loose"]
    outlines.reset(worked, "odd")
    assert "odd-03" in read_work(worked)["fragments"]


def test_its_backup_of_the_release_before_restores_and_assembles(tmp_path):
    project = lay_out(FORMAT_1, tmp_path)
    restore(FORMAT_4 / "format-1.zip", tmp_path / "restored")
    assert read_work(tmp_path / "restored") == read_work(project)
    ingest([tmp_path / "scans"], tmp_path / "restored")
    assert_assembles_to_its_decisions(tmp_path / "restored")
