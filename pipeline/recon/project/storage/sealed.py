"""A database of work that cannot be computed again: versioned, migrated, and sealed against being swapped.

Each transaction that changes the database adds a random mark to its table `changes`. The last mark is then copied to
a small file beside it, the *seal*. A database that lacks its seal's mark is an older copy, or another project's.
"""

import atexit
import os
import re
import shutil
import sqlite3
import tempfile
import time
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from recon.errors import ReconError
from recon.files.whole import creating, forbids_writing
from recon.project.storage.faults import DamageError, ReadOnlyError
from recon.project.storage.transactions import transaction

CHANGES_TABLE = "CREATE TABLE changes (number INTEGER PRIMARY KEY, mark TEXT NOT NULL UNIQUE)"
_MARK = re.compile(rb"[0-9a-f]{32}")
_ZERO_RUN_BYTES = 64  # no list of coordinates has so many zeros in a row
_FILE_CLOCK_STEP_SECONDS = 2  # on a memory stick; a file may change again within it and keep its time

_Stamp = tuple[int, ...]
_found_whole: dict[Path, _Stamp] = {}


@dataclass(frozen=True)
class SealedDatabase:
    path: Path
    migrations: Sequence[Sequence[str]]  # entry n holds the statements that take format n to n + 1
    never_zero: Mapping[str, Sequence[str]]  # by table, the columns of JSON or coordinates

    @property
    def seal(self) -> Path:
        return self.path.with_name(f"seal-of-{self.path.stem}.txt")

    @property
    def journal(self) -> Path:
        return _journal(self.path)

    @contextmanager
    def transaction(self, writing: bool = False) -> Iterator[sqlite3.Connection]:
        """In today's format. A file that was never made reads as empty, and the first write makes it."""
        if not writing and not self.format():
            with closing(sqlite3.connect(":memory:")) as empty:
                empty.row_factory = sqlite3.Row
                self._apply_migrations(empty)
                yield empty
            return
        with transaction(self._in_todays_format(writing), writing) as database:
            yield database
            mark = _add_mark(database) if database.total_changes else None
        if mark:
            self._write_seal(mark)

    def format(self) -> int:
        """0 if it was never made. Refuses a file that is missing, empty, newer than recon or not the sealed one."""
        mark = self.sealed_mark()  # first, since another command may be writing
        if not self.path.exists():
            if mark:
                raise DamageError(self.path, "it is missing")
            return 0
        with self.as_stored() as database:
            version = _read_format(database)
            if version == 0:
                raise DamageError(self.path, "it is empty")
            if version > len(self.migrations):
                raise ReconError(
                    f"{self.path} was written by a newer recon "
                    f"(format {version}; this one reads up to {len(self.migrations)}).",
                    "Update recon to open this project.",
                )
            if mark and not _has_mark(database, mark):
                raise DamageError(self.path, "it lacks your latest work, so it is an older copy or another project's")
        return version

    def is_newer(self) -> bool:
        with self.as_stored() as database:
            return _read_format(database) > len(self.migrations)

    def check(self) -> None:
        """Reads the whole file, unless this process has done so since the file last changed."""
        if not self.format() or _found_whole.get(self.path) == (stamp := _stamp(self.path)):
            return
        settled = time.time() - self.path.stat().st_mtime > _FILE_CLOCK_STEP_SECONDS
        self._check_pages()
        if settled:
            _found_whole[self.path] = stamp

    def is_readable(self) -> bool:
        """Whether the file is there and whole, whichever project or day it is from."""
        with suppress(DamageError):
            if self.path.exists() and self.path.stat().st_size:
                self._check_pages()
                return True
        return False

    def _check_pages(self) -> None:
        with self.as_stored() as database:
            if database.execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok" or self._has_zeros(database):
                raise DamageError(self.path, "part of it cannot be read")

    def _has_zeros(self, database: sqlite3.Connection) -> bool:
        """SQLite's own check does not look inside a long value, whose last page may have been zeroed."""
        for table, columns in self.never_zero.items():
            stored = {row["name"] for row in database.execute(f"PRAGMA table_info({table})")}
            tests = [
                f"instr(CAST({name} AS BLOB), zeroblob(CASE typeof({name}) WHEN 'text' THEN 1 ELSE :run END))"
                for name in columns
                if name in stored
            ]
            query = f"SELECT 1 FROM {table} WHERE {' OR '.join(tests)}"
            if tests and database.execute(query, {"run": _ZERO_RUN_BYTES}).fetchone():
                return True
        return False

    @contextmanager
    def as_stored(self) -> Iterator[sqlite3.Connection]:
        """For reading, in whichever format the file has."""
        with transaction(self._readable()) as database:
            yield database

    def _readable(self) -> Path:
        """A killed command leaves a journal to be rolled back, which on a read-only disk needs a copy."""
        if self.journal.exists():
            try:
                with transaction(self.path) as database:
                    _read_format(database)
            except ReadOnlyError:
                return private_copy(self.path, "as stored")
        return self.path

    def upgrade(self) -> None:
        """Make the file, or bring it up to date in one transaction."""
        try:
            if not self.format():
                with creating(self.path) as scratch:  # so that an empty file is always damage
                    self._migrate(scratch)
        except OSError as error:
            if forbids_writing(error):
                raise ReadOnlyError(self.path.parent) from None
            raise
        if self.format() < len(self.migrations):
            self._migrate(self.path)
        self.renew_seal()

    def _in_todays_format(self, writing: bool) -> Path:
        if self.format() < len(self.migrations):
            try:
                self.upgrade()
            except ReadOnlyError:
                if writing:
                    raise
                copy = private_copy(self.path, "migrated")
                self._migrate(copy)
                return copy
        return self.path if writing else self._readable()

    def _migrate(self, path: Path) -> None:
        with transaction(path, writing=True) as database:
            self._apply_migrations(database)

    def _apply_migrations(self, database: sqlite3.Connection) -> None:
        if pending := self.migrations[_read_format(database) :]:  # another command may have got here first
            for statements in pending:
                for statement in statements:
                    database.execute(statement)
            database.execute(f"PRAGMA user_version = {len(self.migrations)}")
            _add_mark(database)

    def sealed_mark(self) -> str | None:
        """None where the seal is missing or damaged. The database then stands on its own."""
        try:
            with self.seal.open("rb") as file:
                found = _MARK.match(file.read(32))
        except OSError:
            return None
        return found[0].decode() if found else None

    def last_mark(self) -> str | None:
        with self.as_stored() as database:
            if not _is_marked(database):
                return None
            row = database.execute("SELECT mark FROM changes ORDER BY number DESC LIMIT 1").fetchone()
        return row["mark"] if row else None

    def renew_seal(self) -> None:
        if mark := self.last_mark():
            self._write_seal(mark)

    def _write_seal(self, mark: str) -> None:
        """In place, unsynced and at worst not at all, since any earlier mark is true as well."""
        with suppress(OSError), open(os.open(self.seal, os.O_WRONLY | os.O_CREAT, 0o666), "wb") as file:
            file.write(f"{mark}\n".encode())


def _read_format(database: sqlite3.Connection) -> int:
    return int(database.execute("PRAGMA user_version").fetchone()[0])


def _add_mark(database: sqlite3.Connection) -> str:
    mark = uuid.uuid4().hex
    database.execute("INSERT INTO changes (mark) VALUES (?)", [mark])
    return mark


def _is_marked(database: sqlite3.Connection) -> bool:
    return bool(database.execute("SELECT 1 FROM sqlite_master WHERE name = 'changes'").fetchone())


def _has_mark(database: sqlite3.Connection, mark: str) -> bool:
    return _is_marked(database) and bool(database.execute("SELECT 1 FROM changes WHERE mark = ?", [mark]).fetchone())


def _stamp(path: Path) -> _Stamp:
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _journal(path: Path) -> Path:
    return path.with_name(f"{path.name}-journal")


def private_copy(path: Path, purpose: str) -> Path:
    """Of a read-only database, for as long as this process runs and the file stays the same."""
    return _copy_once(path, _stamp(path) if path.exists() else (), purpose)


@cache
def _copy_once(path: Path, _stamp: _Stamp, _purpose: str) -> Path:
    folder = Path(tempfile.mkdtemp(prefix="recon-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for file in filter(Path.exists, (path, _journal(path))):
        shutil.copyfile(file, folder / file.name)
    return folder / path.name
