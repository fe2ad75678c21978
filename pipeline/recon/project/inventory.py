"""Numbers, contexts, lots and notes. Each is stored with one sighting, and holds for the whole fragment."""

import re
import sqlite3
from collections.abc import Iterable, Sequence

from recon.project.imports import Change

FIELDS = ("inventory", "context", "lot", "note")
_PART = re.compile(r"(.*-x?\d+[a-z]*)[a-z]")


class Inventory:
    def __init__(self, database: sqlite3.Connection) -> None:
        self.rows = {row["id"]: dict(row) for row in database.execute("SELECT * FROM inventory")}

    def of(self, sightings: Sequence[str]) -> dict[str, str]:
        """The eldest sighting has the first word."""
        return {field: next(iter(self.values(field, sightings)), self.inherited(field, sightings)) for field in FIELDS}

    def inherited(self, field: str, sightings: Sequence[str]) -> str:
        """The parts of a split inherit all but the number."""
        wholes = [whole for name in sightings for whole in wholes_of(name)] if field != "inventory" else []
        return next(iter(self.values(field, wholes)), "")

    def values(self, field: str, sightings: Sequence[str]) -> list[str]:
        return list(dict.fromkeys(value for name in sightings if (value := self.rows.get(name, {}).get(field))))

    def described(self) -> list[str]:
        """The ids that have a number or a note. A context alone may have come with the whole tray."""
        return [name for name, row in self.rows.items() if row["inventory"] or row["note"]]


def wholes_of(name: str) -> list[str]:
    """What an object was split from, the nearest first."""
    part = _PART.fullmatch(name)
    return [part[1], *wholes_of(part[1])] if part else []


def write_changes(database: sqlite3.Connection, changes: Iterable[Change]) -> None:
    for change in changes:
        assert change.column in FIELDS
        database.executemany(
            f"INSERT INTO inventory (id, {change.column}) VALUES (?, ?) "
            f"ON CONFLICT (id) DO UPDATE SET {change.column} = excluded.{change.column}",
            ((sighting, after) for sighting, (_, after) in change.cells.items()),
        )
