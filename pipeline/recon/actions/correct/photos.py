"""What the user says of a photo once it is in the project: its scale, and whether it shows backs.

The outlines stay as they are. Each action returns the photos as they were, which `put_back` takes.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from recon.actions.ingest.summary import write_photo_table
from recon.actions.upkeep.recognise import recognise
from recon.actions.upkeep.revising import original_of, redraw_overlays
from recon.actions.upkeep.storing import store_cutout
from recon.arrays import Points
from recon.errors import ReconError, some
from recon.geometry.transforms import apply
from recon.ingest.correcting import is_piece
from recon.ingest.cutting import cut_out
from recon.ingest.scale.bar import Bar
from recon.ingest.scale.finding import find_scale_bars
from recon.ingest.segment.clutter import LABEL, SCALE_BAR
from recon.project import PhotoRecord, Project, photos
from recon.project.likenesses import forget_comparisons
from recon.project.photo_scales import SET_BY_HAND
from recon.render.outdated import mark_outdated
from recon.running.progress import Progress, silent

THE_BAR, THE_SHEET = "the scale bar", "the marker sheet"
_SHORTEST_LINE = 20  # pixels; over less, a tap that is one pixel off puts the scale out by more than 5%
_PX_PER_MM = 0.05, 500  # from a whole wall on one photo to a microscope

Former: TypeAlias = dict[str, dict[str, Any]]  # JSON, by each photo's key


def find_bar(photo: PhotoRecord) -> Bar | None:
    cards = [found.outline for found in photo.objects if found.set_aside in (SCALE_BAR, LABEL)]
    return next(iter(find_scale_bars(original_of(photo).rgb, cards, [], everywhere=True)), None)


def scale_by_bar(folder: Path, keys: Sequence[str], block_mm: float | None, progress: Progress = silent) -> Former:
    """Each photo is measured by its own bar. Those in which none is found are left as they are.

    A ruler needs no `block_mm`, and without one only rulers count.
    """
    with _changing(folder, progress) as project:
        measured = []
        for done, photo in enumerate(map(project.photo, keys)):
            progress("Measuring the scale bars", done, len(keys))
            if (bar := find_bar(photo)) and (length_mm := bar.block_mm or block_mm):
                measured.append(_scaled(photo, bar.block_length, length_mm, THE_BAR))
        if not measured:
            raise ReconError(f"No scale bar or ruler was found in {some(keys)}.", "Set the scale by two points.")
        return _store(project, measured, progress)


def scale_by_points(
    folder: Path, keys: Sequence[str], ends: Points, length_mm: float, progress: Progress = silent
) -> Former:
    """The two ends lie in the first photo. The others were taken from the same distance."""
    with _changing(folder, progress) as project:
        chosen = list(map(project.photo, keys))
        pixels = math.dist(*apply(chosen[0].scale.rectify, ends))
        if pixels < _SHORTEST_LINE:
            raise ReconError("Those points are too close together to measure by.", "Choose two farther apart.")
        return _store(project, [_scaled(photo, pixels, length_mm, SET_BY_HAND) for photo in chosen], progress)


def name_backs(folder: Path, key: str, backs: bool) -> Former:
    """Say that a photo shows its fragments face down, or face up."""
    with _changing(folder) as project:
        photo = project.photo(key)
        return _store(project, [replace(photo, settings=replace(photo.settings, backs=backs))])


def put_back(folder: Path, former: Former, progress: Progress = silent) -> None:
    with _changing(folder, progress) as project:
        restored = []
        for photo in map(project.photo, former):
            was = former[photo.key]
            if _said_of(photo) not in (was["before"], was["after"]):
                raise ReconError(f"{photo.source} has been changed again since.", "Put it right under Photos.")
            said = was["before"]
            scale, settings = replace(photo.scale, **said["scale"]), replace(photo.settings, **said["settings"])
            restored.append(replace(photo, scale=scale, settings=settings, warnings=tuple(said["warnings"])))
        _store(project, restored, progress)


def _scaled(photo: PhotoRecord, pixels: float, length_mm: float, source: str) -> PhotoRecord:
    if photo.scale.source == THE_SHEET:
        raise ReconError(
            f"{photo.source} takes its scale from the marker sheet.",
            "If that is wrong, print the sheet again at actual size, and take the photo again.",
        )
    if not (length_mm > 0 and _PX_PER_MM[0] < pixels / length_mm < _PX_PER_MM[1]):
        raise ReconError(f"A length of {length_mm:g} mm cannot be right there.", "Give it in millimetres.")
    warnings = tuple(warning for warning in photo.warnings if "scale" not in warning)
    scale = replace(photo.scale, px_per_mm=pixels / length_mm, source=source)
    # As the options of an ingest, so that a later one comes to the same scale.
    typed, block = (None, length_mm) if source == THE_BAR else (scale.px_per_mm, None)
    settings = replace(photo.settings, px_per_mm=typed, scale_bar=block, inherited=False)
    return replace(photo, scale=scale, settings=settings, warnings=warnings)


def _said_of(photo: PhotoRecord) -> dict[str, Any]:
    return {
        "scale": {"px_per_mm": photo.scale.px_per_mm, "source": photo.scale.source},
        "settings": {name: getattr(photo.settings, name) for name in ("px_per_mm", "scale_bar", "inherited", "backs")},
        "warnings": list(photo.warnings),
    }


@contextmanager
def _changing(folder: Path, progress: Progress = silent) -> Iterator[Project]:
    with Project.open(folder) as project, project.locked():
        recognise(project, progress)  # an ingest may have been killed before it got that far
        yield project
        mark_outdated(project.results)
        recognise(project)
        write_photo_table(project)


def _store(project: Project, changed: Sequence[PhotoRecord], progress: Progress = silent) -> Former:
    """Files first, then one transaction for all, so that stopping it changes nothing."""
    before, views = {photo.key: project.photo(photo.key) for photo in changed}, {}
    for done, photo in enumerate(changed):
        if photo.scale.px_per_mm != before[photo.key].scale.px_per_mm:  # a cut-out's digest includes its scale
            progress("Setting the scale", done, len(changed))
            rgb, rectify = original_of(photo).rgb, photo.scale.rectify
            pieces = filter(is_piece, photo.objects)
            views[photo.key] = [store_cutout(project, photo, o, cut_out(rgb, o.outline, rectify)) for o in pieces]
    with project.transaction(writing=True) as database:
        for photo in changed:
            photos.write_photo(database, photo)
            if photo.key in views:
                photos.write_objects(database, photo, views[photo.key])
            if photo.settings.backs != before[photo.key].settings.backs:
                forget_comparisons(database, photo.key)
    redraw_overlays(project, list(before))
    return {photo.key: {"before": _said_of(before[photo.key]), "after": _said_of(photo)} for photo in changed}
