import csv
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from recon.files.csv_tables import as_text, original_text, write_csv
from recon.render.joins_table import write_joins
from recon.render.shortlist import worth_trying
from tests.builders import build_wall
from tests.render.readers import read_csv


@pytest.mark.parametrize("text", ["=1+1", "+39", "-x", "@SUM(A1)", " =1", "\t=1", "\r=1"])
def test_a_formula_is_disarmed(text):
    assert as_text(text) == "'" + text


@pytest.mark.parametrize("text", ["007", "3-12", "1/2", "mar-01", "1E5", "12:30", "1234567890123456789", "TRUE"])
def test_what_excel_would_convert_is_kept_as_text(text):
    assert as_text(text) == "\t" + text


@pytest.mark.parametrize("text", ["tray_001-03", '<b>"x"', "壁画", "may", "e5", "INV 12", ""])
def test_other_text_is_unchanged(text):
    assert as_text(text) == text


@given(st.lists(st.text('=+-@ 01e,;"\n\ré壁', min_size=1), min_size=2, max_size=2), st.booleans())
def test_any_text_comes_back(tmp_path_factory, texts, semicolons):
    path = tmp_path_factory.mktemp("csv") / "table.csv"
    write_csv(path, ["a", "b"], [texts], semicolons=semicolons)
    with path.open(encoding="utf-8-sig", newline="") as file:
        cells = list(csv.reader(file, delimiter=";" if semicolons else ","))[1]
    assert list(map(original_text, cells)) == texts
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in cells)


def test_numbers_stay_numbers_in_either_convention(tmp_path):
    path = tmp_path / "table.csv"
    write_csv(path, "abcd", [[-1.5, None, True, "é"]])
    assert path.read_bytes() == "\ufeffa,b,c,d\r\n-1.5,,yes,é\r\n".encode()
    write_csv(path, "abcd", [[-1.5, None, True, "1.5 mm"]], semicolons=True)
    assert path.read_bytes() == "\ufeffa;b;c;d\r\n-1,5;;yes;1.5 mm\r\n".encode()


def test_joins_come_first_then_suggestions_each_ranked(tmp_path):
    wall = build_wall()
    write_joins(tmp_path / "joins.csv", wall.layout, wall.fragments)
    rows = read_csv(tmp_path / "joins.csv")
    assert [row["rank"] for row in rows] == list("1234567")
    assert [row["status"] for row in rows] == ["joined"] * 5 + ["to try"] * 2
    probabilities = [float(row["probability"]) for row in rows]
    assert probabilities == sorted(probabilities, reverse=True)
    assert {(row["group_a"], row["in_loop"]) for row in rows[:5]} == {("1", "yes"), ("2", "no")}
    assert (rows[0]["evidence"], rows[0]["seam_mm"]) == ("the colours agree", "35.0")


def test_only_the_best_suggestions_between_groups_are_worth_trying():
    layout = build_wall().layout
    between = layout.suggestions[-1]
    within = replace(layout.joins[0], joined=False)
    rivals = [replace(between, probability=n / 10) for n in range(8)]
    chosen = worth_trying(replace(layout, suggestions=(within, *rivals)))
    assert [each.probability for each in chosen] == [0.7, 0.6, 0.5, 0.4, 0.3]
