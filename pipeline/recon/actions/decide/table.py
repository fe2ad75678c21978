"""Decisions as the rows of a spreadsheet. `joins.csv` with a decision column added is one."""

from dataclasses import dataclass
from pathlib import Path
from typing import cast

from recon.errors import ReconError
from recon.files.table_words import ANSWERS, DECISION_COLUMNS, plain
from recon.files.user_tables import read_table
from recon.project.decisions import Kind

_KINDS = {plain(word): cast(Kind, kind) for kind, words in ANSWERS.items() for word in (kind, *words)}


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


def read_decision_rows(path: Path, encoding: str | None = None) -> tuple[list[DecisionRow], list[str]]:
    """The rows that have a decision, and any warnings about the file."""
    table, rows = read_table(path, DECISION_COLUMNS, ("decision", "a", "b"), encoding), []
    for row in table.rows:
        word, a, b, note, author, position, seam, gap = (row.cells.get(name, "") for name in DECISION_COLUMNS)
        if not word:
            continue
        kind = _KINDS.get(plain(word))
        if kind is None:
            problem, remedy = f'"{word[:40]}" is not a decision.', "Write accept, reject, maybe, never or exclude."
        elif not a or bool(b) == (kind == "exclude"):
            problem = (
                f"{kind} needs {'a fragment under a, and none under b' if kind == 'exclude' else 'two fragments'}."
            )
            remedy = "Correct the row."
        else:
            rows.append(DecisionRow(row.line, kind, a, b, note, author, position, _measures(seam, gap)))
            continue
        raise ReconError(f"{path}, line {row.line}: {problem}", f"{remedy} Nothing was imported.")
    if not rows:
        raise ReconError(f"{path} has nothing in its decision column.", "Write accept, reject or maybe there.")
    return rows, table.warnings


def _measures(seam: str, gap: str) -> tuple[float, float] | None:
    try:
        return float(seam.replace(",", ".")), float(gap.replace(",", "."))
    except ValueError:
        return None
