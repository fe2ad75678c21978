"""What recognition keeps of each sighting that it has compared, so that a new tray costs only its own share."""

import sqlite3
from collections.abc import Mapping

import numpy as np

from recon.arrays import Array


def has_uncompared(database: sqlite3.Connection) -> bool:
    query = "SELECT 1 FROM objects WHERE set_aside IS NULL AND digest NOT IN (SELECT digest FROM likenesses)"
    return bool(database.execute(query).fetchone())


def uncompared_photos(database: sqlite3.Connection) -> list[str]:
    """The keys of those that have no compared sighting."""
    query = """SELECT key FROM photos WHERE key NOT IN (SELECT photo FROM objects JOIN likenesses USING (digest))
        ORDER BY number"""
    return [key for (key,) in database.execute(query)]


def forget_comparisons(database: sqlite3.Connection, key: str) -> None:
    database.execute("DELETE FROM likenesses WHERE digest IN (SELECT digest FROM objects WHERE photo = ?)", [key])


def read_likenesses(database: sqlite3.Connection) -> dict[str, tuple[Array, Array] | None]:
    """Flat spectra and corners, by digest. None for a sighting of format 1, which counts as compared."""
    return {
        digest: spectra and (np.frombuffer(spectra, "<c8"), np.frombuffer(corners, "<c8"))
        for digest, spectra, corners in database.execute("SELECT digest, spectra, corners FROM likenesses")
    }


def write_likenesses(database: sqlite3.Connection, likenesses: Mapping[str, tuple[Array, Array]]) -> None:
    rows = [(digest, *(part.astype("<c8").tobytes() for part in parts)) for digest, parts in likenesses.items()]
    database.executemany("INSERT OR REPLACE INTO likenesses (digest, spectra, corners) VALUES (?, ?, ?)", rows)
    database.execute("DELETE FROM likenesses WHERE digest NOT IN (SELECT digest FROM objects WHERE digest NOT NULL)")
