import csv
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recon.errors import ReconError
from recon.files import limits
from recon.files.table_words import INVENTORY_COLUMNS
from recon.files.user_tables import read_table
from recon.files.workbooks import write_workbook

COLUMNS = {"fragment": ("id",), "note": ()}
CELLS = st.text('ab ,;|"\néΩ', min_size=1).map(str.strip).filter(bool)


@given(
    st.lists(st.tuples(CELLS, CELLS), max_size=4),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from(["", "sep=;\r\n", "Finds, room 3; 2026\r\n\r\n"]),
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path_factory, rows, delimiter, encoding, title):
    path = tmp_path_factory.mktemp("table") / "finds.csv"
    with path.open("w", encoding=encoding, newline="") as file:
        file.write(title)
        csv.writer(file, delimiter=delimiter).writerows([(" ID", "Note ", ""), *rows, ("", "")])
    table = read_table(path, COLUMNS, ["fragment"])
    assert [(row.cells["fragment"], row.cells["note"]) for row in table.rows] == rows
    assert table.warnings == []


def test_an_unbreakable_space_is_a_space(tmp_path):
    (tmp_path / "a.csv").write_text("id,note\na,US\xa012\n", "utf-8")
    assert read_table(tmp_path / "a.csv", COLUMNS, ["fragment"]).rows[0].cells["note"] == "US 12"


def test_a_guessed_code_page_is_reported_and_can_be_named(tmp_path):
    (tmp_path / "a.csv").write_bytes("id;note\na;ώχρα\n".encode("cp1253"))
    assert "not UTF-8" in read_table(tmp_path / "a.csv", COLUMNS, ["fragment"]).warnings[0]
    assert read_table(tmp_path / "a.csv", COLUMNS, ["fragment"], "cp1253").rows[0].cells["note"] == "ώχρα"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n", "no row of headings"),
        ("id,note\na,red, flaking\n", "line 2: there are more cells"),
        ('id,note\na,x\nb,"red\nc,y\n', "line 3: a double quote"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, text, message):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(ReconError, match=message):
        read_table(tmp_path / "a.csv", COLUMNS, ["fragment"])


@pytest.mark.parametrize(
    "header",
    [
        "Fragment;Inventarnummer;Kontext;Bemerkung",
        "Frammento;N. inventario;US;Note",
        "FRAGMENT;N° d'inventaire;Contexte;Remarques",
        "Fragmento;Nº de inventario;UE;Observaciones",
        "ΘΡΑΥΣΜΑ;Αριθμός ευρετηρίου;Στρώμα;Παρατηρήσεις",
    ],
)
def test_headings_in_other_languages_are_read(tmp_path, header):
    (tmp_path / "a.csv").write_text(f"{header}\na;12;7;x\n", "utf-8")
    table = read_table(tmp_path / "a.csv", INVENTORY_COLUMNS, ["fragment"])
    assert (table.rows[0].cells, table.warnings) == (
        {"fragment": "a", "inventory": "12", "context": "7", "note": "x"},
        [],
    )


def test_two_note_columns_are_both_read_and_any_other_is_named(tmp_path):
    (tmp_path / "a.csv").write_text("id,fragment,note,Weight,Remarks,Empty\n1,a,red,30,flaking,\n")
    table = read_table(tmp_path / "a.csv", INVENTORY_COLUMNS, ["fragment"])
    assert table.rows[0].cells == {"fragment": "a", "note": "red; flaking"}
    assert 'not read: "id", "Weight".' in table.warnings[0]


@given(st.lists(st.tuples(CELLS, st.sampled_from(["=1+1", "007", "3-12", "é"])), max_size=3))
def test_text_goes_through_a_workbook_as_text(tmp_path_factory, rows):
    path = tmp_path_factory.mktemp("book") / "a.xlsx"
    write_workbook(path, {"finds": (["id", "note"], rows)})
    assert [tuple(row.cells.values()) for row in read_table(path, COLUMNS, ["fragment"]).rows] == rows


def test_a_workbooks_numbers_read_as_shown_and_other_sheets_are_named(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Room 3"])
    sheet = book.create_sheet("Finds")
    for row in (["Finds 2026"], [], ["id", "note"], ["a", 12.0], ["b", 7]):
        sheet.append(row)
    sheet["B5"].number_format = "000"
    book.save(tmp_path / "a.xlsx")
    table = read_table(tmp_path / "a.xlsx", COLUMNS, ["fragment"])
    assert [(row.line, row.cells["note"]) for row in table.rows] == [(4, "12"), (5, "007")]
    assert '"Sheet"' in table.warnings[0]


def test_an_oversized_table_is_refused_with_its_limit(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(100_000_000)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(limits.TABLE_BYTES + 1))
    (tmp_path / "long.csv").write_text("id\n" + "a\n" * (limits.TABLE_ROWS + 1))
    for name, limit in (("big.csv", "50 MB"), ("big.xlsx", "50 MB"), ("long.csv", "500,000 rows")):
        with pytest.raises(ReconError, match=f"{name} is over the limit of {limit}"):
            read_table(tmp_path / name, COLUMNS, ["fragment"])
