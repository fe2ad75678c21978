"""Decisions as the rows of a spreadsheet. `joins.csv` with a decision column added is one."""

from dataclasses import dataclass
from pathlib import Path
from typing import cast

from recon.errors import ReconError
from recon.files.table_lines import Remarks, quote
from recon.files.table_words import ANSWERS, DECISION_COLUMNS, ELSEWHERE, plain
from recon.files.user_tables import read_table
from recon.project.decisions import Kind

_KINDS = {plain(word): cast(Kind, kind) for kind, words in ANSWERS.items() for word in (kind, *words)}
_ELSEWHERE = set(map(plain, ELSEWHERE))


@dataclass(frozen=True)
class DecisionRow:
    line: int
    kind: Kind
    a: str
    b: str
    note: str
    author: str
    position: str  # as `recon.render.positions` writes it
    measures: tuple[float, float] | None  # the seam's length and gap, which tell the position in an older sheet


def read_decision_rows(path: Path, encoding: str | None = None) -> tuple[list[DecisionRow], Remarks, list[str]]:
    """The sound rows that have a decision, what is wrong with the others, and any warnings about the file."""
    table, rows, wrong = read_table(path, DECISION_COLUMNS, ("decision", "a", "b"), encoding), [], Remarks(path)
    for row in table.rows:
        word, a, b, note, author, position, seam, gap = (row.cells.get(name, "") for name in DECISION_COLUMNS)
        if not word and "decision" not in row.unreadable:
            continue
        is_elsewhere = plain(word) in _ELSEWHERE
        kind: Kind | None = "join" if is_elsewhere else _KINDS.get(plain(word))
        if row.unreadable:
            column, held = next(iter(row.unreadable.items()))
            wrong.add(row.line, f"The cell under {column} holds {held}. Mend it in Excel, and save.")
        elif kind is None:
            wrong.add(row.line, f"{quote(word)} is not a decision. Write accept, reject, maybe, never or exclude.")
        elif not a or bool(b) == (kind == "exclude"):
            needed = "a fragment under a, and none under b" if kind == "exclude" else "two fragments"
            wrong.add(row.line, f"{kind} needs {needed}.")
        else:
            kinds: list[Kind] = ["reject", kind] if is_elsewhere and position else [kind]
            rows += [DecisionRow(row.line, one, a, b, note, author, position, _measures(seam, gap)) for one in kinds]
    if not rows and not wrong:
        raise ReconError(
            " ".join([f"{path} has nothing in its decision column.", *table.warnings]),
            "Write accept, reject or maybe there.",
        )
    return rows, wrong, table.warnings


def _measures(seam: str, gap: str) -> tuple[float, float] | None:
    try:
        return float(seam.replace(",", ".")), float(gap.replace(",", "."))
    except ValueError:
        return None
