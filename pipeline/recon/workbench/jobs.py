"""Long work, one job at a time and in turn, in the server. Any page can watch a job or stop it.

A new kind of job is any function from a `Job` to an `Outcome`.
"""

import itertools
import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

from recon.errors import ReconError
from recon.workbench.messages.work import JobState, Outcome

_ENDED_KEPT = 30

Work: TypeAlias = Callable[["Job"], Outcome]


class _Stopped(BaseException):
    """Passes through the actions as Ctrl-C does, which leaves the project whole."""


@dataclass(eq=False)
class Job:
    number: int
    kind: str
    title: str
    author: str
    work: Work
    uses: str = ""  # the upload that it reads
    state: JobState = "waiting"
    stage: tuple[str, int, int] = ("", 0, 0)  # in words, items done, and items in all
    remark: str = ""
    outcome: Outcome | None = None  # may come early, while the job has still to finish off
    error: Exception | None = None
    ended: threading.Event = field(default_factory=threading.Event)

    def progress(self, step: str, done: int, total: int) -> None:
        if self.state == "stopping":
            raise _Stopped
        self.stage = step, int(done), int(total)

    def run(self) -> None:
        listener = _Listener(self)
        logging.getLogger("recon").addHandler(listener)
        try:
            self.outcome, self.state = self.work(self), "done"
        except _Stopped:
            self.state = "stopped"
        except Exception as error:  # the page must not wait for ever
            if not isinstance(error, ReconError | OSError | MemoryError):
                logging.getLogger(__name__).exception("%s failed", self.title)
            self.error, self.state = error, "failed"
        logging.getLogger("recon").removeHandler(listener)
        self.ended.set()


class _Listener(logging.Handler):
    """What the command line would print while it waits, such as that the matcher is being compiled."""

    def __init__(self, job: Job) -> None:
        super().__init__()
        self._job = job

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno == logging.INFO:
            self._job.remark = record.getMessage()


class Jobs:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._numbers = itertools.count(1)
        self._jobs: list[Job] = []  # replaced whole, so that readers need no lock
        self._is_working = False

    @property
    def all(self) -> list[Job]:
        """The earliest first."""
        return self._jobs

    @property
    def unfinished(self) -> list[Job]:
        return [job for job in self._jobs if not job.ended.is_set()]

    def numbered(self, number: int) -> Job:
        for job in self._jobs:
            if job.number == number:
                return job
        raise ReconError("That work is no longer known, since recon was started again.", "Reload the page.")

    def submit(self, kind: str, title: str, author: str, work: Work, uses: str = "", once: bool = False) -> Job:
        """With `once`, a job of the same kind and title that has not begun yet does for this one too."""
        with self._lock:
            for job in self._jobs if once else ():
                if (job.kind, job.title, job.state) == (kind, title, "waiting"):
                    return job
            job = self._add(kind, title, author, work, uses)
            if not self._is_working:
                self._is_working = True
                threading.Thread(target=self._work, name="recon jobs", daemon=True).start()
            return job

    def do_at_once(self, kind: str, title: str, author: str, work: Work) -> Job:
        """For quick work that needs no lock. It is never listed."""
        job = Job(0, kind, title, author, work)
        job.run()
        return job

    def stop(self, number: int) -> Job:
        """A running job stops when it next reports progress."""
        with self._lock:
            job = self.numbered(number)
            if job.state == "waiting":
                job.state = "stopped"
                job.ended.set()
            elif job.state == "running":
                job.state = "stopping"
            return job

    def stop_all(self) -> None:
        """Returns when all have stopped."""
        for job in reversed(self.unfinished):
            self.stop(job.number).ended.wait()

    def forget_ended(self) -> None:
        with self._lock:
            self._jobs = self.unfinished

    def _add(self, kind: str, title: str, author: str, work: Work, uses: str) -> Job:
        forgotten = [job for job in self._jobs if job.ended.is_set()][:-_ENDED_KEPT]
        job = Job(next(self._numbers), kind, title, author, work, uses)
        self._jobs = [*(one for one in self._jobs if one not in forgotten), job]
        return job

    def _work(self) -> None:
        while job := self._take_next():
            job.run()

    def _take_next(self) -> Job | None:
        with self._lock:
            job = next((job for job in self._jobs if job.state == "waiting"), None)
            self._is_working = job is not None
            if job:
                job.state = "running"
            return job
