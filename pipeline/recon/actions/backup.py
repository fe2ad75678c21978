"""`recon backup` and `recon restore`."""

import re
from dataclasses import dataclass
from pathlib import Path

from recon.actions.upkeep.damage import describe_unlisted_photos, find_lost_pictures, reconcile_databases
from recon.errors import ReconError
from recon.files.places import is_inside
from recon.files.whole import is_sound, is_writable
from recon.project import PhotoRecord, Project
from recon.project.folder import is_read_only, lock_folder
from recon.project.storage.backups import OpenBackup, open_backup, write_backup
from recon.project.storage.damage import copy_whole, find_database_damage, find_file_damage, time_for_name, unused_path
from recon.project.storage.kept_files import altered_files, is_intact
from recon.project.storage.restoring import begin_restore, end_restore
from recon.render.outdated import mark_outdated

_FILE_ENDING = re.compile(r"\.[A-Za-z]\w{1,5}")  # not the ".2026" of a folder's name


@dataclass(frozen=True)
class Backup:
    path: Path
    photos: int  # in the file
    left_out: int  # photos that are still among the user's scans
    warnings: tuple[str, ...] = ()  # pictures that are in neither place


def backup(folder: Path, path: Path | None, with_photos: bool) -> Backup:
    """A photo is always included where the project has the only copy."""
    with Project.open(folder) as project, project.held_still():
        path = _destination(project, path)
        project.refuse_scans_folder(path.parent)
        if not is_writable(path.parent):
            raise ReconError(f"No backup can be written in {path.parent}.", "Name another folder after `recon backup`.")
        photos = project.photos(with_objects=False)
        damage, good_copies = find_file_damage(project.folder, altered_files(project.folder), photos)
        if damage:
            raise damage[0]
        included, left_out = {}, set()
        for photo in photos:
            scan = _scan_outside(photo)
            if scan and not with_photos:
                left_out.add(photo.original)
            elif source := good_copies.get(photo.original) or (photo.original if photo.original.exists() else scan):
                included[photo.original] = source
        included |= {copy: copy for copy in project.unlisted_originals() if is_intact(copy)}
        write_backup(project.folder, path, included)
        return Backup(path, len(included), len(left_out), tuple(map(str, find_lost_pictures(project))))


def _destination(project: Project, given: Path | None) -> Path:
    if given is None:
        given = Path.cwd() if is_read_only(project.folder) else project.folder / "backups"
    elif _FILE_ENDING.fullmatch(given.suffix) and not given.is_dir():
        if given.exists():
            raise ReconError(f"{given} exists, and is left as it is.", "Name a new file.")
        return given
    if given.is_file():
        raise ReconError(f"{given} exists, and is left as it is.", "Name a new file, or a folder.")
    return unused_path(given / f"{project.folder.resolve().name}-{time_for_name()}.zip")


def _scan_outside(photo: PhotoRecord) -> Path | None:
    """One that lies in the project's folder would be lost with it."""
    scan = photo.scan()
    return scan if scan and not is_inside(scan, photo.folder) else None


@dataclass(frozen=True)
class Restored:
    failures: list[ReconError]  # photos whose cut-outs could not be made again
    remarks: list[str]  # on what a damaged project has lost since the backup
    damage: list[ReconError]  # that this backup could not mend


def restore(path: Path, folder: Path) -> list[ReconError]:
    """As `restore_project`. Returns what could not be made whole."""
    done = restore_project(path, folder)
    return done.damage + done.failures


def restore_project(path: Path, folder: Path) -> Restored:
    """Into a new folder, or to mend a damaged project. It finishes a restore that was interrupted."""
    folder = Path(folder)
    with open_backup(path) as saved, lock_folder(folder):
        remarks, project = begin_restore(saved, path.name, folder), Project(folder)
        remarks += reconcile_databases(project) + describe_unlisted_photos(project)
        from recon.actions.upkeep.revising import repair

        failures = repair(project)
        mark_outdated(project.results)
        damage = _check_restored(project, saved, path)
        end_restore(folder)
        return Restored(failures, remarks, damage)


def _check_restored(project: Project, saved: OpenBackup, path: Path) -> list[ReconError]:
    """Reads everything again from where it now lies."""
    if found := find_database_damage(project.folder):
        raise ReconError(found[0].problem, "The disk may be failing. Restore to another one with --project.")
    found, good_copies = find_file_damage(project.folder, altered_files(project.folder), project.photos_as_stored())
    for copy, scan in good_copies.items():
        copy_whole(scan, copy)
    remedy = "Run `recon restore` once more with another backup, or give that picture to recon again."
    lacking = (name for name in saved.altered if not is_sound(project.folder / name))
    return [*found, *(ReconError(f"The copy of {name} in {path} is damaged.", remedy) for name in lacking)]
