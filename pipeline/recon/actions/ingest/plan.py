"""Deciding which files are new, moved, repeated or already done."""

import hashlib
import os
from collections.abc import Container, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from recon.core.photo import Settings
from recon.errors import ReconError
from recon.ingest.naming import photo_key, retake_key
from recon.ingest.photo_task import METHOD
from recon.ingest.read.decoding import list_pages
from recon.ingest.read.scans import ScanFile, printable
from recon.ingest.segment.networks import networks_digest
from recon.project import PhotoRecord, Project
from recon.running.progress import Progress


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
    arrival: int


@dataclass
class Plan:
    jobs: list[Job] = field(default_factory=list)
    unchanged: list[PhotoRecord] = field(default_factory=list)  # with the name and place that they have now
    added: dict[str, str] = field(default_factory=dict)  # new photos' keys, with that of the one whose file it took
    vanished: list[str] = field(default_factory=list)  # the keys of photos whose files are gone
    unreadable: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def plan_ingest(
    project: Project,
    files: Sequence[ScanFile],
    backs: Container[Path],
    given: Settings,
    reset: bool,
    progress: Progress,
) -> Plan:
    """A photo is its content. Another picture in its file is another photo, which takes over its options."""
    plan, stored, damaged = Plan(), project.photos(with_objects=False), project.damaged_photos()
    readable = _inspect(files, plan, progress)
    matches = _match_with_stored(readable, stored)
    by_place = {(origin, photo.page): photo for photo in stored for origin in photo.origins}
    taken, inherited = {photo.key.casefold() for photo in stored}, _latest_scale(stored)
    refreshed = {photo.key for photo in matches.values()}
    holders = {(photo.content, photo.page): photo.source for photo in stored if photo.key not in refreshed}
    holders |= {(readable[file][0], page): file.source for file, page in matches}
    for file, (content, mask, pages) in readable.items():
        origins = _origins(file.path, project.folder)
        for page, megapixels in pages.items():
            old = matches.get((file, page))
            if old is None and (content, page) in holders:
                plan.warnings.append(f"{file.source} is a duplicate of {holders[content, page]}, and was left out.")
                continue
            holders[content, page] = file.source
            former = old or by_place.get((origins[0], page)) or by_place.get((origins[-1], page))
            settings = given if reset else _merge(former.settings if former else inherited, given)
            settings = replace(
                settings,
                backs=file.path in backs or bool(old and old.settings.backs and not reset),
                inherited=_has_scale(settings) and not _has_scale(given) and (not old or old.settings.inherited),
            )
            recipe = hashlib.sha256(repr((METHOD, networks_digest(), content, mask, settings)).encode()).hexdigest()
            if old and old.recipe == recipe and old.key not in damaged:
                plan.unchanged.append(replace(old, source=file.source, origins=origins, settings=settings))
                continue
            if old:
                key = old.key
            else:
                folder_name = printable(file.path.parent.name)
                key = retake_key(former.key, taken) if former else photo_key(file.source, folder_name, page, taken)
                plan.added[key] = former.key if former else ""
            taken.add(key.casefold())
            arrival = old.arrival if old else len(stored) + 1
            plan.jobs.append(Job(file, page, megapixels, key, content, origins, settings, recipe, arrival))
    if inherited != Settings() and not (reset or _has_scale(given)) and "" in plan.added.values():
        plan.warnings.append(
            f"New photos take {_as_options(inherited)} from the earlier ones. "
            "If that is wrong for them, ingest them again with another scale, or with --reset-options."
        )
    folders = {file.path.parent for file in files}
    last_seen = {photo.key: Path(photo.origins[0]) for photo in stored if photo.key not in refreshed}
    plan.vanished = [key for key, path in last_seen.items() if path.parent in folders and not path.exists()]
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
    readable: dict[ScanFile, tuple[str, str, dict]], stored: Sequence[PhotoRecord]
) -> dict[tuple[ScanFile, int], PhotoRecord]:
    """Of several files with a photo's content, it is the one in its old place, or else with its old name."""
    holders: dict[tuple[str, int], list[ScanFile]] = {}
    for file, (content, _, pages) in readable.items():
        for page in pages:
            holders.setdefault((content, page), []).append(file)
    matches = {}
    for photo in stored:
        ranked = [
            (str(file.path) != photo.origins[0], file.source != photo.source, order, file)
            for order, file in enumerate(holders.get((photo.content, photo.page), ()))
        ]
        if ranked:
            moved, renamed, _, file = min(ranked)
            # A copy under another name is a duplicate for as long as the first file stays where it was.
            if not (moved and renamed and photo.scan() == Path(photo.origins[0])):
                matches[file, photo.page] = photo
    return matches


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
