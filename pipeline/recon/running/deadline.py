"""When to stop and hand back the best layout so far."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class Deadline:
    def __init__(self, seconds: float | None = None) -> None:
        self._seconds = math.inf if seconds is None else seconds
        self._start = time.monotonic()
        self._end = self._start + self._seconds
        self.cut_short = False  # some work was left undone because of it

    def passed(self, share: float = 1.0) -> bool:
        """Whether that share of the time is used up. To be asked only where there is more to do."""
        over = time.monotonic() >= (self._end if share == 1 else min(self._end, self._start + share * self._seconds))
        self.cut_short |= over
        return over

    def remaining(self) -> float | None:
        return None if self._end == math.inf else max(0.0, self._end - time.monotonic())

    def allow(self, seconds: float) -> None:
        """Leave at least this long from now."""
        self._end = max(self._end, time.monotonic() + seconds)

    @contextmanager
    def on_ctrl_c(self) -> Iterator[None]:
        """The first Ctrl-C brings the deadline forward to now; a second one interrupts as usual."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return

        def stop(*_: object) -> None:
            self._end = -math.inf
            signal.signal(signal.SIGINT, previous)

        previous = signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)
