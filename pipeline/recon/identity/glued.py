"""Known fragments that a photo shows glued together: within one outline, or in several that fit."""

from collections.abc import Iterator, Sequence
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
from recon.identity.corners import CornerIndex
from recon.identity.evidence import PROOF, contradicts
from recon.identity.paint import fit_paint, runs_otherwise
from recon.identity.rims import Rim, laid, scale_of

_ON_RIM, _ON_RIM_UNPROVEN = 0.2, 0.45  # shares of a part's rim
_OUTSIDE = 0.06  # of its area
_COVERED = 0.8
_SEAM_WIDTH, _SEAM_LENGTH = 0.05, 0.35  # in diameters


@dataclass(frozen=True, eq=False)
class _Part:
    sighting: int
    transform: Matrix  # its unit frame to the whole's
    shape: shapely.Polygon
    proven: bool


def parts_of(album: Album, index: CornerIndex, whole: int, allowed: Array, kinship: Kinship) -> list[Statement]:
    """Parts are peeled off from the outside, which lays bare the corners of the inner ones."""
    look, allowed = album.look(whole), allowed.copy()
    allowed[album.kin(kinship, whole)] = False
    ring = apply(look.from_source, look.view.outline)
    parts: list[_Part] = []
    rings, left = [ring], None
    while rings:
        ring = rings.pop()
        before = len(parts)
        for sighting, start in index.starts(ring, diameter(ring), allowed, thorough=bool(parts)):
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
            np.linalg.inv(part.transform @ album.look(part.sighting).from_source) @ look.from_source,
        )
        for part in parts
        if complete or part.proven
    ]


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
    if paint.proof > PROOF:
        return _Part(part, paint.transform, laid(look, paint.transform), proven=True)
    return (
        _Part(part, fit.transform, shape, False) if fit.on_rim > _ON_RIM_UNPROVEN and not contradicts(paint) else None
    )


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
