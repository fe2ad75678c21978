"""What each imported table changed, by fragment and column, so that it can be shown again and undone."""

import json
import sqlite3
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Literal, TypeAlias

from recon.errors import some

ImportKind: TypeAlias = Literal["inventory", "answers"]
Effect: TypeAlias = Literal["erased", "replaced", "added"]


@dataclass(frozen=True)
class Change:
    fragment: str  # its id; for an answer, that of the first of the two
    label: str  # the fragment or the two, as the user knew them then
    column: str  # of the inventory; or for an answer, "decision" or "note"
    before: str
    after: str
    cells: Mapping[str, tuple[str, str]] = field(default_factory=dict)  # by sighting: as stored before, and after
    decision: int = 0  # the number of the one that was made, or whose note was changed

    @property
    def effect(self) -> Effect:
        return "erased" if not self.after else "replaced" if self.before else "added"

    def reversed(self) -> "Change":
        cells = {sighting: (after, before) for sighting, (before, after) in self.cells.items()}
        return replace(self, before=self.after, after=self.before, cells=cells)


@dataclass(frozen=True)
class Import:
    kind: ImportKind
    source: str  # the table's file name
    changes: tuple[Change, ...]
    warnings: tuple[str, ...] = ()  # not stored
    repeats: int = 0  # rows that say what the project already has; not stored
    number: int = 0  # 0 for a preview, and where nothing changed
    time: str = ""  # ISO 8601, in UTC
    undone: bool = False

    @property
    def fragments(self) -> int:
        """How many it changed."""
        return len({change.fragment for change in self.changes})


def add_import(database: sqlite3.Connection, done: Import) -> Import:
    """Returns it with its number and time. One that changes nothing is not stored."""
    if not done.changes:
        return done
    time = datetime.now(UTC).isoformat(timespec="seconds")
    insert = "INSERT INTO imports (kind, source, time) VALUES (?, ?, ?)"
    number = database.execute(insert, (done.kind, done.source, time)).lastrowid or 0
    database.executemany(
        "INSERT INTO import_changes VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
        (
            (number, one.fragment, one.label, one.column, one.before, one.after, json.dumps(one.cells), one.decision)
            for one in done.changes
        ),
    )
    return replace(done, number=number, time=time)


def read_imports(database: sqlite3.Connection, kind: ImportKind | None = None) -> list[Import]:
    """The oldest first."""
    query = "SELECT number, kind, source, time, undone FROM imports WHERE kind = coalesce(?, kind) ORDER BY number"
    return [
        Import(its_kind, source, _read_changes(database, number), number=number, time=time, undone=bool(undone))
        for number, its_kind, source, time, undone in database.execute(query, [kind]).fetchall()
    ]


def import_stands(database: sqlite3.Connection, number: int) -> bool:
    """Quick, since it reads none of the changes."""
    return bool(database.execute("SELECT 1 FROM imports WHERE number = ? AND NOT undone", [number]).fetchone())


def mark_undone(database: sqlite3.Connection, number: int) -> None:
    database.execute("UPDATE imports SET undone = 1 WHERE number = ?", [number])


def forget_answers_after(database: sqlite3.Connection, last_decision: int) -> None:
    """Once the decisions are put back to an earlier day, the later numbers will be given to others."""
    database.execute("DELETE FROM import_changes WHERE decision > ?", [last_decision])
    database.execute("DELETE FROM imports WHERE number NOT IN (SELECT import FROM import_changes)")


def warn_of_kept(kept: Sequence[str]) -> list[str]:
    """One warning or none, about what undoing an import leaves alone."""
    return [f"These were changed again after the import, and stay as they are: {some(kept, 10)}."] if kept else []


def _read_changes(database: sqlite3.Connection, number: int) -> tuple[Change, ...]:
    rows = database.execute("SELECT * FROM import_changes WHERE import = ? ORDER BY rowid", [number])
    return tuple(
        Change(name, label, column, old, new, {seen: tuple(two) for seen, two in json.loads(cells).items()}, decision)
        for _, name, label, column, old, new, cells, decision in rows
    )
