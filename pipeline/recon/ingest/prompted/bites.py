"""Taking back into a face what was cut from it as broken side or as backdrop."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import cv2
import numpy as np
import shapely
import shapely.affinity

from recon.arrays import Image
from recon.core.photo import PhotoObject
from recon.geometry.polylines import resample
from recon.geometry.poses import as_complex
from recon.geometry.shapes import largest_part, ring_of, solid
from recon.ingest.prompted.colours import Window, span_of
from recon.ingest.prompted.prompt import Prompt
from recon.ingest.reduced import sample

# Lengths are shares of a fragment's span.
_FINGER = 0.03  # by which a tap may miss
_HAIRLINE = 0.008  # half the width of a strip that is only the difference between two tracings
_DEEPEST_SIDE = 0.24
_GRID = 200  # cells along a span
_FEWEST_WITNESSES, _MOST_WITNESSES = 4, 12  # other fragments, from which the depth of sides in a photo is judged


@dataclass(frozen=True, eq=False)
class Piece:
    face: shapely.Polygon
    body: shapely.Polygon  # with its broken side, as far as that is known

    @classmethod
    def of(cls, found: PhotoObject) -> "Piece":
        face = solid(found.outline)
        return cls(face, face if found.body is None else largest_part(face.union(solid(found.body))))


def take_in(rgb: Image, piece: Piece, others: Sequence[Piece], prompt: Prompt) -> shapely.Polygon | None:
    """The face with the stretch that the prompt means; None if it means none.

    At first the side that the camera must have seen is still left out. A prompt on that takes it in too.
    """
    span = span_of(piece.face)
    taken = shapely.union_all([other.body for other in others if other.body.distance(piece.body) < span])
    body = piece.body
    if not (_strips(body, piece.face, prompt) and (prompt.is_box or body.contains(prompt.place))):
        body = largest_part(body.union(_grow_by_colours(rgb, piece, taken, prompt)))
    top = leave_out_side(Piece(piece.face, body), others)
    gained = _strips(top, piece.face, prompt) or _strips(body, piece.face, prompt)
    if not gained:
        return None
    seam = _HAIRLINE * span
    whole = shapely.union_all([piece.face, *gained])
    # The outline changes only at the new stretch, where the notches at its ends are filled.
    filled = whole.buffer(3 * seam).buffer(-3 * seam).intersection(shapely.union_all(gained).buffer(6 * seam))
    return shapely.Polygon(largest_part(whole.union(filled)).exterior)


def _strips(wider: shapely.Polygon, face: shapely.Polygon, prompt: Prompt) -> list[shapely.Polygon]:
    """The parts of the wider shape beyond the face that a box covers, or the one under a tap."""
    span = span_of(face)
    beyond, hairline = wider.difference(face), _HAIRLINE * span
    cores = list(shapely.get_parts(beyond.buffer(-hairline)))
    strips = [largest_part(core.buffer(3 * hairline).intersection(beyond)) for core in cores if not core.is_empty]
    strips = [strip for strip in strips if strip.distance(face) < hairline]
    if prompt.is_box:
        boxed = (largest_part(strip.intersection(prompt.place)) for strip in strips)
        return [strip for strip in boxed if strip.area > (_FINGER * span) ** 2]
    nearest = min(strips, key=prompt.place.distance, default=None)
    return [nearest] if nearest and nearest.distance(prompt.place) < _FINGER * span else []


def leave_out_side(piece: Piece, others: Sequence[Piece]) -> shapely.Polygon:
    """Where its face should be. A body is its face, swept towards the spot below the camera."""
    sweep, jut = _expect_side(piece, others)
    swept_back = shapely.affinity.translate(piece.body, -sweep.real, -sweep.imag)
    return largest_part(piece.body.intersection(swept_back).buffer(-jut))


def _expect_side(piece: Piece, others: Sequence[Piece]) -> tuple[complex, float]:
    """As `_measure_side`, but from its neighbours, since its own is in doubt. The sweep grows evenly across a photo."""
    witnesses = sorted(
        (other for other in others if other.body != other.face), key=lambda o: o.body.distance(piece.body)
    )
    witnesses = witnesses[:_MOST_WITNESSES]
    if len(witnesses) < _FEWEST_WITNESSES:
        return _measure_side(piece)
    sweeps, juts = map(np.array, zip(*map(_measure_side, witnesses), strict=True))
    places = as_complex(np.array([one.face.centroid.coords[0] for one in witnesses]) - piece.face.centroid.coords[0])
    pairs = combinations(range(len(places)), 2)
    here = sweeps - places * np.median([((sweeps[i] - sweeps[j]) / (places[i] - places[j])).real for i, j in pairs])
    return complex(np.median(here.real), np.median(here.imag)), float(np.median(juts))


def _measure_side(piece: Piece) -> tuple[complex, float]:
    """The sweep, and the even jut of the side all round, that explain most of the face's rim. In pixels."""
    cell, margin = span_of(piece.body) / _GRID, round(_DEEPEST_SIDE * _GRID) + 2
    corner = np.array(piece.body.bounds[:2]) - margin * cell
    inside = np.zeros((_GRID + 2 * margin,) * 2, np.uint8)
    cv2.fillPoly(inside, [np.rint((ring_of(piece.body) - corner) / cell).astype(np.int32)], 1)
    depth = cv2.distanceTransform(inside, cv2.DIST_L2, 5) - cv2.distanceTransform(1 - inside, cv2.DIST_L2, 5)
    rim = as_complex((resample(ring_of(piece.face), 96) - corner) / cell)
    steps = np.arange(-_DEEPEST_SIDE * _GRID, _DEEPEST_SIDE * _GRID + 1, 2)
    sweeps, juts = (steps + 1j * steps[:, None]).ravel(), np.arange(8)
    depths = np.minimum(sample(depth, rim[None]), sample(depth, rim + sweeps[:, None])) - 1
    agreement = np.exp(-((depths - juts[:, None, None]) ** 2) / 8).mean(axis=2) - 1e-4 * abs(sweeps)
    jut, sweep = np.unravel_index(agreement.argmax(), agreement.shape)
    return complex(sweeps[sweep] * cell), float(juts[jut] * cell)


def _grow_by_colours(rgb: Image, piece: Piece, taken: shapely.Geometry, prompt: Prompt) -> shapely.Polygon:
    """For paint that was taken for backdrop, and for a face whose side was never traced."""
    span = span_of(piece.face)
    if prompt.is_box:
        pointed, allowed = shapely.Polygon(), prompt.place.union(piece.body)
    else:
        pointed = shapely.shortest_line(prompt.place, piece.face).buffer(_HAIRLINE * span)
        allowed = piece.body.union(pointed).convex_hull.buffer(0.35 * span)
    window = Window.of(rgb, allowed.buffer(0.1 * span))
    spot, beyond, others = window.mask(pointed), ~window.mask(allowed), window.mask(taken)
    likely = window.unlike(window.colour_of(beyond & ~others), spot) | window.mask(piece.body)
    shapes = window.part(window.mask(piece.face) | spot, likely, beyond | others)
    return max(shapes, key=lambda shape: shape.intersection(piece.face).area, default=piece.face)
