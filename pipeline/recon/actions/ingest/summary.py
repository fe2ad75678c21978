"""What an ingest did and what it is unsure of, for the user."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from recon.actions.ingest.arrivals import Arrivals, arrival_warnings, count_arrivals
from recon.actions.ingest.plan import Plan
from recon.actions.upkeep.notices import notices
from recon.errors import some
from recon.files.csv_tables import write_csv
from recon.files.output import LockedFileError
from recon.ingest.segment.clutter import MAY_BE_FRAGMENT
from recon.project import PhotoRecord, Project
from recon.project.photo_scales import PhotoScale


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
    arrivals: Arrivals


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
    added = {key: plan.added[key] for key in processed if key in plan.added}
    with project.catalogue() as catalogue:
        in_use = {catalogue.entries[name].photo for name in catalogue.in_use.values()}
        used = [photo for photo in everything if photo.key in in_use]
        doubts += [
            f"{photo.source} is no longer in its folder. Its fragments stay in the project; "
            f"`recon correct drop {photo.key}` takes them out."
            for photo in used
            if photo.key in plan.vanished
        ]
        doubts += arrival_warnings(catalogue, added)
        doubts += _mixed_scales([_title(p) for p in used if catalogue.scales[p.key].px_per_mm is None], len(used))
        fragments, arrivals = len(catalogue.in_use), count_arrivals(catalogue, added)
        summaries = tuple(_summary(photo, catalogue.scales[photo.key]) for photo in current)
    doubts += notices(project) + write_photo_table(project)
    return IngestSummary(
        summaries,
        len(processed),
        fragments,
        tuple(plan.unreadable),
        tuple(doubts),
        arrivals,
    )


def write_photo_table(project: Project) -> list[str]:
    """Writes photos.csv, and returns a warning if it cannot."""
    header = ["photo", "overlay", "fragments", "set aside", "px per mm", "scale from", "warnings"]
    rows = []
    with project.catalogue() as catalogue:
        scales = catalogue.scales
    for photo in project.photos():
        summary = _summary(photo, scales[photo.key])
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


def _summary(photo: PhotoRecord, scale: PhotoScale) -> PhotoSummary:
    reasons = tuple(found.set_aside for found in photo.objects if found.set_aside)
    count = len(photo.objects) - len(reasons)
    return PhotoSummary(_title(photo), count, reasons, scale.px_per_mm, scale.source, photo.overlay)


def _doubts(photo: PhotoRecord) -> list[str]:
    flagged: dict[str, list[str]] = {}
    for found in photo.objects:
        for flag in found.flags:
            if not found.set_aside or flag == MAY_BE_FRAGMENT:
                flagged.setdefault(flag, []).append(found.id)
    return [*photo.warnings, *(f"{flag}: {', '.join(names)}" for flag, names in flagged.items())]


def _mixed_scales(unknown: Sequence[str], photos: int) -> list[str]:
    if len(unknown) in (0, photos):
        return []
    return [
        f"Known and unknown scales are mixed: there is none for {some(unknown)}. The median scale of the other photos "
        "is assumed, so joins may be missed. Ingest them with --px-per-mm or --scale-bar."
    ]
