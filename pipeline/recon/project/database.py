"""The SQLite file: its schema, its migrations, and short transactions that any thread may open."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from recon.errors import ReconError
from recon.project.backups import write_backup

FILE_NAME = "project.sqlite"

# Entry n holds the statements that take version n to n + 1. Append; never change a released entry.
MIGRATIONS: list[tuple[str, ...]] = [
    (
        """CREATE TABLE photos (
            number INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, source TEXT NOT NULL, page INTEGER NOT NULL,
            content TEXT NOT NULL, details TEXT NOT NULL, likeness BLOB NOT NULL, found TEXT NOT NULL)""",
        """CREATE TABLE objects (
            id TEXT PRIMARY KEY, photo TEXT NOT NULL, outline BLOB NOT NULL, set_aside TEXT, flags TEXT NOT NULL,
            digest TEXT, to_cutout BLOB, px_per_mm REAL, sides TEXT)""",
        "CREATE INDEX objects_by_photo ON objects (photo)",
        """CREATE TABLE corrections (
            number INTEGER PRIMARY KEY, photo TEXT NOT NULL, kind TEXT NOT NULL, object TEXT NOT NULL, points BLOB)""",
        """CREATE TABLE inventory (
            id TEXT PRIMARY KEY, inventory TEXT NOT NULL DEFAULT '', context TEXT NOT NULL DEFAULT '',
            note TEXT NOT NULL DEFAULT '')""",
    ),
    ("ALTER TABLE objects ADD COLUMN ornament TEXT",),
    ("ALTER TABLE inventory ADD COLUMN lot TEXT NOT NULL DEFAULT ''",),
    (
        """CREATE TABLE statements (
            number INTEGER PRIMARY KEY, kind TEXT NOT NULL, one TEXT NOT NULL, other TEXT NOT NULL, transform BLOB,
            by_user INTEGER NOT NULL, undone INTEGER NOT NULL DEFAULT 0)""",
        # A sighting has a row once it has been compared with the others. Those of format 1 count as compared.
        "CREATE TABLE likenesses (digest TEXT PRIMARY KEY, spectra BLOB, corners BLOB)",
        "INSERT INTO likenesses (digest) SELECT DISTINCT digest FROM objects WHERE digest IS NOT NULL",
        "UPDATE photos SET likeness = x''",  # unused; an older SQLite cannot drop a column
    ),
]


@contextmanager
def transaction(path: Path, writing: bool = False) -> Iterator[sqlite3.Connection]:
    """All or nothing. No connection outlives it, so the folder can be moved or deleted on Windows."""
    try:
        with closing(sqlite3.connect(path, timeout=30, isolation_level=None)) as connection:
            connection.row_factory = sqlite3.Row
            connection.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
            yield connection
            connection.execute("COMMIT")
    except sqlite3.OperationalError as error:
        raise ReconError(
            f"{path} cannot be used: {error}.",
            "Check that the disk has room and may be written to, then run the command again. Nothing is lost.",
        ) from None
    except (sqlite3.IntegrityError, sqlite3.ProgrammingError):
        raise
    except sqlite3.DatabaseError as error:
        raise ReconError(
            f"{path} is damaged: {error}.", "Restore the project from a backup, or ingest into a new --project."
        ) from None


def migrate(path: Path) -> None:
    """Create the schema or bring it up to date after a backup, and refuse one from a newer recon."""
    with transaction(path) as database:
        version = _version(database)
    if version > len(MIGRATIONS):
        raise ReconError(
            f"{path.parent} was made by a newer recon (format {version}; this one reads up to {len(MIGRATIONS)}).",
            "Update recon to open it.",
        )
    if 0 < version < len(MIGRATIONS):
        write_backup(path.parent, path.parent / "backups" / f"format-{version}.zip")
    if version < len(MIGRATIONS):
        with transaction(path, writing=True) as database:
            for statements in MIGRATIONS[_version(database) :]:  # another command may have got here first
                for statement in statements:
                    database.execute(statement)
            database.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")


def _version(database: sqlite3.Connection) -> int:
    return int(database.execute("PRAGMA user_version").fetchone()[0])
