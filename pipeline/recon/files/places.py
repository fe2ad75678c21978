"""Comparing paths as files. On macOS and Windows, `Scans` and `scans` are one folder."""

import os
from contextlib import suppress
from pathlib import Path


def is_same_file(one: Path, other: Path) -> bool:
    """By name where one of them does not exist, or where the disk does not number its files."""
    with suppress(OSError):
        statuses = one.stat(), other.stat()
        if all(status.st_ino for status in statuses):
            return os.path.samestat(*statuses)
    return one.resolve() == other.resolve()


def is_inside(path: Path, folder: Path) -> bool:
    """Or is that folder itself. The path need not exist yet."""
    path = path.resolve()
    return any(is_same_file(around, folder) for around in (path, *path.parents))


def as_on_disk(path: Path) -> Path:
    """Absolute, without links, and with each name spelled as its folder lists it."""
    path = path.resolve()
    spelled = Path(path.anchor)
    for name in path.parts[1:]:
        spelled /= _listed_name(spelled, name)
    return spelled


def _listed_name(folder: Path, name: str) -> str:
    with suppress(OSError):
        if name not in (names := os.listdir(folder)) and (folder / name).exists():
            real = (other for other in names if not (folder / other).is_symlink())
            return next((other for other in real if is_same_file(folder / other, folder / name)), name)
    return name
