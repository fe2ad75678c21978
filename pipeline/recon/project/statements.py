"""What recon and the user have stated about sightings. None is ever deleted: undoing only marks it."""

import sqlite3
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from recon.core.statement import Statement


def read_statements(database: sqlite3.Connection) -> list[Statement]:
    """Those that stand, the oldest first."""
    query = "SELECT kind, one, other, transform, by_user, number FROM statements WHERE NOT undone ORDER BY number"
    return [
        Statement(kind, one, other, blob and np.frombuffer(blob, "<f8").reshape(3, 3), bool(by_user), number)
        for kind, one, other, blob, by_user, number in database.execute(query)
    ]


def add_statements(database: sqlite3.Connection, statements: Iterable[Statement]) -> list[Statement]:
    """Returns them with their numbers."""
    insert = "INSERT INTO statements (kind, one, other, transform, by_user) VALUES (?, ?, ?, ?, ?)"
    added = []
    for one in statements:
        blob = None if one.transform is None else one.transform.astype("<f8").tobytes()
        cursor = database.execute(insert, (one.kind, one.one, one.other, blob, one.by_user))
        added.append(replace(one, number=cursor.lastrowid or 0))
    return added


def undo_statement(database: sqlite3.Connection, number: int) -> None:
    database.execute("UPDATE statements SET undone = 1 WHERE number = ?", [number])
