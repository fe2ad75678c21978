"""What recon and the user have stated about sightings. None is ever deleted: undoing only marks it."""

import sqlite3
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from recon.core.statement import Statement

_COLUMNS = "kind, one, other, transform, by_user"


def read_statements(database: sqlite3.Connection, undone: bool = False) -> list[Statement]:
    """Those that stand, or else those that are undone; the oldest first."""
    query = f"SELECT {_COLUMNS}, number, act FROM statements WHERE undone = ? ORDER BY number"
    return [
        Statement(kind, one, other, blob and np.frombuffer(blob, "<f8").reshape(3, 3), bool(by_user), number, act)
        for kind, one, other, blob, by_user, number, act in database.execute(query, [undone])
    ]


def add_statements(database: sqlite3.Connection, statements: Iterable[Statement]) -> list[Statement]:
    """Returns them with their numbers."""
    insert = f"INSERT INTO statements ({_COLUMNS}, act) VALUES (?, ?, ?, ?, ?, ?)"
    added = []
    for one in statements:
        blob = None if one.transform is None else one.transform.astype("<f8").tobytes()
        cursor = database.execute(insert, (one.kind, one.one, one.other, blob, one.by_user, one.act))
        added.append(replace(one, number=cursor.lastrowid or 0))
    return added


def mark_statements(database: sqlite3.Connection, statements: Iterable[Statement], undone: bool) -> None:
    database.executemany("UPDATE statements SET undone = ? WHERE number = ?", [(undone, s.number) for s in statements])
