"""What to tell the user of a damaged project, and how to go on where there is no backup."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from recon.errors import ReconError, some
from recon.files.whole import is_sound
from recon.project import PhotoRecord, Project
from recon.project.decisions import DecisionStore
from recon.project.folder import lock_folder, refuse_no_project
from recon.project.imports import forget_answers_after
from recon.project.references import Reference, lost_references
from recon.project.storage import damage, unsealed
from recon.project.storage.faults import DamageError
from recon.project.storage.kept_files import altered_files, kept_files
from recon.render.outdated import mark_outdated


def advise_on_damage(folder: Path, found: Sequence[DamageError]) -> str:
    own = sorted((folder / "backups").glob("[!.]*.zip"), key=lambda path: path.stat().st_mtime)
    command = f'`recon restore BACKUP --project "{folder}"`'
    advice = f"Run {command} with your latest backup. It replaces only what is damaged."
    if own:
        made = datetime.fromtimestamp(own[-1].stat().st_mtime).astimezone()
        advice += f" If no other disk has a later one, use {own[-1]}, of {made:%Y-%m-%d %H:%M}."
    if damage.databases_of(folder)[0].path in {error.path for error in found} and not _can_stay(folder):
        return f"{advice} If you have no backup, {_start_again(folder)}"
    return f"{advice} If you have no backup, `recon doctor --accept-loss` goes on with what is left."


def _start_again(folder: Path) -> str:
    return f"ingest your photos into a new project. {folder / 'originals'} has a copy of each."


def _can_stay(folder: Path) -> bool:
    catalogue = damage.databases_of(folder)[0]
    return catalogue.is_readable() and not unsealed.lists_other_photos(catalogue)


def lost_photos(project: Project) -> list[PhotoRecord]:
    return [one for one in project.photos(with_objects=False) if not (is_sound(one.original) or one.scan())]


def find_lost_pictures(project: Project) -> list[ReconError]:
    """Those that are neither in the project nor where they came from. Work can go on without them."""
    lost = []
    if names := [photo.source for photo in lost_photos(project)]:
        lost.append(
            ReconError(
                f"These photos are neither in the project nor where they were ingested from: {some(names)}.",
                "Run `recon ingest` on the folder that holds them now, or `recon restore` with a backup that has them.",
            )
        )
    if names := [reference.name for reference in lost_references(project.folder)]:
        lost.append(
            ReconError(
                f"These old pictures are missing from the project: {some(names)}.",
                "Give them again with `recon assemble --reference`, or run `recon restore` with a backup.",
            )
        )
    return lost


def describe_unlisted_photos(project: Project) -> list[str]:
    if not (unlisted := project.unlisted_originals()):
        return []
    return [
        f"{unlisted[0].parent} keeps photos that the project does not list: {some([path.name for path in unlisted])}. "
        "Ingest them again from your scans. If those are gone, copy these files to a folder and ingest that."
    ]


def reconcile_databases(project: Project) -> list[str]:
    """After one of the two has gone back to an earlier day, so that neither names what the other has lost."""
    last = max((decision.number for decision in DecisionStore(project.folder).all()), default=0)
    with project.transaction(writing=True) as database:
        forget_answers_after(database, last)
    return _undo_homeless_decisions(project)


def _undo_homeless_decisions(project: Project) -> list[str]:
    """Those on photos that an older project.sqlite lacks. The next photos of those names may show other fragments."""
    keys, store = {photo.key for photo in project.photos(with_objects=False)}, DecisionStore(project.folder)
    standing = (one for one in store.all() if one.status != "undone")
    numbers = [one.number for one in standing if any(name.rpartition("-")[0] not in keys for name in one.ids)]
    if not numbers:
        return []
    store.undo(numbers, "recon")
    return [
        "These decisions are about photos that the project no longer lists, and are now undone: "
        f"{some(list(map(str, numbers)))}. `recon decide list --all` shows them."
    ]


def accept_loss(folder: Path) -> list[str]:
    """Keeps an older copy of a database, and moves what cannot be used to `damaged/`. Returns what it did."""
    refuse_no_project(folder)
    with lock_folder(folder):
        damage.refuse_unfinished_restore(folder)
        quarantine, project = damage.Quarantine(folder), Project(folder)
        remarks = _accept_databases(project, quarantine)
        found, _ = damage.find_file_damage(folder, altered_files(folder), project.photos(with_objects=False))
        for error in found:
            quarantine.take(error.path)
            remarks.append(f"{error.path} is given up.")
        for picture in kept_files(folder, ["references"]):
            if not picture.with_suffix(".json").exists():
                Reference(picture.name, picture.name).save(folder)
                remarks.append(f"The old picture {picture.name} is no longer aligned.")
        return remarks + quarantine.describe()


def _accept_databases(project: Project, quarantine: damage.Quarantine) -> list[str]:
    catalogue, decisions = damage.databases_of(project.folder)
    faulty = {error.path for error in damage.find_database_damage(project.folder)}
    if not faulty:
        return []
    if catalogue.path in faulty and not _can_stay(project.folder):
        raise ReconError(
            f"The project cannot go on without its own {catalogue.path.name}.",
            f"Mend it from a backup with `recon restore`. If you have none, {_start_again(project.folder)}",
        )
    remarks = []
    quarantine.take_layout()
    if decisions.path in faulty and (not decisions.is_readable() or unsealed.are_on_strangers(decisions, catalogue)):
        quarantine.take_database(decisions)
        remarks.append("The project now has no decisions.")
    for database in (one for one in (catalogue, decisions) if one.path.exists()):
        database.seal.unlink(missing_ok=True)
        database.upgrade()
        remarks += [f"The project goes on from {database.path.name} as it is now."] * (database.path in faulty)
    if catalogue.path in faulty:
        damage.retire_history(decisions)
    mark_outdated(project.results)
    return remarks + reconcile_databases(project)
