"""Opening a project, reading from it, and the lock that lets one command at a time change it."""

import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from recon.arrays import Image
from recon.core.fragment import Fragment
from recon.errors import ReconError
from recon.files.whole import is_sound
from recon.project.catalogue import Catalogue
from recon.project.cutouts import decode_cutout
from recon.project.database import FILE_NAME, project_database
from recon.project.decisions_database import decisions_database
from recon.project.photos import PhotoRecord, read_photos
from recon.project.storage.backups import write_backup

_LOCK_PATIENCE = 1.0  # seconds


class Project:
    """Holds no file open between calls, and may be used from any thread."""

    def __init__(self, folder: Path) -> None:
        self.folder = Path(folder)
        self.results = self.folder / "results"
        self._lock = FileLock(self.folder / "project.lock", timeout=_LOCK_PATIENCE)
        self._database = project_database(self.folder)
        databases = self._database, decisions_database(self.folder)
        for database in databases:
            database.check()
        if 0 < (version := self._database.format()) < len(self._database.migrations):
            write_backup(self.folder, self.folder / "backups" / f"format-{version}.zip")
        if version < len(self._database.migrations):
            self._database.upgrade()

    @classmethod
    def open(cls, folder: Path) -> "Project":
        if not (Path(folder) / FILE_NAME).is_file():
            raise ReconError(
                f"There is no project in {folder}.",
                "Run `recon ingest` on your photos first, or name the project's folder with --project.",
            )
        return cls(folder)

    @classmethod
    def create_or_open(cls, folder: Path) -> "Project":
        if Path(folder).is_file():
            raise ReconError(f"{folder} is a file, not a project folder.", "Name a folder with --project.")
        Path(folder).mkdir(parents=True, exist_ok=True)
        return cls(folder)

    def __enter__(self) -> "Project":
        return self

    def __exit__(self, *_: object) -> None:
        """Nothing is held open."""

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Held by whatever changes the project. The system frees it if the command is killed."""
        try:
            self._lock.acquire()
        except Timeout:
            raise ReconError(
                f"Another recon command is changing {self.folder}.", "Wait for it to finish, then try again."
            ) from None
        try:
            yield
        finally:
            self._lock.release()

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

    def sweep(self) -> None:
        """With the lock held, delete our own files that nothing refers to: replaced, or left by a kill."""
        wanted = {path for paths in self.cutout_files().values() for path in paths}
        wanted |= {path for photo in self.photos(with_objects=False) for path in (photo.preview, photo.original)}
        patterns = (f"{'[0-9a-f]' * 24}*", ".part-*")
        for name in ("cutouts", "previews", "originals", "overlays"):
            for pattern in patterns[name == "overlays" :]:
                for path in set((self.folder / name).glob(pattern)) - wanted:
                    with suppress(OSError):  # open elsewhere, on Windows; the next sweep takes it
                        path.unlink()
