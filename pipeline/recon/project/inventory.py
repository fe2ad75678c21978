"""Numbers, contexts, lots and notes. Each is stored with one sighting, and holds for the whole fragment."""

import re
import sqlite3
from collections.abc import Mapping, Sequence

FIELDS = ("inventory", "context", "lot", "note")
_PART = re.compile(r"(.*-x?\d+[a-z]*)[a-z]")


class Inventory:
    def __init__(self, database: sqlite3.Connection) -> None:
        self.rows = {row["id"]: dict(row) for row in database.execute("SELECT * FROM inventory")}

    def of(self, sightings: Sequence[str]) -> dict[str, str]:
        """The eldest sighting has the first word. The parts of a split inherit all but the number."""
        wholes = [whole for name in sightings for whole in wholes_of(name)]
        return {
            field: next(iter(self.values(field, sightings if field == "inventory" else [*sightings, *wholes])), "")
            for field in FIELDS
        }

    def values(self, field: str, sightings: Sequence[str]) -> list[str]:
        return list(dict.fromkeys(value for name in sightings if (value := self.rows.get(name, {}).get(field))))

    def described(self) -> list[str]:
        """The ids that have a number or a note. A context alone may have come with the whole tray."""
        return [name for name, row in self.rows.items() if row["inventory"] or row["note"]]


def wholes_of(name: str) -> list[str]:
    """What an object was split from, the nearest first."""
    part = _PART.fullmatch(name)
    return [part[1], *wholes_of(part[1])] if part else []


def write_inventory(database: sqlite3.Connection, sightings: Sequence[str], values: Mapping[str, str]) -> None:
    """For the fragment that has these sightings, the eldest first."""
    database.execute("INSERT OR IGNORE INTO inventory (id) VALUES (?)", sightings[:1])
    for field in values.keys() & FIELDS:
        rows = [(values[field] if name == sightings[0] else "", name) for name in sightings]
        database.executemany(f"UPDATE inventory SET {field} = ? WHERE id = ?", rows)
