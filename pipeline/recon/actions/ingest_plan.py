"""Deciding which files are new, changed, moved, repeated or already done."""

import hashlib
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from recon.errors import ReconError
from recon.ingest.finding import ScanFile, printable
from recon.ingest.naming import photo_key
from recon.ingest.processing import METHOD
from recon.ingest.reading import list_pages
from recon.ingest.records import Settings
from recon.ingest.segment.networks import networks_digest
from recon.progress import Progress
from recon.project import PhotoRecord, Project


@dataclass(frozen=True)
class Job:
    file: ScanFile
    page: int
    megapixels: float
    key: str
    content: str
    origins: tuple[str, ...]
    settings: Settings
    recipe: str


@dataclass
class Plan:
    jobs: list[Job] = field(default_factory=list)
    unchanged: list[PhotoRecord] = field(default_factory=list)  # with the name and place that they have now
    unreadable: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def plan_ingest(project: Project, files: Sequence[ScanFile], given: Settings, reset: bool, progress: Progress) -> Plan:
    plan, stored, cutouts = Plan(), project.photos(), project.cutout_files()
    readable = _inspect(files, plan, progress)
    matches = _match_with_stored(readable, stored, project.folder)
    taken, inherited = {photo.key.casefold() for photo in stored}, _latest_scale(stored)
    refreshed = {photo.key for photo in matches.values()}
    holders = {(photo.content, photo.page): photo.source for photo in stored if photo.key not in refreshed}
    holders |= {(readable[file][0], page): file.source for file, page in matches}
    for file, (content, mask, pages) in readable.items():
        for page, megapixels in pages.items():
            old = matches.get((file, page))
            if old is None and (content, page) in holders:
                plan.warnings.append(f"{file.source} is a duplicate of {holders[content, page]}, and was left out.")
                continue
            holders[content, page] = file.source
            settings = given if reset else _merge(old.settings if old else inherited, given)
            recipe = hashlib.sha256(repr((METHOD, networks_digest(), content, mask, settings)).encode()).hexdigest()
            origins = _origins(file.path, project.folder)
            if old and old.recipe == recipe:
                current = replace(old, source=file.source, origins=origins)
                if all(
                    p.is_file() for p in (current.preview, current.overlay, current.original, *cutouts.get(old.key, ()))
                ):
                    plan.unchanged.append(current)
                    continue
            key = old.key if old else photo_key(file.source, printable(file.path.parent.name), page, taken)
            taken.add(key.casefold())
            plan.jobs.append(Job(file, page, megapixels, key, content, origins, settings, recipe))
    known = {photo.key for photo in stored}
    if inherited != Settings() and not (reset or _has_scale(given)) and any(job.key not in known for job in plan.jobs):
        plan.warnings.append(
            f"New photos take {_as_options(inherited)} from the earlier ones. "
            "If that is wrong for them, ingest them again with another scale, or with --reset-options."
        )
    folders = {file.path.parent for file in files}
    for photo in stored:
        last_seen = Path(photo.origins[0])
        still_used = any(not found.set_aside for found in photo.objects)
        if photo.key not in refreshed and still_used and last_seen.parent in folders and not last_seen.exists():
            plan.warnings.append(
                f"{photo.source} is no longer in its folder. Its fragments stay in the project; "
                f"`recon correct drop {photo.key}` takes them out."
            )
    return plan


def _inspect(files: Sequence[ScanFile], plan: Plan, progress: Progress) -> dict[ScanFile, tuple[str, str, dict]]:
    """For each readable file: its digest, its mask's, and its pages."""
    readable = {}
    for done, file in enumerate(files):
        progress("Looking for new photos", done, len(files))
        try:
            content, pages = _digest_and_pages(file.path, file.source)
            mask = _digest_and_pages(file.mask, f"The mask of {file.source}")[0] if file.mask else ""
            readable[file] = content, mask, pages
        except ReconError as error:
            plan.unreadable.append(str(error))
    return readable


def _digest_and_pages(path: Path, name: str) -> tuple[str, dict[int, float]]:
    try:
        with path.open("rb") as opened:
            pages = list_pages(opened, name)
            opened.seek(0)
            return hashlib.file_digest(opened, "sha256").hexdigest(), pages
    except OSError as error:
        raise cannot_open(name, error) from None


def cannot_open(name: str, error: OSError) -> ReconError:
    return ReconError(f"{name} cannot be opened: {error.strerror}.", "Check that it is there and that you may read it.")


def _match_with_stored(
    readable: dict[ScanFile, tuple[str, str, dict]], stored: Sequence[PhotoRecord], folder: Path
) -> dict[tuple[ScanFile, int], PhotoRecord]:
    """Content identifies a photo, wherever it has moved; failing that, its place does, and it has changed."""
    matches: dict[tuple[ScanFile, int], PhotoRecord] = {}
    claimed = set()
    index: dict[tuple, list[PhotoRecord]] = {}
    for photo in stored:
        for clue in _clues(photo.content, photo.origins, photo.source):
            index.setdefault((clue, photo.page), []).append(photo)
    clues = {file: _clues(entry[0], _origins(file.path, folder), file.source) for file, entry in readable.items()}
    for rank in range(5):
        for file, (_, _, pages) in readable.items():
            for page in pages:
                for photo in index.get((clues[file][rank], page), ()):
                    # A copy under another name is a duplicate for as long as the first file stays where it was.
                    copied = rank == 2 and photo.origins[0] != str(file.path) and _holds(photo)
                    if (file, page) not in matches and photo.key not in claimed and not copied:
                        matches[file, page] = photo
                        claimed.add(photo.key)
    return matches


def _holds(photo: PhotoRecord) -> bool:
    with suppress(OSError), open(photo.origins[0], "rb") as opened:
        return hashlib.file_digest(opened, "sha256").hexdigest() == photo.content
    return False


def _clues(content: str, origins: tuple[str, ...], source: str) -> list[tuple[str, ...]]:
    """From the surest down."""
    return [(content, origins[0]), (content, source), (content,), (origins[0],), (origins[-1],)]


def _origins(path: Path, folder: Path) -> tuple[str, ...]:
    try:
        return str(path), Path(os.path.relpath(path, folder.resolve())).as_posix()
    except ValueError:  # on another Windows drive
        return (str(path),)


def _has_scale(settings: Settings) -> bool:
    return bool(settings.px_per_mm or settings.scale_bar)


def _latest_scale(stored: Sequence[PhotoRecord]) -> Settings:
    """The scale options of the last photo that was given any."""
    latest = next((photo.settings for photo in reversed(stored) if _has_scale(photo.settings)), Settings())
    return Settings(latest.px_per_mm, latest.scale_bar)


def _as_options(settings: Settings) -> str:
    options = ("--scale-bar", settings.scale_bar), ("--px-per-mm", settings.px_per_mm)
    return " and ".join(f"{flag} {value:g}" for flag, value in options if value)


def _merge(old: Settings, given: Settings) -> Settings:
    """A photo keeps what it was told before, unless it is told otherwise."""
    scale = given if _has_scale(given) else old
    return Settings(scale.px_per_mm, scale.scale_bar, given.backdrop or old.backdrop)
