"""What an ingest did and what it is unsure of, for the user."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from recon.actions.ingest_plan import Plan
from recon.errors import some
from recon.ingest.segment.sorting import MAY_BE_FRAGMENT
from recon.project import PhotoRecord, Project
from recon.render.output import LockedFileError
from recon.render.tables import write_csv


@dataclass(frozen=True)
class PhotoSummary:
    source: str
    fragments: int
    set_aside: tuple[str, ...]  # the reason for each object
    px_per_mm: float | None
    scale_source: str
    overlay: Path


@dataclass(frozen=True)
class IngestSummary:
    photos: tuple[PhotoSummary, ...]  # of this ingest, whether processed or unchanged
    processed: int  # how many of them were new or changed
    fragments: int  # in the whole project
    unreadable: tuple[str, ...]  # for each file its name, the cause and the remedy
    warnings: tuple[str, ...]


def summarise(project: Project, processed: Sequence[str], plan: Plan, warnings: Sequence[str]) -> IngestSummary:
    everything = project.photos()
    keys = {*processed, *(photo.key for photo in plan.unchanged)}
    current = [photo for photo in everything if photo.key in keys]
    doubts = [*warnings, *dict.fromkeys(plan.warnings)]
    titles: dict[str, list[str]] = {}
    for photo in current:
        for doubt in _doubts(photo):
            titles.setdefault(doubt, []).append(_title(photo))
    doubts += [f"{some(names)}: {doubt}." for doubt, names in titles.items()]
    doubts += _mixed_scales(everything) + write_photo_table(project, everything)
    return IngestSummary(
        tuple(_summary(photo) for photo in current),
        len(processed),
        sum(_summary(photo).fragments for photo in everything),
        tuple(plan.unreadable),
        tuple(doubts),
    )


def write_photo_table(project: Project, photos: Sequence[PhotoRecord]) -> list[str]:
    """Writes photos.csv, and returns a warning if it cannot."""
    header = ["photo", "overlay", "fragments", "set aside", "px per mm", "scale from", "warnings"]
    rows = []
    for photo in photos:
        summary = _summary(photo)
        reasons = ", ".join(f"{reason} ({count})" for reason, count in Counter(summary.set_aside).items())
        scale = summary.px_per_mm and round(summary.px_per_mm, 4)
        doubts = "; ".join(_doubts(photo))
        rows.append(
            [summary.source, photo.overlay.name, summary.fragments, reasons, scale, summary.scale_source, doubts]
        )
    try:
        write_csv(project.folder / "photos.csv", header, rows)
    except LockedFileError:
        return [f"{project.folder / 'photos.csv'} is open in another program, and was not brought up to date."]
    return []


def _title(photo: PhotoRecord) -> str:
    return f"{photo.source} (page {photo.page + 1})" if photo.page else photo.source


def _summary(photo: PhotoRecord) -> PhotoSummary:
    reasons = tuple(found.set_aside for found in photo.objects if found.set_aside)
    count = len(photo.objects) - len(reasons)
    return PhotoSummary(_title(photo), count, reasons, photo.scale.px_per_mm, photo.scale.source, photo.overlay)


def _doubts(photo: PhotoRecord) -> list[str]:
    flagged: dict[str, list[str]] = {}
    for found in photo.objects:
        for flag in found.flags:
            if not found.set_aside or flag == MAY_BE_FRAGMENT:
                flagged.setdefault(flag, []).append(found.id)
    return [*photo.warnings, *(f"{flag}: {', '.join(names)}" for flag, names in flagged.items())]


def _mixed_scales(photos: Sequence[PhotoRecord]) -> list[str]:
    used = [photo for photo in photos if _summary(photo).fragments]
    unknown = [_title(photo) for photo in used if photo.scale.px_per_mm is None]
    if len(unknown) in (0, len(used)):
        return []
    return [
        f"Known and unknown scales are mixed: there is none for {some(unknown)}. The median scale of the other photos "
        "is assumed, so joins may be missed. Ingest them with --px-per-mm or --scale-bar."
    ]
