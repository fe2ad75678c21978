"""A workbook is read as it looks."""

import re
import zipfile
from datetime import date

import openpyxl
import pytest
from openpyxl.styles import PatternFill
from openpyxl.worksheet.filters import AutoFilter
from openpyxl.worksheet.table import Table

from recon.errors import ReconError
from recon.files.table_words import INVENTORY_COLUMNS
from recon.files.user_tables import read_table


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    for row in (["fragment", "inventory", "context", "note"], ["a", "A", "1"], ["b", "B", "2"], ["c", "C", "3"]):
        book.active.append(row)
    return book


@pytest.fixture
def read(book, tmp_path):
    """`edits` are patterns and their replacements in the workbook's XML, for what openpyxl does not write."""

    def save_and_read(*edits):
        book.save(tmp_path / "plain.xlsx")
        with zipfile.ZipFile(tmp_path / "plain.xlsx") as plain, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as edited:
            for name in plain.namelist():
                text = plain.read(name).decode()
                for pattern, replacement in edits:
                    text = re.sub(pattern, replacement, text)
                edited.writestr(name, text)
        return read_table(tmp_path / "a.xlsx", INVENTORY_COLUMNS, ["fragment"])

    return save_and_read


def column(table, name):
    return [row.cells.get(name) for row in table.rows]


def test_number_formats_show(book, read):
    for cell, value, code in (("B2", 31, '"V-"000'), ("B3", 1987012, '0000"/"000'), ("B4", 4.5, "#,##0.00;@")):
        book.active[cell], book.active[cell].number_format = value, code
    assert column(read(), "inventory") == ["V-031", "1987/012", "4.50"]


@pytest.mark.parametrize("as_text", [False, True], ids=["stored as days", "stored as text"])
def test_dates_show_and_are_named_except_in_notes(book, read, as_text):
    book.iso_dates = as_text
    for cell, code in (("B2", "d-mmm"), ("D3", "dd.mm.yyyy"), ("D4", "mm-dd-yy")):
        book.active[cell], book.active[cell].number_format = date(2026, 12, 3), code
    table = read()
    assert column(table, "inventory")[0] == "3-Dec" and column(table, "note") == ["", "03.12.2026", "2026-12-03"]
    assert "dates" in table.warnings[0] and table.warnings[0].endswith('(1):\n  line 2: inventory "3-Dec"')


def test_a_merged_cell_holds_for_each_of_its_rows_and_hides_what_it_covers(book, read):
    table = read(("</sheetData>", '</sheetData><mergeCells><mergeCell ref="C2:D3"/></mergeCells>'))
    assert column(table, "context") == ["1", "1", "3"] and column(table, "note") == ["", "", ""]


def test_a_merged_cell_as_large_as_the_sheet_costs_nothing(book, read):
    table = read(("</sheetData>", '</sheetData><mergeCells><mergeCell ref="C3:XFD1048576"/></mergeCells>'))
    assert column(table, "context") == ["1", "2", "2"]


def test_empty_cells_with_a_colour_do_not_count_against_the_limits(book, read):
    for cell in ("XFD1", "A1048576"):
        book.active[cell].fill = PatternFill("solid", fgColor="FFFF00")
    assert column(read(), "inventory") == ["A", "B", "C"]
    book.active["XFD1"] = "x"
    with pytest.raises(ReconError, match="over the limit"):
        read()


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_named_and_never_read(book, read, state):
    new = book.create_sheet("new")
    new.append(["fragment", "inventory"])
    new.append(["a", "N"])
    book.worksheets[0].sheet_state, book.active = state, 1
    table = read()
    assert column(table, "inventory") == ["N"] and '"Sheet" (hidden)' in table.warnings[0]
    new["A1"] = "x"
    with pytest.raises(ReconError, match=r'no row of headings.*"Sheet" \(hidden\)'):
        read()


def test_of_two_like_sheets_the_one_that_opens_is_read(book, read):
    book.active = book.copy_worksheet(book.active)
    book.active["B2"] = "N"
    assert column(read(), "inventory")[0] == "N"


def test_a_row_hidden_by_hand_is_named_and_not_read(book, read):
    book.active.row_dimensions[3].hidden = True
    table = read()
    assert column(table, "fragment") == ["a", "c"] and "hidden, and were not read: 3." in table.warnings[0]


@pytest.mark.parametrize("in_table", [False, True])
def test_a_row_that_a_filter_hides_is_named_and_read(book, read, in_table):
    book.active.row_dimensions[3].hidden, chosen = True, AutoFilter("A1:D4")
    chosen.add_filter_column(0, ["a", "c"])
    if in_table:
        book.active.add_table(Table(displayName="finds", ref="A1:D4", autoFilter=chosen))
    else:
        book.active.auto_filter = chosen
    table = read()
    assert column(table, "fragment") == ["a", "b", "c"] and "a filter hides" in table.warnings[0]


def test_a_hidden_column_gives_way_to_a_visible_one_or_is_named(book, read):
    book.active["E1"], book.active["E2"] = "Inv. no", "N"
    book.active.column_dimensions.group("B", "C", hidden=True)
    table = read()
    assert column(table, "inventory") == ["N", "", ""] and column(table, "context") == ["1", "2", "3"]
    assert 'hidden, and were read all the same: "context".' in table.warnings[0]


def test_errors_and_formulas_that_were_never_computed_are_no_values(book, read):
    book.active["B2"], book.active["B3"], book.active["B4"] = "#REF!", "=A1", "=A2"
    table = read((r"<f>A2</f><v ?/?>(</v>)?", "<f>A2</f><v>0</v>"))  # as XlsxWriter leaves it
    assert column(table, "inventory") == [None] * 3
    never = "a formula that was never computed"
    assert [row.unreadable["inventory"] for row in table.rows] == ["the error #REF!", never, never]


def test_a_computed_formula_gives_its_result_even_if_that_is_nothing(book, read):
    book.active["B2"], book.active["B3"], book.active["B4"] = "=A1", "=A2", "=A3"
    table = read(
        (r"><f>A1</f><v ?/?>(</v>)?", ' t="str"><f>A1</f><v>V 1</v>'),
        (r"><f>A2</f>", ' t="str"><f>A2</f>'),
        (r"<f>A3</f><v ?/?>(</v>)?", "<f>A3</f><v>0</v>"),
        (' fullCalcOnLoad="1"', ""),
    )
    assert column(table, "inventory") == ["V 1", "", "0"]


def test_an_error_is_one_in_a_csv_file_too(tmp_path):
    (tmp_path / "a.csv").write_text("fragment;inventory;note\na;#NV;#7\n")
    (row,) = read_table(tmp_path / "a.csv", INVENTORY_COLUMNS, ["fragment"]).rows
    assert (row.cells, row.unreadable) == ({"fragment": "a", "note": "#7"}, {"inventory": "the error #NV"})
