"""Choosing a project on the start page: a new one, a recent one, or one among the computer's folders."""

import json
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import platformdirs
import psutil

from recon.actions.reviewing.uploads import FOLDER as UPLOADS
from recon.actions.reviewing.uploads import safe_name
from recon.errors import ReconError
from recon.files.limits import OPTIONS_BYTES, read_at_most
from recon.files.whole import write_whole
from recon.project.database import FILE_NAME
from recon.project.decisions_database import FILE_NAME as DECISIONS_FILE

_FORMAT = 1
_MOST_RECENT = 8


def is_project(folder: Path) -> bool:
    with suppress(OSError):
        return (folder / FILE_NAME).is_file()
    return False


def holds_work(folder: Path) -> bool:
    """Also true of a project that has lost its database, which must be reported and not begun anew."""
    return any((folder / name).exists() for name in (FILE_NAME, DECISIONS_FILE, "originals"))


@dataclass(frozen=True)
class RecentProjects:
    path: Path

    @classmethod
    def of_user(cls) -> "RecentProjects":
        return cls(platformdirs.user_data_path("recon", appauthor=False) / "recent.json")

    def folders(self) -> list[Path]:
        """The latest first, with those that are away, as on a disk that is not plugged in."""
        with suppress(ReconError, ValueError, KeyError, TypeError):  # the list is only a convenience
            kept = json.loads(read_at_most(self.path, OPTIONS_BYTES, "the recent projects"))
            return list(map(Path, kept["folders"])) if kept["format"] == _FORMAT else []
        return []

    def remember(self, folder: Path) -> None:
        folders = list(dict.fromkeys([folder.resolve(), *self.folders()]))[:_MOST_RECENT]
        with suppress(OSError, ReconError):
            write_whole(self.path, json.dumps({"format": _FORMAT, "folders": list(map(str, folders))}))


def usual_parent() -> Path:
    """For new projects: where recon was started, unless a launcher started it just anywhere."""
    here = Path.cwd()
    if here not in (Path.home(), Path(here.anchor)) and os.access(here, os.W_OK):
        return here
    documents = platformdirs.user_documents_path()
    return documents if documents.is_dir() else Path.home()


def new_folder(parent: Path, name: str, restoring: bool = False) -> Path:
    """For a project. It is not made yet. A backup may also be restored into a damaged project, to mend it."""
    if not name.strip() or safe_name(name) != name.strip():
        raise ReconError(f"“{name}” cannot be a folder's name.", 'Give a short one without any of / \\ : * ? " < > |.')
    folder = parent / name.strip()
    if not parent.is_absolute() or parent.is_file():
        raise ReconError(f"{parent} is not a folder.", "Choose one from the list.")
    if holds_work(folder):
        if restoring:
            return folder
        raise ReconError(f"{folder} already holds a project.", "Open that one, or give another name.")
    if folder.is_file() or (folder.exists() and any(path.name != UPLOADS for path in folder.iterdir())):
        raise ReconError(f"{folder} already exists, and is not empty.", "Give another name.")
    return folder


def free_name(parent: Path, name: str) -> str:
    numbered = (f"{name} {number}" if number > 1 else name for number in range(1, 10_000))
    return next(one for one in numbered if not (parent / one).exists())


def subfolders(folder: Path) -> list[Path]:
    try:
        with os.scandir(folder) as entries:
            found = [Path(entry.path) for entry in entries if not entry.name.startswith((".", "$")) and entry.is_dir()]
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "it is no folder"
        raise ReconError(f"{folder} cannot be opened: {cause}.", "Choose another folder.") from None
    return sorted(found, key=lambda path: path.name.casefold())


def starting_places() -> list[Path]:
    """The user's own folders, and the disks."""
    own = (Path.home(), platformdirs.user_desktop_path(), platformdirs.user_documents_path())
    disks = (Path(disk.mountpoint) for disk in psutil.disk_partitions())
    system = ("/boot", "/snap", "/System", "/var", "/etc", "/usr")
    return [path for path in dict.fromkeys([*own, *disks]) if not str(path).startswith(system) and os.path.isdir(path)]
