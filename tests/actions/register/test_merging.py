"""A merge adds what is missing, lists what differs, and changes nothing the second time."""

import shutil

import pytest

import recon
from recon.actions.backup import backup
from recon.actions.correct import outlines
from recon.actions.correct.cells import set_cells
from recon.actions.decide.ledger import Ledger
from recon.actions.merge.steps import merge, undo_merge
from recon.geometry.transforms import translation
from recon.project import Project
from recon.project.decisions import DecisionStore
from tests.actions.register.conftest import PIECES, add_photo, fragments_of
from tests.identity.crate import at, piece
from tests.project.releases import FORMAT_4, files_of


@pytest.fixture
def theirs(project):
    return shutil.copytree(project, project.with_name("theirs"))


def standing(project):
    decisions = DecisionStore(project, Project.open(project).fragments()).all()
    return [(one.kind, one.ids, one.author, one.time, one.note) for one in decisions if one.status == "in force"]


def merge_again(project, other):
    before = files_of(project)
    done, _ = merge(project, other)
    assert not done.changed and files_of(project) == before
    return done


def test_photos_are_matched_by_content_whatever_their_names(project, theirs, run):
    add_photo(project, "new.png", {PIECES[3]: at(0)})
    shutil.copy(project.parent / "more-project/scans/new.png", renamed := project.parent / "renamed.png")
    recon.ingest_photos(renamed, theirs, px_per_mm=2, jobs=1)
    add_photo(theirs, "new.png", {piece(9): at(2)})
    set_cells(theirs, ["renamed-01"], "box", "1"), set_cells(theirs, ["new-01"], "box", "2")
    Ledger.open(theirs, "Bea").never("renamed-01", "new-01", "too thick")
    untouched = files_of(theirs)
    assert "1 photo, 0 corrections, 2 cells of the register and 1 decision" in run("merge", str(theirs))
    boxes = {row["box"]: name for name, row in recon.load_register(project).items() if row}
    assert boxes == {1: "new-01", 2: "other_new-01"} and files_of(theirs) == untouched
    assert standing(project) == [("never", ["new-01", "other_new-01"], "Bea", standing(theirs)[0][3], "too thick")]
    assert fragments_of(project)["other_new-01"].area_mm2 == fragments_of(theirs)["new-01"].area_mm2
    assert not merge_again(project, theirs).disagreements


def test_disagreements_are_listed_until_the_user_settles_them_and_that_can_be_undone(project, theirs, run):
    for folder, name, mortar, kind, way in (
        (project, "Ada", "A", "reject", "top"),
        (theirs, "Bea", "B", "maybe", "left"),
    ):
        set_cells(folder, ["a-01"], "mortar" if name == "Ada" else "Malta", mortar)
        Ledger.open(folder, name).answer(kind, "a-01", "a-02", transform=translation(-50, 0))
        Ledger.open(folder, name).up("a-01", way)
        Ledger.open(folder, name).never("a-01", "a-03")
        outline = fragments_of(folder)["a-03"].outline
        outlines.redraw(folder, "a-03", outline + (1 if name == "Ada" else 2))

    def work():
        return standing(project), recon.load_register(project), fragments_of(project)["a-03"].outline.tolist()

    ours, listed = work(), merge_again(project, theirs).disagreements
    assert [one.subject for one in listed] == [
        *("The outline of a-03", "The mortar of a-01", "A decision on a-01 and a-02", "A decision on a-01")
    ]
    assert f'{listed[1].code}  The mortar of a-01. Here: "A". There: "B".' in run("merge", str(theirs))
    done, first = merge(project, theirs, [listed[1].code])
    assert len(done.disagreements) == 3 and recon.load_register(project)["a-01"] == {"mortar": "B"}
    _, second = merge(project, theirs, ["all"])
    assert [(one[0], one[2]) for one in standing(project)] == [("never", "Ada"), ("maybe", "Bea"), ("up", "Bea")]
    assert work()[2] != ours[2] and not merge_again(project, theirs).disagreements
    undo_merge(project, second, "Ada"), undo_merge(project, first, "Ada")
    assert work() == ours


def test_what_one_side_took_back_is_neither_revived_nor_dropped_silently(project):
    Ledger.open(project, "Ada").exclude("a-01"), Ledger.open(project, "Ada").exclude("a-02")
    set_cells(project, ["a-03"], "note", "wrong")
    theirs = shutil.copytree(project, project.with_name("theirs"))
    Ledger.open(project).undo([1]), Ledger.open(theirs).undo([2]), set_cells(project, ["a-03"], "note", "")
    assert [(one.ours, one.theirs) for one in merge_again(project, theirs).disagreements] == [
        *(("it was erased", '"wrong"'), ("it is undone", "it is in force"), ("it is in force", "it is undone"))
    ]


def test_a_backup_without_its_photo_names_it_and_what_is_no_project_is_refused(project, theirs, tmp_path):
    crate = add_photo(theirs, "new.png", {PIECES[3]: at(0)})
    Ledger.open(theirs).exclude("new-01")
    for name in ("thin", "full"):
        backup(theirs, tmp_path / f"{name}.zip", with_photos=name == "full")
    shutil.rmtree(crate.scans)
    photos, decisions = merge_again(project, tmp_path / "thin.zip").warnings
    assert "new.png" in photos and "--with-photos" in photos and "new-01 is excluded" in decisions
    assert recon.merge_project(project, tmp_path / "full.zip") == {} and standing(project) == standing(theirs)
    for wrong, said in (
        (project, "itself"),
        (tmp_path, "neither"),
        (project.parent / "scans/a.png", "not a whole backup"),
    ):
        with pytest.raises(recon.ReconError, match=said):
            merge(project, wrong)


def test_all_the_work_in_a_project_of_the_last_release_comes_into_an_empty_one(worked, tmp_path):
    folder = Project.create_or_open(tmp_path / "empty").folder
    done, _ = merge(folder, FORMAT_4 / "project")
    assert not done.disagreements and standing(folder) == standing(worked)
    assert recon.load_register(folder) == recon.load_register(worked)
    assert {name: one.in_use.id for name, one in fragments_of(folder).items()} == {
        name: one.in_use.id for name, one in fragments_of(worked).items()
    }
    assert not merge_again(folder, FORMAT_4 / "project").disagreements
