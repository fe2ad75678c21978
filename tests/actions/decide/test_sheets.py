"""Decisions from spreadsheets: what the user said is what is recorded."""

import csv
import re
from collections import Counter
from dataclasses import replace

import openpyxl
import pytest
from typer.testing import CliRunner

from recon.actions.decide.ledger import Ledger
from recon.actions.review import Workbench
from recon.cli import app
from recon.errors import ReconError
from recon.project.decisions import DecisionStore, load_constraints
from recon.render.joins_table import write_joins
from recon.review.shapes import Shapes
from tests.actions.decide.test_decide import decide
from tests.workbench.conftest import joined_pairs


def kinds(project):
    return [(one.kind, one.status) for one in DecisionStore(project).all()]


@pytest.fixture
def two_positions(project, tmp_path):
    """Two suggestions for one pair, and a function that writes their rows of joins.csv with answers."""
    ledger = Ledger.open(project)
    layout = ledger.layout
    counts = Counter((one.a, one.b) for one in layout.suggestions)
    both = ledger.suggested(*next(pair for pair, count in counts.items() if count > 1))[:2]
    listed = [replace(one, joined=True, probability=0.9 - n / 10) for n, one in enumerate(both)]
    write_joins(tmp_path / "all.csv", replace(layout, suggestions=listed), ledger.fragments.values())
    header, *rows = csv.reader((tmp_path / "all.csv").read_text("utf-8-sig").splitlines())

    def sheet(*answers, columns=None):
        with (tmp_path / "sheet.csv").open("w", encoding="utf-8", newline="") as file:
            lines = zip(("decision", *answers), (header, *rows), strict=True)
            csv.writer(file).writerows([answer, *row[:columns]] for answer, row in lines)
        return tmp_path / "sheet.csv"

    return both, sheet


def is_at(project, pair, suggestion):
    shapes, a, b = Shapes(list(Ledger.open(project).fragments.values())), suggestion.a, suggestion.b
    poses = (shapes.relative_pose(a, b, one.transform) for one in (pair, suggestion))
    return (pair.a, pair.b) == (a, b) and next(poses).distance(next(poses), shapes.diameter[b]) < 0.1


@pytest.mark.parametrize("columns", [None, -1], ids=["with positions", "as an earlier release wrote it"])
def test_each_row_names_its_own_position(project, two_positions, columns):
    (first, second), sheet = two_positions
    decide(project, "import", sheet("nein", "sì", columns=columns))
    constraints = load_constraints(project)
    assert is_at(project, *constraints.rejected, first) and is_at(project, *constraints.accepted, second)


def test_a_position_outlives_its_suggestion(project, two_positions):
    (_, second), sheet = two_positions
    (project / "results" / "layout.json").unlink()
    decide(project, "import", sheet("", "oui"))
    assert is_at(project, *load_constraints(project).accepted, second)


def test_an_old_sheet_does_not_overrule_a_later_answer(project, tmp_path):
    a, b = joined_pairs(project)[0]
    (tmp_path / "sheet.csv").write_text(f"decision,a,b\nyes,{a},{b}\n", "utf-8")
    decide(project, "import", tmp_path / "sheet.csv")
    decide(project, "reject", a, b)
    assert "line 2: the later decision 2 stands" in decide(project, "import", tmp_path / "sheet.csv")
    assert kinds(project) == [("accept", "replaced"), ("reject", "in force")]


def test_no_to_a_pair_that_was_never_suggested_means_never(project, tmp_path):
    a, b = joined_pairs(project)[0]
    decide(project, "exclude", a)
    Workbench(project).solve()
    numbers = [Ledger.open(project).find(name).inventory.replace('"', '""') for name in (a, b)]
    (tmp_path / "sheet.csv").write_bytes('απόφαση;a;b;note\nόχι;"{}";"{}";ώχρα\n'.format(*numbers).encode("cp1253"))
    decide(project, "import", tmp_path / "sheet.csv", "--encoding", "cp1253")
    assert [(one.kind, one.note) for one in DecisionStore(project).all()[1:]] == [("never", "ώχρα")]


def export(project, *words):
    return CliRunner().invoke(app, ["export", *words, "--project", project], catch_exceptions=False).output


def test_an_exported_workbook_comes_back_and_the_next_export_follows_it(project):
    export(project, "--format", "xlsx")
    book = openpyxl.load_workbook(project / "exports" / "results.xlsx")
    book["joins"]["Z1"], book["joins"]["Z2"] = "Entscheidung", False
    refused = {book["joins"][cell].value for cell in ("B2", "C2")}
    book.save(project / "answers.xlsx")
    decide(project, "import", project / "answers.xlsx")
    state = project / "results" / "report-pictures" / "state.js"
    assert refused in joined_pairs(project) and "outdated" in state.read_text()
    assert "brought up to date" in export(project, "--format", "csv")
    assert refused not in joined_pairs(project) and state.read_text() == ""
    exported, shown = (
        (project / name / "joins.csv").read_text("utf-8").splitlines() for name in ("exports", "results")
    )
    assert exported == shown


def test_a_group_that_a_decision_has_changed_is_not_exported_under_its_old_number(project):
    decide(project, "exclude", min(joined_pairs(project)[0]))
    with pytest.raises(ReconError, match="changed group 1"):
        export(project, "--format", "svg", "--group", "1")
    export(project, "--format", "svg", "--group", "1")
    layout = Ledger.open(project).layout
    assert (project / "exports" / "group-001.svg").read_text("utf-8").count("<polygon") == len(layout.groups[1])
    assert f"{len(layout.groups[1])} of 8 fragments" in (project / "results" / "report.html").read_text("utf-8")


@pytest.mark.parametrize("kind", ["png", "tiff", "ora", "svg", "dxf", "pdf"])
def test_every_drawn_export_can_carry_inventory_numbers(project, tmp_path, kind):
    sizes = []
    for labels in ("none", "inventory"):
        export(project, "--format", kind, "--labels", labels, "--out", str(tmp_path / f"{labels}.{kind}"))
        sizes.append((tmp_path / f"{labels}.{kind}").stat().st_size)
    assert abs(sizes[1] - sizes[0]) > 50
    if kind in ("svg", "dxf"):
        assert re.search(r"[>\n]=1\+1[<\n]", (tmp_path / f"inventory.{kind}").read_text("utf-8"))
