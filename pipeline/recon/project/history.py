"""What people have done in the workbench, step by step, with what it takes to undo each step."""

import json
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal, TypeAlias

from recon.project.decisions_database import decisions_database

STEPS_KEPT = 2000
# Moving a group of a thousand is a large step, and the whole file is checked before each answer is saved.
_LARGE_STEP_BYTES, _LARGE_STEPS_KEPT = 20_000, 30

Details: TypeAlias = dict[str, Any]  # JSON, which only the step's kind understands
StepStatus: TypeAlias = Literal["done", "undone", "passed over"]


@dataclass(frozen=True)
class Step:
    kind: str
    text: str
    details: Details
    view: str  # of the page, where the step shows
    author: str
    browser: str  # tells apart two people who have not given their names
    time: str = field(default_factory=lambda: datetime.now(UTC).isoformat(timespec="seconds"))
    status: StepStatus = "done"
    number: int = 0  # given when it is stored


class History:
    def __init__(self, folder: Path) -> None:
        self._database = decisions_database(folder)

    def add(self, step: Step) -> Step:
        details = json.dumps(step.details, separators=(",", ":"))
        values = {**vars(step), "details": details, "number": None}
        insert = f"INSERT INTO history ({', '.join(values)}) VALUES ({', '.join('?' * len(values))})"
        with self._database.transaction(writing=True) as database:
            number = database.execute(insert, list(values.values())).lastrowid or 0
            database.execute("DELETE FROM history WHERE number <= ?", [number - STEPS_KEPT])
            if len(details) > _LARGE_STEP_BYTES:
                large = "SELECT number FROM history WHERE length(details) > ? ORDER BY number DESC LIMIT 1 OFFSET ?"
                # With all before it, so that Undo never skips a step.
                database.execute(
                    f"DELETE FROM history WHERE number <= ({large})", [_LARGE_STEP_BYTES, _LARGE_STEPS_KEPT]
                )
        return replace(step, number=number)

    def mark(self, number: int, status: StepStatus) -> None:
        with self._database.transaction(writing=True) as database:
            database.execute("UPDATE history SET status = ? WHERE number = ?", [status, number])

    def numbered(self, number: int) -> Step | None:
        return next(iter(self._select("number = ?", [number], 1)), None)

    def latest(self, count: int) -> list[Step]:
        return self._select("1", [], count)

    def done(self, browser: str | None = None) -> Iterator[Step]:
        """Those not undone, the latest first; by default, anybody's."""
        condition, below, count = "status = 'done' AND number < ? AND browser = coalesce(?, browser)", 2**62, 1
        while steps := self._select(condition, [below, browser], count):  # the first is nearly always enough
            yield from steps
            below, count = steps[-1].number, 4 * count

    def version(self) -> str:
        """Another after each step and each undo."""
        with self._database.transaction() as database:
            return "{} {}".format(*database.execute("SELECT max(number), sum(status = 'done') FROM history").fetchone())

    def _select(self, condition: str, values: list[Any], count: int) -> list[Step]:
        query = f"SELECT * FROM history WHERE {condition} ORDER BY number DESC LIMIT ?"
        with self._database.transaction() as database:
            return list(map(_decode, database.execute(query, [*values, count])))


def _decode(row: sqlite3.Row) -> Step:
    return Step(**dict(row) | {"details": json.loads(row["details"])})
