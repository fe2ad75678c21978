"""Short transactions on an SQLite file, which any thread may open."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from recon.errors import ReconError
from recon.files.whole import is_writable
from recon.project.storage.faults import DamageError, ReadOnlyError

_BUSY_TIMEOUT_SECONDS = 30


@contextmanager
def connect(path: Path) -> Iterator[sqlite3.Connection]:
    """SQLite's errors become ours. No connection outlives the block, so the folder can be moved on Windows."""
    try:
        with closing(sqlite3.connect(path, timeout=_BUSY_TIMEOUT_SECONDS, isolation_level=None)) as connection:
            connection.row_factory = sqlite3.Row
            yield connection
    except (sqlite3.IntegrityError, sqlite3.ProgrammingError):
        raise
    except sqlite3.OperationalError as error:
        code = getattr(error, "sqlite_errorname", "")
        if code.startswith("SQLITE_READONLY") or (code == "SQLITE_CANTOPEN" and not is_writable(path.parent)):
            raise ReadOnlyError(path.parent) from None
        raise ReconError(
            f"{path} cannot be used: {error}.",
            "Check that the disk has room and that no other program holds the file, then run the command again. "
            "Nothing is lost.",
        ) from None
    except sqlite3.DatabaseError as error:
        raise DamageError(path, str(error)) from None


@contextmanager
def transaction(path: Path, writing: bool = False) -> Iterator[sqlite3.Connection]:
    """All or nothing. What it writes is on the disk when the block ends, even if the power fails next."""
    with connect(path) as connection:
        if writing:
            connection.execute("PRAGMA fullfsync = ON")  # on macOS, fsync stops at the drive's own cache
            connection.execute("PRAGMA synchronous = EXTRA")  # else the journal may come back, and undo the commit
        connection.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
        yield connection
        connection.execute("COMMIT")
