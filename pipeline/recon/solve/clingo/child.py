"""clingo in a child process. Grounding cannot be interrupted, but a process can be ended."""

import json
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Literal, NamedTuple

from recon.errors import ReconError


class TimeLimitError(ReconError):
    """The time limit came before there was anything to show."""

    exit_code = 4


class Job(NamedTuple):
    own_text: str
    user_text: str = ""  # only ever from `read_program`
    wanted: Literal["nothing", "atoms", "models"] = "nothing"
    arguments: tuple[str, ...] = ()


class Event(NamedTuple):
    """A report from `clingo_child`. The last is "done", "failed", "memory", "late" or "died"."""

    kind: str
    value: Any = None


@contextmanager
def run_apart(job: Job, seconds: float | None) -> Iterator[Iterator[Event]]:
    """The events of a job. Leaving the block ends the process, also on Ctrl-C."""
    deadline = float("inf") if seconds is None else time.monotonic() + seconds
    command = [sys.executable, "-P", str(Path(__file__).with_name("child_script.py"))]
    child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    events: queue.SimpleQueue[Event] = queue.SimpleQueue()
    talker = threading.Thread(target=_talk, args=(child, job, events), daemon=True)
    try:
        talker.start()
        yield _until(deadline, events)
    finally:
        child.kill()
        child.wait()
        talker.join()


def _talk(child: subprocess.Popen[bytes], job: Job, events: queue.SimpleQueue[Event]) -> None:
    assert child.stdin and child.stdout
    # The child's input stays open: it takes the end of it to mean that this process is gone.
    with suppress(OSError, ValueError), child.stdin, child.stdout:
        child.stdin.write(json.dumps(job._asdict()).encode("ascii") + b"\n")
        child.stdin.flush()
        for line in child.stdout:
            events.put(Event(*json.loads(line)))
    events.put(Event("died"))


def _until(deadline: float, events: queue.SimpleQueue[Event]) -> Iterator[Event]:
    while (left := deadline - time.monotonic()) > 0:
        try:
            event = events.get(timeout=min(left, 0.1))  # short, since Ctrl-C does not end a wait on Windows
        except queue.Empty:
            continue
        yield event
        if event.kind in ("done", "failed", "memory", "died"):
            return
    yield Event("late")
