"""The user's corrections to photos, as rows of the database. None is ever deleted: undoing only marks it."""

import sqlite3
from collections.abc import Sequence

from recon.core.photo import Correction
from recon.project.photos import pack, unpack

_COLUMNS = "kind, object, points, letter, act, number"


def corrected_photos(database: sqlite3.Connection) -> list[str]:
    query = "SELECT key FROM photos WHERE key IN (SELECT photo FROM corrections WHERE NOT undone) ORDER BY number"
    return [key for (key,) in database.execute(query)]


def read_corrections(database: sqlite3.Connection, key: str | None = None, undone: bool = False) -> list[Correction]:
    """Those that stand, or else those that are undone; the oldest first. With a key, that photo's alone."""
    query = f"SELECT {_COLUMNS} FROM corrections WHERE ? IN (photo, '') AND undone = ? ORDER BY number"
    return [
        Correction(kind, name, unpack(points) if points else None, *rest)
        for kind, name, points, *rest in database.execute(query, [key or "", undone])
    ]


def write_corrections(database: sqlite3.Connection, key: str, corrections: Sequence[Correction]) -> None:
    """These are the ones that stand in the photo from now on. Those with no number are new."""
    database.execute("UPDATE corrections SET undone = 1 WHERE photo = ?", [key])
    database.executemany(
        f"INSERT OR REPLACE INTO corrections (photo, {_COLUMNS}) VALUES (?, ?, ?, ?, ?, ?, ?)",
        [
            (key, c.kind, c.object_id, None if c.points is None else pack(c.points), c.letter, c.act, c.number or None)
            for c in corrections
        ],
    )


def last_act(database: sqlite3.Connection) -> int:
    query = "SELECT max(act) FROM (SELECT act FROM corrections UNION ALL SELECT act FROM statements)"
    return int(database.execute(query).fetchone()[0] or 0)
