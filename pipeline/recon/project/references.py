"""The project's own copies of old pictures of the wall, each with a small file of what the user has said of it."""

import hashlib
import json
import re
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from recon.errors import ReconError
from recon.files.limits import OPTIONS_BYTES, read_at_most
from recon.files.whole import is_sound, write_whole

FOLDER = "references"
_FORMAT = 1
_FILE = re.compile(r"[0-9a-f]{24}(\.\w{1,5})?")


@dataclass(frozen=True)
class Reference:
    file: str  # in FOLDER, named by its content
    name: str  # of the user's file
    corners: list[list[float]] | None = None  # of a rectangle on the wall, clockwise from its top left, in pixels
    size: list[float] | None = None  # that rectangle's width and height, in the layout's unit

    def path(self, folder: Path) -> Path:
        return folder / FOLDER / self.file

    def save(self, folder: Path) -> None:
        write_whole(_notes(folder, self.file), json.dumps({"format": _FORMAT, **asdict(self)}))


def _notes(folder: Path, file: str) -> Path:
    return folder / FOLDER / f"{file[:24]}.json"


def keep_reference(folder: Path, name: str, content: bytes) -> Reference:
    """A picture that is there already keeps its alignment."""
    suffix = Path(name).suffix.lower()
    file = hashlib.sha256(content).hexdigest()[:24] + suffix * bool(re.fullmatch(r"\.[a-z0-9]{1,5}", suffix))
    known = read_reference(folder, file) if is_sound(_notes(folder, file)) else Reference(file, name)
    reference = known if name.startswith(file[:24]) else replace(known, name=name)
    if not is_sound(reference.path(folder)):
        write_whole(reference.path(folder), content)
    reference.save(folder)
    return reference


def read_reference(folder: Path, file: str) -> Reference:
    path = _notes(folder, file)
    try:
        kept = json.loads(read_at_most(path, OPTIONS_BYTES, "notes on a picture")) if _FILE.fullmatch(file) else {}
        if kept["format"] > _FORMAT:
            raise ReconError(f"{path} was written by a newer recon.", "Update recon to open this project.")
        if not _FILE.fullmatch(kept["file"]):
            raise ValueError
        return Reference(kept["file"], str(kept["name"]), kept["corners"], kept["size"])
    except (ValueError, KeyError, TypeError):
        raise ReconError(f"{path} is damaged.", "Delete it, and give the picture again with --reference.") from None
