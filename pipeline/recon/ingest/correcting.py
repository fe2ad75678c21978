"""Applying the user's corrections to the objects found in a photo."""

from collections.abc import Sequence
from dataclasses import replace
from string import ascii_lowercase

import numpy as np
import shapely
from shapely.ops import split

from recon.arrays import Points
from recon.core.photo import DROPPED, Correction, PhotoObject
from recon.errors import ReconError
from recon.geometry.shapes import solid
from recon.ingest.segment.clutter import MAY_BE_FRAGMENT
from recon.ingest.segment.outlines import tidy
from recon.ingest.segment.touching import MAY_BE_TWO

_LEAST_AREA = 50  # square pixels
_MOSTLY = 0.6  # of the smaller of two outlines


def is_piece(found: PhotoObject) -> bool:
    """Also one that the user has dropped, which must be known again in the next photo."""
    return found.set_aside in (None, DROPPED)


def replay(
    objects: Sequence[PhotoObject], corrections: Sequence[Correction], size: tuple[int, int]
) -> tuple[list[PhotoObject], list[Correction]]:
    """The corrected objects, and the corrections that no longer fit any."""
    current, unused = list(objects), []
    for correction in corrections:
        try:
            current = correct(current, correction, size)
        except ReconError:
            first_part = correction.object_id + correction.letter
            if not (correction.kind == "split" and any(found.id == first_part for found in objects)):
                unused.append(correction)  # otherwise ingest has since parted them itself
    return current, unused


def with_added(found: Sequence[PhotoObject], corrections: Sequence[Correction]) -> list[PhotoObject]:
    """The objects that corrections can begin from: those that ingest found, and those that only the user did."""
    names = [one.id for one in found]
    added = (one for one in corrections if one.kind == "add" and not _is_among(one.object_id, names))
    return [*found, *(PhotoObject(one.points, id=one.object_id) for one in added if one.points is not None)]


def is_part(name: str, whole: str) -> bool:
    return name.startswith(whole) and name[len(whole) :].isalpha()


def _is_among(name: str, names: Sequence[str]) -> bool:
    return any(other == name or is_part(other, name) for other in names)


def mostly_shared(one: PhotoObject, other: PhotoObject) -> bool:
    first, second = solid(one.outline), solid(other.outline)
    return bool(first.intersection(second).area > _MOSTLY * min(first.area, second.area))


def correct(objects: Sequence[PhotoObject], correction: Correction, size: tuple[int, int]) -> list[PhotoObject]:
    """Where ingest has since found an added fragment itself, the user's outline replaces that one."""
    index = next((i for i, found in enumerate(objects) if found.id == correction.object_id), None)
    if index is None and correction.kind == "add":
        if _is_among(correction.object_id, [found.id for found in objects]):
            return list(objects)
        return [
            *objects,
            PhotoObject(_drawn(correction.object_id, _checked(correction, 3), size), id=correction.object_id),
        ]
    if index is None:
        raise ReconError(f"There is no object {correction.object_id}.", "The overlays show the ids.")
    target = objects[index]
    match correction.kind:
        case "drop":
            changed = [replace(target, set_aside=DROPPED, flags=_without(target, MAY_BE_FRAGMENT))]
        case "restore":
            changed = [replace(target, set_aside=None, flags=_without(target, MAY_BE_FRAGMENT))]
        case "add" | "redraw":
            changed = [PhotoObject(_drawn(target.id, _checked(correction, 3), size), id=target.id, body=target.body)]
        case "split":
            changed = _split(target, _checked(correction, 2), correction.letter, size)
    return [*objects[:index], *changed, *objects[index + 1 :]]


def _without(target: PhotoObject, *settled: str) -> tuple[str, ...]:
    return tuple(flag for flag in target.flags if flag not in settled)


def _checked(correction: Correction, least: int) -> Points:
    points = np.asarray(correction.points, float)
    if points.ndim != 2 or points.shape[1] != 2 or len(points) < least or not (np.abs(points) < 1e7).all():
        raise ReconError(
            f"These points cannot {correction.kind} {correction.object_id}.",
            f"Give at least {least} points, each as x and y in the photo's pixels.",
        )
    return points


def _drawn(name: str, points: Points, size: tuple[int, int]) -> Points:
    outline = tidy(points, size)
    if outline is None or shapely.Polygon(outline).area < _LEAST_AREA:
        raise ReconError(f"The new outline of {name} encloses almost nothing.", "Draw it round the fragment.")
    if shapely.Polygon(outline).area < 0.9 * shapely.make_valid(shapely.Polygon(points)).area:
        raise ReconError(
            f"The new outline of {name} crosses itself or leaves the photo.", "Draw it once round the fragment."
        )
    return outline


def _split(target: PhotoObject, line: Points, first_letter: str, size: tuple[int, int]) -> list[PhotoObject]:
    pieces = split(shapely.Polygon(target.outline), shapely.LineString(line)).geoms
    parts = sorted((part for part in pieces if part.area >= _LEAST_AREA), key=lambda part: part.centroid.coords[0])
    letters = ascii_lowercase[ascii_lowercase.index(first_letter) :]
    if not 2 <= len(parts) <= len(letters):
        raise ReconError(
            f"The line does not cut {target.id} in two.", "Draw it right across, starting and ending outside."
        )
    flags = _without(target, MAY_BE_TWO, MAY_BE_FRAGMENT)
    return [
        PhotoObject(_drawn(target.id, np.asarray(part.exterior.coords), size), None, flags, target.id + letter)
        for part, letter in zip(parts, letters, strict=False)
    ]
