"""Decisions as the rows of a spreadsheet. `joins.csv` with a decision column added is one."""

from dataclasses import dataclass
from pathlib import Path

from recon.errors import ReconError
from recon.project.decisions import Kind
from recon.user_tables import read_table

_COLUMNS = {
    "decision": ("answer", "verdict"),
    "a": ("fragment a", "fragment 1", "id a"),
    "b": ("fragment b", "fragment 2", "id b"),
    "note": ("notes", "comment", "remark"),
    "author": ("by",),
}
_SPELLINGS: dict[Kind, tuple[str, ...]] = {
    "accept": ("accept", "accepted", "yes", "y"),
    "reject": ("reject", "rejected", "no", "n"),
    "maybe": ("maybe", "m", "?"),
    "exclude": ("exclude", "excluded"),
}
_KINDS = {word: kind for kind, words in _SPELLINGS.items() for word in words}


@dataclass(frozen=True)
class DecisionRow:
    line: int
    kind: Kind
    a: str
    b: str
    note: str
    author: str


def read_decision_rows(path: Path) -> tuple[list[DecisionRow], list[str]]:
    """The rows that have a decision, and any warnings about the file."""
    table, rows = read_table(path, _COLUMNS, required=("decision", "a", "b")), []
    for row in table.rows:
        word, a, b, note, author = (row.cells.get(name, "") for name in _COLUMNS)
        if not word:
            continue
        kind = _KINDS.get(word.casefold())
        if kind is None:
            problem, remedy = f'"{word}" is not a decision.', "Write accept, reject, maybe or exclude."
        elif not a or bool(b) == (kind == "exclude"):
            problem = (
                f"{kind} needs {'a fragment under a, and none under b' if kind == 'exclude' else 'two fragments'}."
            )
            remedy = "Correct the row."
        else:
            rows.append(DecisionRow(row.line, kind, a, b, note, author))
            continue
        raise ReconError(f"{path}, line {row.line}: {problem}", f"{remedy} Nothing was imported.")
    if not rows:
        raise ReconError(f"{path} has nothing in its decision column.", "Write accept, reject or maybe there.")
    return rows, table.warnings
