"""What recognition keeps of each sighting that it has compared, so that a new tray costs only its own share."""

import sqlite3
from collections.abc import Mapping

AS_TRACED = "as traced "  # leads the key of an object as it was before the user's corrections; other keys are digests
Stored = tuple[bytes, bytes, bytes]
_COMPARED = "(id, digest) IN (SELECT id, digest FROM comparisons)"


def has_uncompared(database: sqlite3.Connection) -> bool:
    query = f"SELECT 1 FROM objects WHERE set_aside IS NULL AND digest NOT NULL AND NOT {_COMPARED}"
    return bool(database.execute(query).fetchone())


def compared_ids(database: sqlite3.Connection) -> set[str]:
    return {name for (name,) in database.execute(f"SELECT id FROM objects WHERE {_COMPARED}")}


def uncompared_photos(database: sqlite3.Connection) -> list[str]:
    """The keys of those that have no compared sighting."""
    query = f"SELECT key FROM photos WHERE key NOT IN (SELECT photo FROM objects WHERE {_COMPARED}) ORDER BY number"
    return [key for (key,) in database.execute(query)]


def note_comparisons(database: sqlite3.Connection, digests: Mapping[str, str]) -> None:
    """By each sighting's id."""
    database.executemany("INSERT OR REPLACE INTO comparisons VALUES (?, ?)", digests.items())
    database.execute("DELETE FROM comparisons WHERE id NOT IN (SELECT id FROM objects)")  # an undo may bring one back


def forget_comparisons(database: sqlite3.Connection, key: str) -> None:
    database.execute("DELETE FROM comparisons WHERE id IN (SELECT id FROM objects WHERE photo = ?)", [key])


def without_likeness(database: sqlite3.Connection) -> list[tuple[str, str]]:
    """The id and digest of each such sighting."""
    query = """SELECT id, digest FROM objects
        WHERE digest NOT NULL AND digest NOT IN (SELECT digest FROM likenesses WHERE marks NOT NULL)"""
    return [(name, digest) for name, digest in database.execute(query)]


def read_likenesses(database: sqlite3.Connection) -> dict[str, Stored]:
    """Those of earlier formats lack their marks, and are left out to be made again."""
    rows = database.execute("SELECT digest, spectra, corners, marks FROM likenesses WHERE marks NOT NULL")
    return {key: (spectra, corners, marks) for key, spectra, corners, marks in rows}


def write_likenesses(database: sqlite3.Connection, likenesses: Mapping[str, Stored]) -> None:
    database.executemany(
        "INSERT OR REPLACE INTO likenesses VALUES (?, ?, ?, ?)", [(key, *parts) for key, parts in likenesses.items()]
    )


def forget_unused_likenesses(database: sqlite3.Connection) -> None:
    database.execute(
        """DELETE FROM likenesses
        WHERE digest NOT LIKE ? AND digest NOT IN (SELECT digest FROM objects WHERE digest NOT NULL)""",
        [AS_TRACED + "%"],
    )
