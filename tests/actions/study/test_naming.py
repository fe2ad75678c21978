import csv
import json
import shutil

import pytest

from recon.actions.backup import backup, restore_project
from recon.actions.merge.steps import merge, undo_merge
from recon.actions.study.material import Finds
from recon.actions.study.naming import edit_imprint, edit_plaque
from recon.errors import ReconError
from recon.project.study import read_study

NAME = "Ωμέγα <b>/1"


def names_in(project):
    return {one["id"]: one["plaque"] for one in json.loads((project / "results/layout.json").read_text())["fragments"]}


def test_a_name_shows_at_once_outlasts_a_fresh_run_and_can_be_undone(project, run):
    first = next(name for name, plaque in names_in(project).items() if plaque == "Plaque A")
    run("plaque", "name", first, NAME)
    named = names_in(project)
    assert named[first] == NAME
    assert json.dumps(NAME.split()[0])[1:-1] in (project / "results/report.html").read_text("utf-8")
    assert NAME in run("plaque", "list", "plaque a")
    run("export", "--format", "svg")
    assert (project / "exports/Ωμέγα_b_1.svg").exists()

    run("decide", "exclude", first)
    run("assemble", "--fresh")
    assert names_in(project) == named | {first: None}
    run("plaque", "undo")
    assert NAME not in names_in(project).values()


def test_no_name_goes_to_two_plaques(project, run):
    first, second, *_ = names_in(project)
    run("decide", "exclude", first)
    run("assemble")
    run("plaque", "name", second, "Swan")
    for taken in ("SWAN", "Plaque A"):
        with pytest.raises(ReconError, match="no name goes to two"):
            edit_plaque(Finds.open(project), first, {"name": taken}, "Ada")
    run("plaque", "name", first, "Feather")
    assert (names_in(project)[first], names_in(project)[second]) == ("Feather", "Swan")

    run("decide", "undo")
    assert "Feather has joined Swan, whose name goes on." in run("assemble")
    run("plaque", "name", second, "Feather")
    assert set(names_in(project).values()) == {"Feather"}


def test_the_study_is_backed_up_and_archived(project, run, tmp_path):
    run("plaque", "describe", "A", "=A swan", "--decor", "Black ground")
    run("about", "--site", "Villa")
    restore_project(backup(project, tmp_path, True).path, tmp_path / "restored")
    assert read_study(tmp_path / "restored") == read_study(project)
    run("export", "--format", "archive")
    with (project / "exports/archive/plaques.csv").open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    assert (row["plaque"], row["decor"], row["description"]) == ("Plaque A", "Black ground", "'=A swan")
    assert "Villa" in (project / "exports/archive/project.csv").read_text("utf-8")


def test_a_merge_fills_gaps_lists_disagreements_and_is_undone(project, tmp_path):
    other = shutil.copytree(project, tmp_path / "other")
    edit_plaque(Finds.open(project), "A", {"decor": "Ours"}, "Ada")
    edit_plaque(Finds.open(other), "A", {"name": "Swan", "decor": "Theirs"}, "Bea")
    edit_imprint(Finds.open(other), {"site": "Villa"}, "Bea")
    merged, receipt = merge(project, other)
    study = read_study(project)
    assert (study.said[1].names, study.said[1].decor, study.imprint.site) == (("Swan",), "Ours", "Villa")
    assert [one.theirs for one in merged.disagreements] == ['"Theirs"']
    assert not merge(project, other)[0].changed
    undo_merge(project, receipt, "Ada")
    assert read_study(project).said[1].names == ()
