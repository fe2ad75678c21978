"""Small pictures of large cut-outs, kept so that the workbench need not decode those again. Any may be deleted."""

from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from recon.errors import ReconError
from recon.files.whole import write_whole

FOLDER = "thumbnails"


def read_thumbnail(folder: Path, digest: str) -> bytes:
    """Empty where there is none."""
    path = folder / FOLDER / f"{digest}.png"
    with suppress(OSError):
        return path.read_bytes() if path.resolve().is_relative_to(folder.resolve()) else b""
    return b""


def keep_thumbnail(folder: Path, digest: str, png: bytes) -> None:
    with suppress(OSError, ReconError):  # the project may be read-only
        if not (folder / FOLDER).is_symlink():
            write_whole(folder / FOLDER / f"{digest}.png", png)


def sweep_thumbnails(folder: Path, digests: Collection[str]) -> None:
    """Deletes all but these."""
    for path in () if (folder / FOLDER).is_symlink() else (folder / FOLDER).glob(f"{'[0-9a-f]' * 24}.png"):
        if path.stem not in digests:
            with suppress(OSError):
                path.unlink()
