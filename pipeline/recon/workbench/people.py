"""Who has the page open, and which question each is looking at."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

# A tablet sleeps while its owner fetches the pieces, and their question should be theirs still.
GONE_AFTER_SECONDS = 15 * 60
AWAY_AFTER_SECONDS = 90  # a browser wakes a hidden tab once a minute


@dataclass
class Window:
    tab: str
    browser: str
    name: str
    question: frozenset[str] = frozenset()  # its two fragments
    upload: str = ""  # the batch that it is still sending
    heard: float = 0.0

    @property
    def is_here(self) -> bool:
        return time.monotonic() - self.heard < AWAY_AFTER_SECONDS


class People:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._windows: dict[str, Window] = {}

    @contextmanager
    def hearing(self, tab: str, browser: str, name: str) -> Iterator[tuple[Window, list[Window]]]:
        """That window, and the others. None of them changes within the block, so two cannot take one question."""
        with self._lock:
            now = time.monotonic()
            own = self._windows.get(tab) or Window(tab, browser, name)
            own.name, own.heard = name, now
            others = [one for one in self._windows.values() if one is not own and now - one.heard < GONE_AFTER_SECONDS]
            self._windows = {one.tab: one for one in (*others, own)}
            yield own, others

    def forget(self, tab: str) -> None:
        with self._lock:
            self._windows = {name: one for name, one in self._windows.items() if name != tab}

    def here(self) -> list[Window]:
        return [one for one in self._windows.values() if one.is_here]
