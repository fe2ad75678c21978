"""Copies of the user's photos and old pictures. Each is named by its content, so its name is its checksum."""

import hashlib
import json
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import IO

from recon.files.whole import write_whole

NAME_LENGTH = 24  # hexadecimal digits of the SHA-256
NAME_PATTERN = "[0-9a-f]" * NAME_LENGTH + "*"
_FOLDERS = ("originals", "references")
_NAME = re.compile(rf"[0-9a-f]{{{NAME_LENGTH}}}(?!\.json$)(\.\w+)?")
_RECORD = "checked-files.json"
_RECORD_FORMAT = 1


def is_named_by_content(name: str) -> bool:
    return bool(_NAME.fullmatch(name))


def kept_files(folder: Path, subfolders: Iterable[str] = _FOLDERS) -> list[Path]:
    paths = (path for name in subfolders for path in sorted((folder / name).glob("*")))
    return [path for path in paths if is_named_by_content(path.name)]


def content_name(file: IO[bytes]) -> str:
    digest = hashlib.sha256()
    while block := file.read(1 << 20):
        digest.update(block)
    return digest.hexdigest()[:NAME_LENGTH]


def content_name_at(path: Path) -> str | None:
    """None for a file that cannot be read."""
    with suppress(OSError), path.open("rb") as file:
        return content_name(file)
    return None


def is_intact(path: Path) -> bool:
    return content_name_at(path) == path.name[:NAME_LENGTH]


def altered_files(folder: Path) -> list[Path]:
    """Reads every one, and writes nothing."""
    return [path for path in kept_files(folder) if not is_intact(path)]


def newly_altered_files(folder: Path) -> list[Path]:
    """Reads only those whose size or time has changed since they were last found intact."""
    known, intact, altered = _read_record(folder), {}, []
    for path in kept_files(folder):
        with suppress(FileNotFoundError):  # another command has just swept it
            name, status = f"{path.parent.name}/{path.name}", path.stat()
            stamp = [status.st_size, status.st_mtime_ns]
            if known.get(name) == stamp or is_intact(path):
                intact[name] = stamp
            else:
                altered.append(path)
    if intact != known:
        with suppress(OSError):  # they are then read again next time
            write_whole(folder / _RECORD, json.dumps({"format": _RECORD_FORMAT, "intact": intact}))
    return altered


def _read_record(folder: Path) -> dict[str, list[int]]:
    with suppress(OSError, ValueError, KeyError, TypeError):
        record = json.loads((folder / _RECORD).read_bytes())
        if record["format"] == _RECORD_FORMAT:
            return dict(record["intact"])
    return {}
