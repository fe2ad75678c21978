"""Replacing an output file whole, with a clear message when another program holds the old one."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from recon.errors import ReconError
from recon.files.whole import replacing


class LockedFileError(ReconError):
    """Windows refuses to replace a file that Excel or a viewer has open."""

    def __init__(self, path: Path) -> None:
        super().__init__(
            f"{path} cannot be written: another program has it open, or it is read-only.",
            "Close it (in Excel or a picture viewer, for example), then run the command again.",
        )


@contextmanager
def output_file(path: Path) -> Iterator[Path]:
    """Yield a scratch path, which replaces `path` once the block has succeeded."""
    try:
        with replacing(path) as scratch:
            yield scratch
    except PermissionError as error:
        raise LockedFileError(path) from error


def write_output(path: Path, content: bytes | str) -> None:
    with output_file(path) as scratch:
        scratch.write_bytes(content.encode("utf-8") if isinstance(content, str) else content)


def remove_output(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except PermissionError as error:
        raise LockedFileError(path) from error
