"""matches.sqlite: rims, candidate seams and the last layout, kept so that a later run does only what is new.

Everything here can be computed again, so a file of another version or model is simply started afresh.
"""

import json
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib.format import descr_to_dtype, dtype_to_descr

from recon.arrays import Array
from recon.errors import ReconError
from recon.project.folder import is_read_only
from recon.project.storage.faults import DamageError
from recon.project.storage.sealed import private_copy
from recon.project.storage.transactions import transaction

FILE_NAME = "matches.sqlite"
VERSION = 7

Record = Mapping[str, Array]


class _DiscardedError(ReconError):
    pass


class Cache:
    """Records of named arrays, by kind and key."""

    def __init__(self, folder: Path, model: str) -> None:
        self._path = folder / FILE_NAME
        if is_read_only(folder):
            self._path = private_copy(self._path, "to compute in")
        try:
            self._prepare(model)
        except _DiscardedError:
            self._prepare(model)

    def _prepare(self, model: str) -> None:
        with self._transaction(writing=True) as database:
            current = database.execute("PRAGMA user_version").fetchone()[0] == VERSION
            if (
                not current
                or not database.execute("SELECT 1 FROM records WHERE kind = 'model' AND key = ?", [model]).fetchone()
            ):
                database.execute("DROP TABLE IF EXISTS records")
                database.execute("CREATE TABLE records (kind TEXT, key TEXT, content BLOB, PRIMARY KEY (kind, key))")
                database.execute("INSERT INTO records VALUES ('model', ?, '')", [model])
                database.execute(f"PRAGMA user_version = {VERSION}")

    @contextmanager
    def _transaction(self, writing: bool = False) -> Iterator[sqlite3.Connection]:
        try:
            with transaction(self._path, writing) as database:
                yield database
        except DamageError:
            self._path.unlink(missing_ok=True)
            raise _DiscardedError(
                f"{self._path} was damaged, and has been deleted. It held nothing that you entered.",
                "Run `recon assemble`, which computes it again.",
            ) from None

    def read(self, kind: str, keys: Iterable[str]) -> dict[str, Record]:
        """Those of the keys that are stored."""
        with self._transaction() as database:
            query = "SELECT content FROM records WHERE kind = ? AND key = ?"
            rows = ((key, database.execute(query, [kind, key]).fetchone()) for key in keys)
            return {key: _unpacked(row[0]) for key, row in rows if row}

    def keys(self, kind: str) -> set[str]:
        with self._transaction() as database:
            return {key for (key,) in database.execute("SELECT key FROM records WHERE kind = ?", [kind])}

    def latest(self, kind: str) -> Record | None:
        return self.read(kind, [""]).get("")

    def write(self, kind: str, records: Mapping[str, Record]) -> None:
        with self._transaction(writing=True) as database:
            rows = ((kind, key, _packed(record)) for key, record in records.items())
            database.executemany("INSERT OR REPLACE INTO records VALUES (?, ?, ?)", rows)

    def keep_only(self, kind: str, keys: Iterable[str]) -> None:
        stale = [(kind, key) for key in self.keys(kind) - set(keys)]
        with self._transaction(writing=True) as database:
            database.executemany("DELETE FROM records WHERE kind = ? AND key = ?", stale)


def _packed(record: Record) -> bytes:
    """A line of JSON that lists the arrays, their bytes, and a checksum. NumPy's .npz is ten times slower."""
    arrays = {name: np.asarray(value) for name, value in record.items()}
    header = json.dumps([[name, dtype_to_descr(array.dtype), array.shape] for name, array in arrays.items()])
    content = b"".join([header.encode(), b"\n", *(array.tobytes() for array in arrays.values())])
    return content + _checksum(content)


def _checksum(content: bytes | memoryview) -> bytes:
    return zlib.crc32(content).to_bytes(4)


@cache
def _record_type(text: str) -> np.dtype:
    fields: Any = [(field, code, *map(tuple, rest)) for field, code, *rest in json.loads(text)]
    return descr_to_dtype(fields)


def _unpacked(content: bytes) -> Record:
    if _checksum(memoryview(content)[:-4]) != content[-4:]:
        raise sqlite3.DatabaseError("a record has changed")  # SQLite does not look inside a long value
    offset = content.index(b"\n") + 1
    record = {}
    for name, kind, shape in json.loads(content[:offset]):
        array = np.empty(shape, kind if isinstance(kind, str) else _record_type(json.dumps(kind)))
        array.reshape(-1).view(np.uint8)[:] = np.frombuffer(content, np.uint8, array.nbytes, offset)
        record[name], offset = array, offset + array.nbytes
    return record
