"""The project's own copies of old pictures of the wall, each with a small file of what the user has said of it."""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from recon.errors import ReconError
from recon.files.limits import OPTIONS_BYTES, read_at_most
from recon.files.whole import is_sound, write_whole
from recon.project.storage.faults import DamageError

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
    reference.save(folder)  # first, so that a picture without its notes is always damage
    if not is_sound(reference.path(folder)):
        write_whole(reference.path(folder), content)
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
        raise DamageError(path, "it cannot be read") from None


def damaged_notes(folder: Path, pictures: Iterable[Path]) -> Iterator[Path]:
    """Of these copies of old pictures."""
    for picture in pictures:
        notes = _notes(folder, picture.name)
        if not notes.exists() or not _can_be_read(folder, picture.name):
            yield notes


def _can_be_read(folder: Path, file: str) -> bool:
    try:
        read_reference(folder, file)
    except DamageError:
        return False
    return True


def lost_references(folder: Path) -> list[Reference]:
    """Those whose notes are there, and whose picture is not."""
    notes = (path for path in sorted((folder / FOLDER).glob("*.json")) if _FILE.fullmatch(path.name))
    alone = (path for path in notes if list(path.parent.glob(f"{path.stem}*")) == [path])
    return [read_reference(folder, path.name) for path in alone if _can_be_read(folder, path.name)]
