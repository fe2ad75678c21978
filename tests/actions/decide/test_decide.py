import csv

import pytest
from typer.testing import CliRunner

from recon.actions.decide.ledger import Ledger
from recon.actions.ingest.options import IngestOptions
from recon.actions.ingest.steps import ingest
from recon.actions.review import Workbench
from recon.cli import app
from recon.errors import ContradictionError, ReconError
from recon.project.decisions import DecisionStore, load_constraints
from recon.render.positions import position_cell
from tests.workbench.conftest import FORMULA, MARKUP, holds, joined_pairs


def decide(project, *arguments):
    result = CliRunner().invoke(app, ["decide", *map(str, arguments), "--project", project], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def test_a_rejected_join_stays_away_through_a_new_ingest_and_returns_on_undo(project, find):
    bench = Workbench(project)
    best = bench.snapshot().layout.joins[0]
    assert "Saved decision 1" in decide(project, "reject", best.a, best.b)
    bench.solve()
    assert not holds(project, best)
    ingest([find / "scans"], project, IngestOptions(px_per_mm=4))
    bench.solve()
    assert not holds(project, best)
    decide(project, "undo")
    bench.solve()
    assert holds(project, best)


def test_an_accepted_join_holds_against_the_evidence(project):
    bench = Workbench(project)
    joined, suggestions = joined_pairs(project), bench.snapshot().layout.suggestions
    touching = joined + [{one.a, one.b} for one in suggestions if one.probability > 0.5]
    false = next(one for one in suggestions if {one.a, one.b} not in touching)
    assert not holds(project, false)
    position = position_cell(bench.shapes.fragments[false.a], bench.shapes.fragments[false.b], false.transform)
    decide(project, "accept", false.b, false.a, "--position", position)
    bench.solve()
    assert holds(project, false)


def test_an_excluded_fragment_and_a_marked_edge_join_nothing(project):
    before = joined_pairs(project)
    excluded, edged = sorted(before[0])
    decide(project, "exclude", excluded)
    ledger = Ledger.open(project)
    for side in range(len(ledger.find(edged).sides)):
        ledger.edge(edged, side)
    assert "wall's edge" in decide(project, "edge", edged, "top")
    Workbench(project).solve()
    assert joined_pairs(project)
    assert not {excluded, edged} & set().union(*joined_pairs(project))


def test_contradictory_decisions_are_named_and_kept(project):
    (a, b), *others = joined_pairs(project)
    decide(project, "accept", *next(pair for pair in others if not pair & {a, b}))
    decide(project, "lock", a)
    warning = decide(project, "reject", a, b)
    named = [line.split()[0] for line in warning.split("cannot all hold")[1].splitlines() if line.startswith(" ")]
    assert named == ["2", "3"]
    with pytest.raises(ContradictionError):
        Workbench(project).solve()
    assert [decision.status for decision in DecisionStore(project).all()] == ["in force"] * 3
    assert "cannot" not in decide(project, "undo", 2)


def test_the_list_shows_author_note_and_history(ingested):
    decide(ingested, "exclude", FORMULA, "--author", "[red]Ada", "--note", "first")
    decide(ingested, "note", 1, MARKUP)
    assert "[red]Ada" in decide(ingested, "list") and MARKUP in decide(ingested, "list")
    decide(ingested, "undo")
    assert "No decisions" in decide(ingested, "list")
    assert "[undone]" in decide(ingested, "list", "--all")


def test_answers_need_a_layout(ingested):
    with pytest.raises(ReconError, match="recon assemble"):
        decide(ingested, "accept", FORMULA, f"{MARKUP}02")


def test_joins_csv_with_a_decision_column_is_imported_once(project, tmp_path):
    with (project / "results" / "joins.csv").open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    answers = [["Yes", "très sûr"], ["", ""], ["maybe", ""]]
    with (tmp_path / "sheet.csv").open("w", encoding="utf-16", newline="") as file:
        filled = [row + answer for row, answer in zip(rows, answers, strict=False)]
        csv.writer(file, delimiter=";").writerows([["Room 4"], [*header, "Decision", "Note"], *filled])
    decide(project, "import", tmp_path / "sheet.csv")
    assert "2 of the 2 rows" in decide(project, "import", tmp_path / "sheet.csv")
    assert [(one.kind, one.note) for one in DecisionStore(project).all()] == [("accept", "très sûr"), ("maybe", "")]
    assert [load_constraints(project).accepted[0].a] == rows[0][1:2]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("perhaps,{a},{b}", "not a decision"),
        ("no,{a},", "two fragments"),
        ("no,{a},x9", "x9"),
        ("no,{b},{a}", "Line 2"),
    ],
)
def test_one_bad_row_stops_the_whole_import(project, tmp_path, row, message):
    a, b = joined_pairs(project)[0]
    (tmp_path / "sheet.csv").write_text(f"decision,a,b\nyes,{a},{b}\n{row.format(a=a, b=b)}\n", encoding="utf-8")
    with pytest.raises(ReconError, match=f"line 3: .*{message}"):
        decide(project, "import", tmp_path / "sheet.csv")
    assert DecisionStore(project).all() == []


def test_a_new_layout_is_shown_while_the_report_still_says_that_it_is_out_of_date(project):
    bench, seen = Workbench(project), []
    best, mark = bench.snapshot().layout.joins[0], project / "results" / "report-pictures" / "state.js"
    bench.ledger().answer("reject", best.a, best.b)
    bench.solve(show=lambda _: seen.append((holds(project, best), bench.snapshot().outdated, bool(mark.read_bytes()))))
    assert seen == [(False, False, True)] and not mark.read_bytes()
