"""Writing files so that a kill, a full disk or a power cut never leaves half of one."""

import errno
import os
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

if sys.platform != "win32":
    import fcntl

SCRATCH_PREFIX = ".part-"
_RETRY_PAUSES_SECONDS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4)  # a little over a second in all


def replacing(path: Path) -> AbstractContextManager[Path]:
    """Yield a scratch path with the same suffix, which replaces `path` once the block has succeeded."""
    return _through_scratch(path, os.replace)


def creating(path: Path) -> AbstractContextManager[Path]:
    """Like `replacing`, but a file that someone else has made meanwhile stays."""
    return _through_scratch(path, _link_unless_there)


@contextmanager
def _through_scratch(path: Path, put_in_place: Callable[[Path, Path], object]) -> Iterator[Path]:
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f"{SCRATCH_PREFIX}{uuid.uuid4().hex[:12]}{path.suffix}")
    try:
        yield scratch
        retry_while_held(lambda: _sync(scratch, os.O_RDWR))
        retry_while_held(lambda: put_in_place(scratch, path))
        with suppress(OSError):  # Windows and some network drives cannot
            _sync(path.parent, os.O_RDONLY)
    except OSError as error:
        if str(scratch) in (str(error.filename), str(error.filename2)) or (is_full(error) and not error.filename):
            error.filename = str(path)  # a failed write names no file, and the user knows no scratch file
            del error.filename2
        raise
    finally:
        with suppress(OSError):  # still held; it must not hide why the write failed
            scratch.unlink(missing_ok=True)


def _link_unless_there(scratch: Path, path: Path) -> None:
    try:
        os.link(scratch, path)
    except OSError:  # it is there, or the disk is a memory stick without links
        if not path.exists():
            os.rename(scratch, path)


def retry_while_held(action: Callable[[], object]) -> None:
    """On Windows, a virus scanner or an indexer holds each fresh file for a moment."""
    for pause in _RETRY_PAUSES_SECONDS:
        with suppress(PermissionError):
            action()
            return
        time.sleep(pause)
    action()


def _sync(path: Path, mode: int) -> None:
    descriptor = os.open(path, mode)
    try:
        # On macOS, fsync leaves the data in the drive's own cache. Network drives refuse the full kind.
        if sys.platform != "win32" and (full_sync := getattr(fcntl, "F_FULLFSYNC", None)):
            with suppress(OSError):
                fcntl.fcntl(descriptor, full_sync)
                return
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def is_full(error: OSError) -> bool:
    return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def forbids_writing(error: OSError) -> bool:
    """Whether it comes from a lack of rights, or from a disk that is read-only."""
    return error.errno in (errno.EACCES, errno.EPERM, errno.EROFS)


def is_writable(folder: Path) -> bool:
    """Found by trying, since `os.access` does not know the rights on Windows."""
    probe = folder / f"{SCRATCH_PREFIX}{uuid.uuid4().hex[:12]}"
    try:
        probe.touch()
    except OSError as error:
        return not forbids_writing(error)
    with suppress(OSError):
        retry_while_held(probe.unlink)
    return True


def is_sound(path: Path) -> bool:
    """False for a file that is missing, or empty as a power cut leaves one."""
    try:
        return path.stat().st_size > 0
    except OSError:
        return False


def write_whole(path: Path, content: bytes | str) -> None:
    """Write bytes, or text as UTF-8, all or nothing."""
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode("utf-8") if isinstance(content, str) else content)
