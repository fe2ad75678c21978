"""Known fragments that a photo shows glued together: within one outline, or in several that fit."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from recon.arrays import Array, Matrix
from recon.core.kinship import Kinship
from recon.core.statement import Statement
from recon.geometry.polylines import diameter
from recon.geometry.shapes import ring_of, solid
from recon.geometry.transforms import apply
from recon.identity.album import Album
from recon.identity.corners import PARTS, CornerIndex
from recon.identity.evidence import between_sources, contradicts
from recon.identity.looks import Look
from recon.identity.paint import fit_paint, runs_otherwise
from recon.identity.rims import Rim, laid, scale_of
from recon.identity.verdicts import PART_INSIDE

_ON_RIM, _ON_RIM_UNPROVEN = 0.2, 0.45  # shares of a part's rim
_OUTSIDE = 0.06  # of its area
_COVERED = 0.8
_OWN_SIZE_RATIO = 1.25
_TELLING_PIXELS = 50  # of a diameter; a smaller outline fits into any corner
_SEAM_WIDTH, _SEAM_LENGTH = 0.05, 0.35  # in diameters


@dataclass(frozen=True, eq=False)
class _Part:
    sighting: int
    transform: Matrix  # its unit frame to the whole's
    shape: shapely.Polygon
    proven: bool


def parts_of(
    album: Album, index: CornerIndex, whole: int, allowed: Array, kinship: Kinship,
    suspected: Sequence[tuple[int, Matrix]], same_ingest: Container[int],
) -> list[Statement]:  # fmt: skip
    """Parts are peeled off from the outside, which lays bare the corners of the inner ones.

    Those `suspected` have been placed by their paint or by the tray, each with its unit frame to the whole's.
    The corners of those in the `same_ingest` are sought only at their own size, since most are nobody's parts.
    """
    look, allowed = album.look(whole), allowed.copy()
    allowed[album.kin(kinship, whole)] = False
    ring = apply(look.from_source, look.view.outline)
    parts: list[_Part] = []
    rings, left = [ring], None
    while rings:
        ring = rings.pop()
        before = len(parts)
        for sighting, start in suspected if left is None else ():
            left = solid(ring) if left is None else left
            if allowed[sighting] and (part := _as_suspected(album, whole, sighting, start, left)):
                parts.append(part)
                left = left.difference(part.shape)
                allowed[album.kin(kinship, sighting)] = False
        sizes = diameter(ring) * (np.r_[1.08, 1, PARTS] if parts else PARTS)
        for sighting, start in index.starts(ring, sizes, allowed, thorough=bool(parts)):
            if sighting in same_ingest and not _is_own_size(album.look(sighting), look, start):
                continue
            left = solid(ring) if left is None else left
            if allowed[sighting] and (part := _verified(album, whole, sighting, start, ring, left)):
                parts.append(part)
                left = left.difference(part.shape)
                allowed[album.kin(kinship, sighting)] = False
        if len(parts) > before and left is not None:
            sliver = 0.05 * min(scale_of(part.transform) for part in parts)
            rest = left.difference(shapely.union_all([part.shape for part in parts]).buffer(0.3 * sliver))
            rest = shapely.get_parts(rest.buffer(-sliver).buffer(sliver, join_style="mitre", mitre_limit=2))
            rings = [ring_of(piece) for piece in rest if piece.area > 40 * sliver**2]
    complete = len(parts) > 1 and sum(part.shape.area for part in parts) > _COVERED * laid(look).area
    return [
        Statement(
            "within" if complete else "unsure",
            album.names[whole],
            album.names[part.sighting],
            between_sources(look, album.look(part.sighting), np.linalg.inv(part.transform)),
        )
        for part in parts
        if complete or (part.proven and part.sighting not in dict(suspected))
    ]


def _is_own_size(part: Look, whole: Look, start: Matrix) -> bool:
    ratio = scale_of(start) * whole.size / part.size
    if part.view.px_per_mm and whole.view.px_per_mm:
        ratio *= part.view.px_per_mm / whole.view.px_per_mm
    return 1 / _OWN_SIZE_RATIO < ratio < _OWN_SIZE_RATIO


def _as_suspected(album: Album, whole: int, part: int, start: Matrix, left: shapely.Geometry) -> _Part | None:
    look = album.look(part)
    shape = laid(look, start)
    if shape.intersection(left).area < PART_INSIDE * shape.area:
        return None
    paint = fit_paint(look, album.cutout(part), album.look(whole), album.cutout(whole), start)
    return _Part(part, paint.transform, shape, paint.proves) if paint.proves or not contradicts(paint) else None


def _verified(album: Album, whole: int, part: int, start: Matrix, ring: Array, left: shapely.Geometry) -> _Part | None:
    look = album.look(part)
    rough = laid(look, start)
    if rough.difference(left).area > 2.5 * _OUTSIDE * rough.area:
        return None
    fit = Rim(ring, scale_of(start)).fit(look, start, flexible=False)
    shape = laid(look, fit.transform)
    if fit.on_rim < _ON_RIM or shape.difference(left).area > _OUTSIDE * shape.area:
        return None
    colours, to_colours = album.colours(whole)
    if runs_otherwise(look, colours, to_colours @ fit.transform):
        return None
    paint = fit_paint(look, album.cutout(part), album.look(whole), album.cutout(whole), fit.transform)
    if paint.proves:
        return _Part(part, paint.transform, laid(look, paint.transform), proven=True)
    telling = min(look.size, scale_of(fit.transform) * album.look(whole).size) > _TELLING_PIXELS
    fits = telling and fit.on_rim > _ON_RIM_UNPROVEN and not contradicts(paint)
    return _Part(part, fit.transform, shape, proven=False) if fits else None


def fitted_together(album: Album, seen_again: Sequence[int], kinship: Kinship) -> Iterator[Statement]:
    """Among sightings of one photo, the pairs that share a long seam, unless they lay so before."""
    views = [album.look(one).view for one in seen_again]
    shapes = np.array([solid(view.outline) for view in views])
    sizes = np.array([diameter(view.outline) for view in views])
    for a, b in shapely.STRtree(shapes).query(shapes, "dwithin", _SEAM_WIDTH * sizes).T if views else ():
        size = min(sizes[a], sizes[b])
        if a < b and shapes[a].exterior.intersection(shapes[b].buffer(_SEAM_WIDTH * size)).length > _SEAM_LENGTH * size:
            middle = shapely.get_coordinates(shapes[a].centroid)
            before = [_places(album, kinship, views[k].id, middle, seen_again[k]) for k in (a, b)]
            shared = before[0].keys() & before[1].keys()
            if not any(np.linalg.norm(before[0][photo] - before[1][photo]) < 0.1 * size for photo in shared):
                yield Statement("beside", views[a].id, views[b].id)


def _places(album: Album, kinship: Kinship, name: str, point: Array, own: int) -> dict[int, Array]:
    """Where a point that moves with the fragment lies in each of its other photos."""
    return {
        int(album.photo[album.number[other]]): apply(np.linalg.inv(transform), point)
        for other, transform in kinship.transforms_to(name).items()
        if transform is not None and album.number.get(other, own) != own
    }
