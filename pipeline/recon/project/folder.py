"""Opening a project, reading from it, and the lock that lets one command at a time change it."""

import os
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from recon.arrays import Image
from recon.core.fragment import Fragment
from recon.errors import ReconError
from recon.files.places import is_inside, is_same_file
from recon.files.whole import SCRATCH_PREFIX, is_sound, is_writable
from recon.project.catalogue import Catalogue
from recon.project.cutouts import decode_cutout
from recon.project.database import FILE_NAME, project_database
from recon.project.photos import PhotoRecord, read_photos
from recon.project.storage import damage
from recon.project.storage.backups import write_backup
from recon.project.storage.faults import ReadOnlyError
from recon.project.storage.kept_files import NAME_LENGTH, NAME_PATTERN, is_intact, kept_files, newly_altered_files

_LOCK_FILE = "project.lock"
_LOCK_PATIENCE = 1.0  # seconds


class Project:
    """Holds no file open between calls, and may be used from any thread. `open` checks the folder first."""

    def __init__(self, folder: Path) -> None:
        self.folder = Path(folder)
        self.results = self.folder / "results"
        self._lock = FileLock(self.folder / _LOCK_FILE, timeout=_LOCK_PATIENCE)
        self._database = project_database(self.folder)

    @classmethod
    def open(cls, folder: Path, spares: Iterable[Path] = ()) -> "Project":
        """Refuses a damaged project, and migrates an older one. A damaged picture is mended from the `spares`."""
        project = cls(folder)
        refuse_no_project(project.folder)
        damage.refuse_unfinished_restore(project.folder)
        if found := damage.find_database_damage(project.folder):
            raise found[0]
        if not is_read_only(project.folder):
            project.check_pictures(newly_altered_files(project.folder), spares)
            project._upgrade()
        return project

    @classmethod
    def create_or_open(cls, folder: Path, spares: Iterable[Path] = ()) -> "Project":
        _make_folder(Path(folder))
        if not damage.holds_project(Path(folder)):
            project_database(Path(folder)).upgrade()
        return cls.open(folder, spares)

    def check_pictures(self, altered: Sequence[Path], spares: Iterable[Path] = ()) -> None:
        """Copies each of the `altered` pictures again from the user's file, and refuses the project if one is gone."""
        photos = self.photos_as_stored() if altered else []
        found, good_copies = damage.find_file_damage(self.folder, altered, photos, spares)
        if found:
            raise found[0]
        for path, source in good_copies.items():
            damage.copy_whole(source, path)

    def photos_as_stored(self) -> list[PhotoRecord]:
        """Without their objects, and without migrating the database."""
        with self._database.as_stored() as database:
            return read_photos(database, self.folder, with_objects=False)

    def _upgrade(self) -> None:
        stored = [(one, one.format()) for one in damage.databases_of(self.folder) if one.path.exists()]
        if any(version < len(one.migrations) for one, version in stored):
            name = f"format-{self._database.format()}.zip"
            write_backup(self.folder, damage.unused_path(self.folder / "backups" / name), {})
        for one, version in stored:
            if version < len(one.migrations) or not one.sealed_mark():
                one.upgrade()

    def __enter__(self) -> "Project":
        return self

    def __exit__(self, *_: object) -> None:
        """Nothing is held open."""

    def locked(self) -> AbstractContextManager[None]:
        """Held by whatever changes the project. The system frees it if the command is killed."""
        return _holding(self._lock, self.folder)

    def held_still(self) -> AbstractContextManager[None]:
        """For a long read. A read-only project cannot be locked, and we cannot change it either."""
        return nullcontext() if is_read_only(self.folder) else self.locked()

    def transaction(self, writing: bool = False) -> AbstractContextManager[sqlite3.Connection]:
        return self._database.transaction(writing)

    @contextmanager
    def catalogue(self) -> Iterator[Catalogue]:
        with self.transaction() as database:
            yield Catalogue(database)

    def fragments(self) -> list[Fragment]:
        """Each once, sorted by id."""
        with self.catalogue() as catalogue:
            return catalogue.fragments()

    def photos(self, with_objects: bool = True) -> list[PhotoRecord]:
        with self.transaction() as database:
            return read_photos(database, self.folder, with_objects=with_objects)

    def photo(self, key: str) -> PhotoRecord:
        with self.transaction() as database:
            found = read_photos(database, self.folder, key) if key else []
        if not found:
            raise ReconError(
                f"There is no photo {key} in {self.folder}.", "Give the name of its overlay, without .jpg."
            )
        return found[0]

    def photo_of(self, object_id: str) -> PhotoRecord:
        return self.photo(object_id.rpartition("-")[0])

    def refuse_scans_folder(self, folder: Path) -> None:
        """An export there could replace a photo, and the next ingest would take a picture for a tray."""
        if is_inside(folder, self.folder):
            return
        for photo in self.photos(with_objects=False):
            for origin in photo.origins:
                path = (self.folder / origin).resolve()
                scans = path.parents[: photo.source.count("/") + 1][-1]
                if path.exists() and is_inside(folder, scans):
                    raise ReconError(
                        f"Nothing was exported to {folder}, since your photos are in {scans}.",
                        "Name a place outside that folder with --out, or leave --out off.",
                    )

    def cutout_path(self, digest: str) -> Path:
        return self.folder / "cutouts" / f"{digest}.png"

    def cutout_bytes(self, fragment: Fragment) -> bytes:
        """For `recon.project.cutouts.decode_cutout`."""
        try:
            return self.cutout_path(fragment.digest).read_bytes()
        except FileNotFoundError:
            raise ReconError(
                f"The cut-out of {fragment.id} is missing from {self.folder}.", "Run `recon ingest` again."
            ) from None

    def cutout(self, fragment: Fragment) -> Image:
        return decode_cutout(self.cutout_bytes(fragment))

    def cutout_files(self) -> dict[str, list[Path]]:
        """By photo key."""
        files: dict[str, list[Path]] = {}
        with self.transaction() as database:
            for key, digest in database.execute("SELECT photo, digest FROM objects WHERE digest IS NOT NULL"):
                files.setdefault(key, []).append(self.cutout_path(digest))
        return files

    def damaged_photos(self) -> list[str]:
        """The keys of those with a file that is missing or empty."""
        cutouts = self.cutout_files()
        return [
            photo.key
            for photo in self.photos(with_objects=False)
            if not all(map(is_sound, (photo.preview, photo.overlay, photo.original, *cutouts.get(photo.key, ()))))
        ]

    def unlisted_originals(self) -> list[Path]:
        """Copies of photos that the database does not know."""
        listed = {photo.content[:NAME_LENGTH] for photo in self.photos(with_objects=False)}
        return [path for path in kept_files(self.folder, ["originals"]) if path.name[:NAME_LENGTH] not in listed]

    def sweep(self) -> None:
        """With the lock held, delete what was replaced or left by a kill, if it can be computed again."""
        photos = self.photos(with_objects=False)
        wanted = {path for paths in self.cutout_files().values() for path in paths}
        wanted |= {path for photo in photos for path in (photo.preview, photo.original)}
        made = (path for name in ("cutouts", "previews") for path in (self.folder / name).glob(NAME_PATTERN))
        folders = ("cutouts", "previews", "originals", "overlays")
        scratch = (path for name in folders for path in self.folder.glob(f"{name}/{SCRATCH_PREFIX}*"))
        # A photo may be the only copy, whatever the database says. It goes only if its twin is there, and whole.
        twins = {photo.content[:NAME_LENGTH]: photo.original for photo in photos}
        unwanted = (path for path in kept_files(self.folder, ["originals"]) if path not in wanted)
        doubles = (path for path in unwanted if _is_double(path, twins.get(path.name[:NAME_LENGTH])))
        for path in {*made, *scratch, *doubles} - wanted:
            with suppress(OSError):  # open elsewhere, on Windows; the next sweep takes it
                path.unlink()


def refuse_no_project(folder: Path) -> None:
    if not damage.holds_project(folder):
        raise ReconError(
            f"There is no project in {folder}.",
            "Run `recon ingest` on your photos first, or name the project's folder with --project.",
        )


def _is_double(path: Path, twin: Path | None) -> bool:
    return twin is not None and is_intact(twin) and not is_same_file(path, twin)


def is_read_only(folder: Path) -> bool:
    """Windows marks the files of a read-only folder, and not the folder itself."""
    path = folder / FILE_NAME
    return (path.exists() and not os.access(path, os.W_OK)) or not is_writable(folder)


def lock_folder(folder: Path) -> AbstractContextManager[None]:
    """The lock of a project that cannot be opened: one that is damaged, or not there yet."""
    _make_folder(folder)
    return _holding(FileLock(folder / _LOCK_FILE, timeout=_LOCK_PATIENCE), folder)


def _make_folder(folder: Path) -> None:
    if folder.is_file():
        raise ReconError(f"{folder} is a file, not a project folder.", "Name a folder with --project.")
    folder.mkdir(parents=True, exist_ok=True)


@contextmanager
def _holding(lock: BaseFileLock, folder: Path) -> Iterator[None]:
    if is_read_only(folder):
        raise ReadOnlyError(folder)
    try:
        lock.acquire()
    except Timeout:
        raise ReconError(
            f"Another recon command is changing {folder}.", "Wait for it to finish, then try again."
        ) from None
    try:
        yield
    finally:
        lock.release()
