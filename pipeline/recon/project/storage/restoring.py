"""Unpacking a backup: all of it into a new folder, and into a damaged project only what that has lost."""

from pathlib import Path

from recon.errors import ReconError, some
from recon.files.whole import SCRATCH_PREFIX, is_sound, retry_while_held, write_whole
from recon.project.references import damaged_notes
from recon.project.storage.backups import OpenBackup
from recon.project.storage.damage import (
    RESTORING,
    Quarantine,
    databases_of,
    find_database_damage,
    holds_project,
    retire_history,
)
from recon.project.storage.kept_files import altered_files, kept_files
from recon.project.storage.unsealed import photos_in_folder, read_photo_contents


def begin_restore(backup: OpenBackup, name: str, folder: Path) -> list[str]:
    """With the lock held. Each step can be repeated, and other commands refuse the folder until `end_restore`.

    Returns what a damaged project has lost by it.
    """
    resumed, mending = _is_resumed(backup, folder), holds_project(folder)
    faulty = {error.path for error in find_database_damage(folder)}
    broken = {*altered_files(folder), *damaged_notes(folder, kept_files(folder, ["references"]))}
    files = [member for member in backup.files if folder / member in broken or not is_sound(folder / member)]
    if mending and not resumed:
        if not faulty and not files:
            raise _nothing_to_mend(name, folder, broken)
        _refuse_another_project(backup, name, folder, faulty)

    write_whole(folder / RESTORING, f"{backup.fingerprint}\n{name}\n".encode(errors="replace"))
    quarantine, remarks = Quarantine(folder), []
    for member in files:
        quarantine.take(folder / member)
        backup.unpack(member, folder)
    if mending and files and not resumed:
        remarks.append(f"The project lacked {some(files)}, which the backup has put back.")
    catalogue, decisions = databases_of(folder)
    if catalogue.path in faulty and decisions.path not in faulty and catalogue.seal.exists():
        retire_history(decisions)
    for database, saved in zip((catalogue, decisions), backup.databases, strict=True):
        if database.path in faulty:
            quarantine.take_database(database)
            if mending and (quarantine.folder.exists() or not resumed):
                remarks.append(f"{database.path.name} is now as it was at the backup. Enter any later work again.")
        if saved.path.exists() and not database.path.exists():
            backup.unpack(saved.path.name, folder)
    for database in (catalogue, decisions):
        if database.path.exists():
            database.upgrade()
    return remarks + quarantine.describe()


def end_restore(folder: Path) -> None:
    for pattern in ("", "originals/", "references/", "drawings/", "cutouts/", "previews/", "overlays/"):
        for leftover in folder.glob(f"{pattern}{SCRATCH_PREFIX}*"):
            leftover.unlink(missing_ok=True)
    retry_while_held((folder / RESTORING).unlink)


def _nothing_to_mend(name: str, folder: Path, broken: set[Path]) -> ReconError:
    if broken:
        return ReconError(
            f"{name} has no copy of the damaged {some(sorted(map(str, broken)))}, so nothing was restored.",
            "Try another backup, or give the picture to recon again. `recon doctor --accept-loss` gives it up.",
        )
    return ReconError(
        f"{folder} already holds a project, which is left as it is. This backup has no file that it has lost.",
        "To go back to the backup, name a new folder with --project.",
    )


def _is_resumed(backup: OpenBackup, folder: Path) -> bool:
    if not is_sound(folder / RESTORING):
        return (folder / RESTORING).exists()
    fingerprint, _, name = (folder / RESTORING).read_text("utf-8", "replace").partition("\n")
    if fingerprint != backup.fingerprint:
        raise ReconError(
            f"{folder} is half restored from another backup, {name.strip()}.",
            "Run `recon restore` with that one to finish, or name a new folder with --project.",
        )
    return True


def _refuse_another_project(backup: OpenBackup, name: str, folder: Path, faulty: set[Path]) -> None:
    """Else one project's decisions would hold for another's fragments of the same ids."""
    catalogue, saved = databases_of(folder)[0], read_photo_contents(backup.databases[0])
    if catalogue.path in faulty:
        here = photos_in_folder(folder)
        belongs = not here or set(saved.values()) <= here
    else:
        belongs = saved.items() <= read_photo_contents(catalogue).items()
    if not belongs:
        raise ReconError(
            f"{folder} already holds a project, and {name} has photos that are not in it. It is left as it is.",
            "Give one of this project's own backups, or name a new folder with --project.",
        )
