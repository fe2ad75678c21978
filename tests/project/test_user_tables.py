import csv

import pytest
from hypothesis import given
from hypothesis import strategies as st

from recon.errors import ReconError
from recon.user_tables import read_table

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
        ("id,fragment\na,b\n", "both mean fragment"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, text, message):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(ReconError, match=message):
        read_table(tmp_path / "a.csv", COLUMNS, ["fragment"])
