"""Finding damage to what cannot be computed again, and setting damaged files aside. Nothing here deletes any."""

import os
import shutil
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from pathlib import Path

from recon.errors import ReconError
from recon.files.whole import is_sound, replacing, retry_while_held
from recon.project.database import project_database
from recon.project.decisions_database import decisions_database
from recon.project.photos import PhotoRecord
from recon.project.references import damaged_notes
from recon.project.storage.faults import DamageError
from recon.project.storage.kept_files import NAME_LENGTH, content_name_at, kept_files
from recon.project.storage.sealed import SealedDatabase
from recon.project.storage.unsealed import find_mismatches

RESTORING = "unfinished-restore.txt"
SET_ASIDE = "damaged"


def databases_of(folder: Path) -> tuple[SealedDatabase, SealedDatabase]:
    return project_database(folder), decisions_database(folder)


def holds_project(folder: Path) -> bool:
    """Or what is left of one."""
    paths = [folder / RESTORING, *(path for one in databases_of(folder) for path in (one.path, one.seal))]
    return any(map(Path.exists, paths)) or bool(kept_files(folder, ["originals"]))


def refuse_unfinished_restore(folder: Path) -> None:
    if (folder / RESTORING).exists():
        raise ReconError(
            f"The project in {folder} is not fully restored yet.",
            "If `recon restore` was interrupted, run it again with the same backup, and it will finish.",
        )


def find_database_damage(folder: Path) -> list[DamageError]:
    catalogue, decisions = databases_of(folder)
    found = []
    for database in (catalogue, decisions):
        try:
            database.check()
        except DamageError as error:
            found.append(error)
    if not catalogue.path.exists() and not catalogue.sealed_mark():
        found.insert(0, DamageError(catalogue.path, "it is missing"))
    if not found and any(one.path.exists() and not one.sealed_mark() for one in (catalogue, decisions)):
        found += find_mismatches(catalogue, decisions)
    return found


def find_file_damage(
    folder: Path, altered: Sequence[Path], photos: Sequence[PhotoRecord], spares: Iterable[Path] = ()
) -> tuple[list[DamageError], dict[Path, Path]]:
    """Of the `altered` copies of pictures: those that are beyond repair, and a good copy of each of the others."""
    by_copy = {photo.original: photo for photo in photos}
    good = {path: scan for path in altered if path in by_copy and (scan := by_copy[path].scan())}
    if lacking := [path for path in altered if path not in good]:
        by_content = {content_name_at(path): path for path in spares}
        good |= {path: by_content[name] for path in lacking if (name := path.name[:NAME_LENGTH]) in by_content}
    needed = (path for path in lacking if path in by_copy or path.parent.name != "originals")
    found = [_altered_picture(path, by_copy.get(path)) for path in needed if path not in good]
    return found + list(_damaged_alignments(folder)), good


def _altered_picture(path: Path, photo: PhotoRecord | None) -> DamageError:
    cause = "it has been cut short or changed" if is_sound(path) else "it is empty"
    if photo:
        return DamageError(path, f"{cause}, and the photo {photo.source} is no longer at {photo.origins[0]}")
    return DamageError(path, cause)


def _damaged_alignments(folder: Path) -> Iterator[DamageError]:
    for path in damaged_notes(folder, kept_files(folder, ["references"])):
        yield DamageError(path, "it cannot be read" if path.exists() else "it is missing")


def retire_history(decisions: SealedDatabase) -> None:
    """Before project.sqlite goes back to an earlier day: the workbench's Undo would take back other corrections."""
    if decisions.path.exists():
        with decisions.transaction(writing=True) as database:
            database.execute("UPDATE history SET status = 'passed over' WHERE status = 'done'")


def copy_whole(source: Path, target: Path) -> None:
    with replacing(target) as scratch:
        shutil.copyfile(source, scratch)


class Quarantine:
    """A new folder under `damaged/`, made when the first file is moved there."""

    def __init__(self, project: Path) -> None:
        self._project = project
        self.folder = unused_path(project / SET_ASIDE / time_for_name())

    def take(self, path: Path) -> None:
        if path.exists():
            target = self.folder / path.relative_to(self._project)
            target.parent.mkdir(parents=True, exist_ok=True)
            retry_while_held(lambda: os.replace(path, target))

    def take_layout(self) -> None:
        """It names fragments and decisions whose ids and numbers an older database will give out again."""
        self.take(self._project / "results" / "layout.json")

    def take_database(self, database: SealedDatabase) -> None:
        self.take_layout()
        for path in (database.path, database.journal, database.seal):  # the seal last, so that a kill leaves damage
            self.take(path)

    def describe(self) -> list[str]:
        return [f"The files that were replaced or given up are kept in {self.folder}."] if self.folder.exists() else []


def time_for_name() -> str:
    return f"{datetime.now().astimezone():%Y-%m-%d-%H%M%S}"


def unused_path(path: Path) -> Path:
    candidate, number = path, 1
    while candidate.exists():
        number += 1
        candidate = path.with_name(f"{path.stem}-{number}{path.suffix}")
    return candidate
