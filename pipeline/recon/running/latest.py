"""A value that is worked out again only when what it depends on has changed."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

Value = TypeVar("Value")


class Latest(Generic[Value]):
    """A thread that asks while another is working the value out waits for that one."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._kept: tuple[object, Value] | None = None

    def value(self, key: object, work_out: Callable[[], Value]) -> Value:
        with self._lock:
            if self._kept is None or self._kept[0] != key:
                self._kept = key, work_out()
            return self._kept[1]

    @property
    def kept(self) -> Value | None:
        """The last value, for whichever key."""
        return self._kept[1] if self._kept else None
