import openpyxl
import pypdf

from recon.actions.decide.ledger import Ledger
from recon.actions.find.bench_sheet import last_bench_sheet
from recon.actions.review import Workbench
from tests.actions.find.conftest import run
from tests.workbench.conftest import in_force


def test_the_sheet_has_each_pair_once_and_its_answers_come_back(loose, wall):
    assert "6 pairs most worth trying, on 2 pages" in run(loose, "bench", "--best", 6).output
    book = openpyxl.load_workbook(path := loose / "exports" / "bench-sheet.xlsx")
    header, *rows = book["bench"].iter_rows()
    cells = [{name.value: cell for name, cell in zip(header, row, strict=True)} for row in rows]
    firsts = [row for row in cells if row["entry"].value.endswith("a")]
    pairs = [(row["a"].value, row["b"].value) for row in firsts]
    assert len(set(map(frozenset, pairs))) == 6 and pairs == sorted(pairs)
    printed = "".join(page.extract_text() for page in pypdf.PdfReader(path.with_suffix(".pdf")).pages)
    assert all(row["entry"].value in printed and wall.fragments[row["a"].value].name in printed for row in cells)
    assert [mark for mark, _ in last_bench_sheet(Workbench(loose))] == [row["entry"].value for row in cells]

    for row, word in zip(firsts, ("yes", "no", "elsewhere", "never"), strict=False):
        row["decision"].value = word
    book.save(path)
    for _ in range(2):
        assert "not read" not in run(loose, "decide", "import", path).output
        said = [(one.kind, pairs.index(tuple(one.ids))) for one in in_force(loose)]
        assert said == [("accept", 0), ("reject", 1), ("reject", 2), ("join", 2), ("never", 3)]


def test_what_was_kept_for_trying_comes_before_the_rest(loose, wall):
    join, ledger = wall.joins[0], Ledger.open(loose)
    for one in ledger.suggested(join.a, join.b)[:2]:
        ledger.answer("maybe", join.a, join.b, "ask Ben", one.transform)
    assert "1 pair that you kept for trying" in run(loose, "bench").output
    assert [(mark, {one.a, one.b}) for mark, one in last_bench_sheet(Workbench(loose))] == [
        (mark, {join.a, join.b}) for mark in ("1a", "1b")
    ]
