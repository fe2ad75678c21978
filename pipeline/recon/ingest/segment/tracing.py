"""Moving rough outlines onto the edges of the faces.

The edge network says where a face may begin. The sides of the whole photo say how wide a side can be at that place.
What looks like a side but is too wide for one is paint, and stays in the face.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.ndimage import find_objects, gaussian_filter1d, label
from scipy.spatial.distance import cdist
from shapely.affinity import translate

from recon.arrays import Array, Image, Points
from recon.geometry.polylines import arc_lengths, diameter, signed_area
from recon.geometry.poses import as_points
from recon.geometry.shapes import largest_part, ring_of, solid
from recon.ingest.segment.band import DEPTH, NARROW, ROW, STEPS_TO_A_DIAMETER, rim_with_normals
from recon.ingest.segment.looks import Look, Looker
from recon.ingest.segment.outlines import in_one_piece
from recon.ingest.segment.paths import best_path, peak_beside, sharpen
from recon.ingest.segment.thickness import Thickness
from recon.running.compiled import kernel

# Lengths are steps of the band.
_THIN_SIDE = 0.7  # in the mean; the middle of the band is then enough
_SIDE_SHARES = 0.8, 1.2  # of the foreseen side: the least and the most that a first look passes over
_DEEPEST_START = 4  # beyond that
_ROUGHNESS, _FARTHEST_JUT = 2.1, 30  # the side that rough outlines show where there is none; times what is beyond it
_FAR_OFF, _MUCH = 7, 0.01  # an outline that moves this far, along this share of its length, is looked at again
_FURTHER_LOOKS, _REFIT = 1, 0.3  # where this share of the faces gets one, the sides are fitted again
_OPEN_MIND = 3e-4  # the chance of an edge in any column, whatever the network says
_DISPUTED = 5  # between the edge that was taken and the one that a network alone would take
_OVERRULED = 0.05  # the chance that the network gave the edge that was taken
_LEAST_DISPUTE, _LEAST_DOUBT = 0.03, 0.15  # shares of the face's area, and of its rim


@dataclass(frozen=True, eq=False)
class Trace:
    ring: Points  # about a pixel apart
    body: Points  # with the side
    doubts: tuple[Points, ...]  # stretches of the ring that might as well lie elsewhere
    edge_width: float  # in pixels; large in a blurred photo


@dataclass(frozen=True, eq=False)
class _Course:
    """For each row of a look, the column at which the face begins, and the chance that it lies there."""

    look: Look
    columns: Array
    sureness: Array

    @property
    def is_settled(self) -> bool:
        depth = self.look.band.depth
        unsure = depth == NARROW and np.mean(self.sureness < 0.5) > 3 * _MUCH
        return not (unsure or np.mean(abs(self.columns - depth / 2) > _FAR_OFF) > _MUCH)

    def untangled(self) -> Points:
        """Without the loops that a path makes where the band's rows cross, inside a sharp corner."""
        band = self.look.band
        shape = solid(in_one_piece(band.ring_at(self.columns)))
        return ring_of(shape) if shape.area > (8 * band.step) ** 2 else as_points(band.middle)


def trace_faces(
    rgb: Image, backdrop: Array, roughs: Sequence[tuple[Points, Points]], typical: float
) -> tuple[list[Trace], Thickness]:
    """All the faces of a photo, from their rough outlines without and with their sides."""
    looker, middle = Looker(rgb, backdrop), complex(rgb.shape[1], rgb.shape[0]) / 2
    usual_step = typical / STEPS_TO_A_DIAMETER
    places = np.array([complex(*body.mean(axis=0)) for _, body in roughs]) - middle
    foreseen = _foresee_thickness(roughs, middle, usual_step)
    # Where mortar juts out all round the tray, it does so unevenly, and no stretch of it is suspect.
    jut = _FARTHEST_JUT * max(0.0, foreseen.jut + foreseen.scatter - _ROUGHNESS * usual_step)
    looks = [
        _first_look(looker, *rough, shift, jut, typical)
        for rough, shift in zip(roughs, foreseen.shift(places), strict=True)
    ]
    thickness = _fit_thickness(looks, middle, usual_step)
    courses = [_follow(look, thickness, middle) for look in looks]
    for _ in range(_FURTHER_LOOKS):
        unsettled = [index for index, course in enumerate(courses) if not course.is_settled]
        for index in unsettled:
            looks[index] = looker.look(courses[index].untangled(), looks[index].band.step, DEPTH)
        if len(unsettled) > _REFIT * len(looks):
            thickness = _fit_thickness(looks, middle, usual_step)
        for index in unsettled:
            courses[index] = _follow(looks[index], thickness, middle)
    return [_finish(rgb, course, *rough) for course, rough in zip(courses, roughs, strict=True)], thickness


def _foresee_thickness(roughs: Sequence[tuple[Points, Points]], middle: complex, step: float) -> Thickness:
    """From the rough outlines alone."""
    if not roughs:
        return Thickness()
    rims, inwards = zip(*(rim_with_normals(body, 10 * step, 0.5) for _, body in roughs), strict=True)
    widths = [cdist(as_points(rim), face).min(axis=1) for rim, (face, _) in zip(rims, roughs, strict=True)]
    return Thickness.fitted(np.concatenate(rims) - middle, -np.concatenate(inwards), np.concatenate(widths), step)


def _first_look(looker: Looker, face: Points, body: Points, shift: complex, jut: float, typical: float) -> Look:
    """The network favours the middle of its band, so that follows the rough face only as far as a side can go."""
    size = diameter(body)
    step = max(0.25, float(np.sqrt(size * np.clip(typical, size / 3, 3 * size))) / STEPS_TO_A_DIAMETER)
    mean_side = (signed_area(body) - signed_area(face)) / arc_lengths(body)[-1]
    if max(mean_side, abs(shift) / np.pi) < _THIN_SIDE * step:
        return looker.look(body, step, NARROW)
    whole = solid(body).simplify(step / 2)
    most, least = (whole & translate(whole, -share * shift.real, -share * shift.imag) for share in _SIDE_SHARES)
    start = largest_part((solid(face) & most) | least.buffer(-min(_DEEPEST_START * step + jut, size), quad_segs=3))
    return looker.look(ring_of(start) if start.area > whole.area / 4 else face, step, DEPTH)


def _fit_thickness(looks: Sequence[Look], middle: complex, step: float) -> Thickness:
    if not looks:
        return Thickness()
    places = np.concatenate([look.band.middle for look in looks]) - middle
    outward = -np.concatenate([look.band.inward for look in looks])
    widths = np.concatenate([look.side_widths for look in looks])
    return Thickness.fitted(places, outward, widths, step)


def _follow(look: Look, thickness: Thickness, middle: complex) -> _Course:
    band = look.band
    widths = thickness.likelihood(band.middle - middle, -band.inward, band.step, band.depth)
    chances = (look.face + np.float32(_OPEN_MIND)) * _with_side(look.body, widths)
    chances /= chances.sum(axis=1, keepdims=True)
    return _Course(look, *peak_beside(chances, best_path(chances)))


def _finish(rgb: Image, course: _Course, rough_face: Points, rough_body: Points) -> Trace:
    look, band, columns = course.look, course.look.band, course.columns
    ring = band.ring_at(columns)
    doubt = gaussian_filter1d(1 - course.sureness, 1.5, mode="wrap")
    ring += np.clip(2 * doubt - 0.4, 0, 1)[:, None] * (gaussian_filter1d(ring, 1.3, axis=0, mode="wrap") - ring)
    overruled = peak_beside(look.face, np.rint(columns).astype(int))[1] < _OVERRULED
    kept = overruled * (look.face.argmax(axis=1) - columns)
    if signed_area(rough_body) > (1 + _LEAST_DISPUTE) * signed_area(rough_face):
        inside = band.ring_at(columns + _DISPUTED)
        seemed_side = shapely.contains_xy(solid(rough_body) - solid(rough_face), *inside.T)
        kept[seemed_side] = np.maximum(kept[seemed_side], cdist(ring[seemed_side], rough_face).min(axis=1) / band.step)
    doubts = _doubts(ring, doubt, kept, band.step)
    body = band.ring_at(np.minimum(columns, best_path(look.body)))
    ring, width = sharpen(rgb, ring, band.step)
    return Trace(in_one_piece(ring), body, doubts, width)


def _doubts(ring: Points, doubt: Array, kept: Array, step: float) -> tuple[Points, ...]:
    """Long stretches with no clear edge, and those where much was `kept` that either network took for a side."""
    unsure = (doubt > 0.5) | (gaussian_filter1d(1.0 * (kept > _DISPUTED), 2, mode="wrap") > 0.4)
    order = np.roll(np.arange(len(ring)), -int(unsure.argmin()))
    stretches = [order[window] for window in find_objects(label(unsure[order])[0])]
    kept, least = (kept - _DISPUTED).clip(0), _LEAST_DISPUTE * abs(signed_area(ring)) / (ROW * step**2)
    return tuple(ring[rows] for rows in stretches if len(rows) > _LEAST_DOUBT * len(ring) or kept[rows].sum() > least)


@kernel
def _with_side(body: Array, widths: Array) -> Array:
    """How well the face would begin at each column, given the chances of the body's edge and of the side's width."""
    fit = np.full(body.shape, 1e-6, np.float32)
    for row in range(len(body)):
        likeliest = widths[row].argmax()
        for outer in range(body.shape[1]):
            if body[row, outer] > 1e-4:
                for inner in range(max(0, outer - 1), body.shape[1]):
                    width = abs(inner - outer) if outer > 1 else max(inner, likeliest)  # it may go on beyond the band
                    fit[row, inner] += body[row, outer] * widths[row, width]
    return fit
