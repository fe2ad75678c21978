"""Files that come from a browser. They wait in the project's own `uploads/` until they have been taken in."""

import hashlib
import re
import shutil
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Literal, TypeAlias, cast

from recon.actions.ingest.options import IngestOptions
from recon.actions.ingest.summary import IngestSummary
from recon.errors import ReconError
from recon.files import limits
from recon.ingest.read.decoding import list_pages
from recon.ingest.read.scans import SUFFIXES, find_scans, printable
from recon.project import Project
from recon.project.database import FILE_NAME
from recon.running.progress import Progress

FOLDER = "uploads"
LOOSE_PHOTOS = "photos"  # the folder of those that came in none
PHOTO_BYTES = 2_000 * limits.MEGABYTE
BACKUP_BYTES = 200_000 * limits.MEGABYTE
_SPARE_BYTES = 200 * limits.MEGABYTE  # left free on the disk, for the decisions' sake
_LONGEST_NAME, _DEEPEST = 80, 6  # bytes, and folders
_ABANDONED_SECONDS = 24 * 3600
_UNSAFE = re.compile(r'[\x00-\x1f<>:"|?*]')
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)\s*(\.|$)", re.IGNORECASE)

Purpose: TypeAlias = Literal["faces", "backs", "table", "picture", "rules", "backup", "colleague"]


@dataclass(frozen=True)
class Allowance:
    what: str  # completes "the limit for"
    most_bytes: int
    suffixes: frozenset[str]


ALLOWANCES: dict[Purpose, Allowance] = {
    "faces": Allowance("a photo", PHOTO_BYTES, SUFFIXES),
    "backs": Allowance("a photo", PHOTO_BYTES, SUFFIXES),
    "picture": Allowance("an old picture", PHOTO_BYTES, SUFFIXES),
    "table": Allowance("a table", limits.TABLE_BYTES, frozenset({".csv", ".tsv", ".txt", ".xlsx", ".xlsm"})),
    "rules": Allowance("a file of rules", limits.FACTS_BYTES, frozenset({".lp", ".txt"})),
    "backup": Allowance("a backup", BACKUP_BYTES, frozenset({".zip"})),
    "colleague": Allowance("a backup", BACKUP_BYTES, frozenset({".zip"})),  # to merge
}
BATCH_NAME = rf"({'|'.join(ALLOWANCES)})-[0-9a-f]{{12}}"


@dataclass(frozen=True)
class Batch:
    """The files that were sent together. Its name is its purpose, a hyphen and twelve random digits."""

    project: Path
    name: str

    def __post_init__(self) -> None:
        inside = self.folder.resolve().is_relative_to(self.project.resolve())
        if not (re.fullmatch(BATCH_NAME, self.name) and inside):
            raise ReconError(f"{self.name} is no upload to this project.", "Reload the page, and send the files again.")

    @property
    def folder(self) -> Path:
        return self.project / FOLDER / self.name

    @property
    def purpose(self) -> Purpose:
        return cast(Purpose, self.name.partition("-")[0])

    def files(self) -> list[Path]:
        return sorted(path for path in self.folder.rglob("*") if path.is_file() and not path.name.startswith("."))

    def only_file(self) -> Path:
        if len(files := self.files()) != 1:
            raise ReconError("That file is no longer at hand.", "Choose it again.")
        return files[0]

    def place_for(self, name: str, size: int) -> Path:
        """Where to write a file that the browser calls `name`, perhaps with its folders. Refuses what does not fit."""
        allowance, parts = ALLOWANCES[self.purpose], _safe_parts(name)
        shown = "/".join(parts)
        if PurePosixPath(shown).suffix.lower() not in allowance.suffixes:
            endings = ", ".join(sorted(allowance.suffixes))
            raise ReconError(f"{shown} is not {allowance.what}.", f"Choose a file that ends in one of {endings}.")
        limits.check_size(Path(shown), size, allowance.most_bytes, allowance.what)
        self.folder.mkdir(parents=True, exist_ok=True)
        if shutil.disk_usage(self.folder).free < 2 * size + _SPARE_BYTES:
            raise ReconError(f"The disk has no room for {shown}.", "Free some space, and add it again.")
        path = self.folder.joinpath(*[LOOSE_PHOTOS][: len(parts) < 2], *parts)
        stem, number = path.stem, 1
        while path.exists():
            number += 1
            path = path.with_stem(f"{stem} ({number})")
        return path

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
        for folder in (self.folder.parent, self.project):  # the second, where a backup was refused
            with suppress(OSError):  # it is not empty
                folder.rmdir()


@dataclass(frozen=True)
class Added:
    summary: IngestSummary | None  # None where no photo was new
    known: list[str]  # the names of the photos that the project already had
    unreadable: list[str]


def batches(project: Path) -> Iterator[Batch]:
    for path in sorted((project / FOLDER).glob("*")):
        if re.fullmatch(BATCH_NAME, path.name) and not path.is_symlink() and not path.parent.is_symlink():
            yield Batch(project, path.name)


def discard_abandoned(project: Path) -> None:
    """Photos are never discarded unasked, since one taken with a phone may be the only copy."""
    for batch in batches(project):
        is_old = time.time() - batch.folder.stat().st_mtime > _ABANDONED_SECONDS
        if is_old and (batch.purpose not in ("faces", "backs") or not batch.files()):
            batch.discard()


def add_photos(batch: Batch, options: IngestOptions, progress: Progress) -> Added:
    """As `recon ingest`, except that a photo takes no option from earlier ones. The project keeps its own copies."""
    from recon.actions.ingest.steps import ingest  # slow to import

    if not batch.files():
        raise ReconError("No photos have arrived.", "Add them again.")
    known, unreadable = _leave_out(batch, keep_known=options.backdrop is not None)
    scans = [folder for folder in sorted(batch.folder.iterdir()) if any(p.is_file() for p in folder.rglob("[!.]*"))]
    summary = None
    if scans:
        backs = scans if batch.purpose == "backs" else []
        given = replace(options, reset_options=True, backs=backs)
        summary = ingest([] if backs else scans, batch.project, given, progress)
    batch.discard()
    return Added(summary, known, [*unreadable, *(summary.unreadable if summary else ())])


def _leave_out(batch: Batch, keep_known: bool) -> tuple[list[str], list[str]]:
    """Deletes what is no photo, and what the project has from elsewhere, which would lose its folder and options."""
    photos = Project.open(batch.project).photos(with_objects=False)
    elsewhere = {photo.content for photo in photos if batch.name not in photo.origins[0]}
    known, unreadable = [], []
    for scan in find_scans([batch.folder], FILE_NAME)[0]:
        try:
            with scan.path.open("rb") as file:
                list_pages(file, scan.path.name)
                file.seek(0)
                if keep_known or scan.mask or hashlib.file_digest(file, "sha256").hexdigest() not in elsewhere:
                    continue
            known.append(scan.path.name)
        except ReconError as error:
            unreadable.append(str(error))
        for path in filter(None, (scan.path, scan.mask)):
            path.unlink()
    return known, unreadable


def safe_name(name: str) -> str:
    """One part of a path, which every system takes as it stands."""
    name = _UNSAFE.sub("_", printable(name)).replace("/", "_").replace("\\", "_").strip(". ")
    suffix = PurePosixPath(name).suffix if len(PurePosixPath(name).suffix) <= 6 else ""
    stem = name.removesuffix(suffix).encode()[:_LONGEST_NAME].decode(errors="ignore").rstrip(". ")
    return ("_" if _WINDOWS_DEVICE.match(name) else "") + stem + suffix


def _safe_parts(name: str) -> list[str]:
    return [safe for part in re.split(r"[/\\]", name) if (safe := safe_name(part))][-_DEEPEST:]
