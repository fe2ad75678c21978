"""A sheet of answers is checked as a whole, and is previewed and undone as an inventory is."""

import pytest

from recon.core.names import Names
from recon.errors import ReconError
from recon.project.decisions import DecisionStore

SHEET = "decision,a,b,note\nnever,tray-01,tray-02,\nexclude,Tablet 7.png,,modern\n"


def standing(project):
    return [(one.kind, one.note) for one in DecisionStore(project).all() if one.status == "in force"]


def test_every_kind_of_wrong_row_is_named_at_once(project, run):
    rows = ["perhaps,tray-01,tray-02", "never,tray-01,tray-02", "never,tray-01,tray-09", "#N/A,tray-01,tray-03"]
    rows += ["accept,tray-01,", "never,tray-03,tray-03", "exclude,tray.jpg,"]
    with pytest.raises(ReconError, match="6 rows are wrong") as refusal:
        run("decide", "import", "\n".join(["decision,a,b", *rows]))
    causes = ['2: "perhaps"', "4: The project has no", "5: The cell under decision", "6: accept needs two"]
    causes += ["7: tray-03 cannot join itself", '8: "tray.jpg" names 3 fragments']
    for line, cause in zip(refusal.value.problem.splitlines()[1:], causes, strict=True):
        assert line.startswith(f"  line {cause}")
    assert standing(project) == []


def test_of_thousands_of_wrong_rows_only_the_first_few_are_worded(run, monkeypatch):
    asked = []
    monkeypatch.setattr(Names, "hint", lambda _, name: asked.append(name) or "")
    with pytest.raises(ReconError, match=r"(?s)3,000 rows are wrong.*and 2,990 more") as refusal:
        run("decide", "import", "decision,a,b\n" + "".join(f"no,x{number},y\n" for number in range(3_000)))
    assert len(asked) == 10 and len(str(refusal.value).splitlines()) == 12


def test_answers_are_previewed_imported_undone_and_imported_again(project, run):
    run("correct", "number", "tray-01", "V 1")
    assert 'V 1 (tray-01) and tray-02: decision "never"' in run("decide", "import", SHEET, "--preview")
    assert standing(project) == []
    assert 'Tablet_7-01: decision 2 "exclude"' in run("decide", "import", SHEET)
    run("imports", "undo")
    assert standing(project) == []
    assert "left out" not in run("decide", "import", SHEET)
    assert standing(project) == [("never", ""), ("exclude", "modern")]


def test_a_note_that_a_sheet_replaces_is_listed_and_comes_back(project, run):
    run("decide", "exclude", "Tablet_7-01", "--note", "cement")
    assert 'note "cement" by "modern"' in run("decide", "import", SHEET)
    run("imports", "undo")
    assert standing(project) == [("exclude", "cement")]
