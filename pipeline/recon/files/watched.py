"""Values that are kept in memory for as long as their files stay the same."""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import Generic, TypeVar

Value = TypeVar("Value")


class Watched(Generic[Value]):
    """A value that is read again whenever one of its files has changed."""

    def __init__(self, read: Callable[[], Value], *paths: Path) -> None:
        self._read, self._paths = read, paths
        self._lock = threading.Lock()
        self._kept: tuple[list[tuple[int, int]], Value] | None = None

    def value(self) -> Value:
        with self._lock:
            stamps = list(map(_stamp, self._paths))
            if self._kept is None or self._kept[0] != stamps:
                self._kept = stamps, self._read()
            return self._kept[1]

    def keep(self, value: Value) -> None:
        """For one that has just been written, and need not be read back."""
        with self._lock:
            self._kept = list(map(_stamp, self._paths)), value


def _stamp(path: Path) -> tuple[int, int]:
    try:
        status = path.stat()
    except FileNotFoundError:
        return 0, 0
    return status.st_mtime_ns, status.st_size
