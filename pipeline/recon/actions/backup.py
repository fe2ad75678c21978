"""`recon backup` and `recon restore`."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from recon.actions.export import refuse_scans_folder
from recon.actions.upkeep.revising import repair
from recon.errors import ReconError
from recon.files.whole import is_sound
from recon.project import Project
from recon.project.storage.backups import unpack_backup, write_backup


@dataclass(frozen=True)
class Backup:
    path: Path
    photos: int  # in the file
    left_out: int  # photos that are still among the user's scans


def backup(folder: Path, path: Path | None, with_photos: bool) -> Backup:
    """A photo is always included where the project has the only copy."""
    with Project.open(folder) as project, project.locked():
        name = f"{folder.resolve().name}-{datetime.now().astimezone():%Y-%m-%d-%H%M%S}.zip"
        path = folder / "backups" / name if path is None else path / name if path.is_dir() else path
        if path.exists():
            raise ReconError(f"{path} exists, and is left as it is.", "Name a new file.")
        refuse_scans_folder(project, path.parent)
        photos = {photo.original: photo for photo in project.photos()}
        kept = [copy for copy, photo in photos.items() if is_sound(copy) and (with_photos or not photo.scan())]
        write_backup(folder, path, kept)
        return Backup(path, len(kept), len(photos) - len(kept))


def restore(path: Path, folder: Path) -> list[ReconError]:
    """Also makes the cut-outs again. Returns why that failed for some photos."""
    unpack_backup(path, folder)
    with Project.open(folder) as project, project.locked():
        return repair(project)
