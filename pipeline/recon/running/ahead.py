"""Compiling the usual kernels in other processes, on the cores that a command leaves idle while it compiles its own.

The command meets the kernels in their order of use, and the helpers start from the other end. Each kernel is stored as
soon as it is ready, so what a short command leaves undone is taken up by the next.
"""

import gc
import hashlib
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from recon.running.kernel_cache import cache_folder
from recon.running.signatures import Signature, usual_signatures

_MOST_HELPERS = 3  # each takes about 300 MB, and more would mostly wait for the same inner kernels
_WATCH_SECONDS = 0.2
_HELPER = "import sys; sys.path[:] = sys.argv[2:]; from recon.running.ahead import assist; assist(int(sys.argv[1]))"


@contextmanager
def compiling_ahead(jobs: int | None = None) -> Iterator[None]:
    """The helpers end with the block. There are none with one core, or once everything is compiled."""
    count = min((jobs or os.cpu_count() or 1) - 1, _MOST_HELPERS)
    with ExitStack() as helpers:
        with suppress(OSError):  # the command then compiles by itself
            for _ in range(count if count and not all(map(_is_done, usual_signatures())) else 0):
                helpers.enter_context(_helper())
        yield


@contextmanager
def _helper() -> Iterator[None]:
    command = [sys.executable, "-P", "-c", _HELPER, str(os.getpid()), *sys.path]
    quiet, no_window = subprocess.DEVNULL, getattr(subprocess, "CREATE_NO_WINDOW", 0)
    process = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, creationflags=no_window)
    try:
        yield
    finally:
        process.kill()
        process.wait()


def assist(command: int) -> None:
    """The work of a helper, for the command with this process id."""
    threading.Thread(target=_exit_with, args=(command,), daemon=True).start()
    gc.set_threshold(100_000)
    # At first it passes over a kernel that another process is at, and in the end it sees that all are done.
    for patience in (0, -1):
        for signature in reversed(usual_signatures()):
            if not _is_done(signature):
                with suppress(TimeoutError):
                    _compile(signature, patience)


def _compile(signature: Signature, patience: float) -> None:
    try:
        lock = signature.kernel.lock()
        with lock.acquire(patience) if lock else nullcontext():
            signature.compile()
    except TimeoutError:
        raise
    except Exception:  # the list is out of date, and trying again would not help
        pass
    if note := _note_of(signature):
        note.touch()


def _exit_with(command: int) -> None:
    """A command that is killed cannot end its helpers."""
    import psutil

    with suppress(psutil.Error):
        process = psutil.Process(command)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_WATCH_SECONDS)
    os._exit(0)


def _is_done(signature: Signature) -> bool:
    note = _note_of(signature)
    return note is None or note.exists()


def _note_of(signature: Signature) -> Path | None:
    """The file that says that it is compiled. None where it could not be kept, or its module has gone."""
    source = Path(__file__).resolve().parents[2].joinpath(*signature.module.split(".")).with_suffix(".py")
    folder = cache_folder(source) if source.is_file() else None
    compiled = f"{signature.line} {_compiler()}"
    return folder and folder / f"{hashlib.sha256(compiled.encode()).hexdigest()[:12]}.done"


@cache
def _compiler() -> str:
    return f"{version('numba')} {sys.implementation.cache_tag}"
