"""Moving a rough outline onto the edge of the face: first by the edge network, then to a fraction of a pixel."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import cv2
import numba
import numpy as np
import shapely.affinity
from scipy.ndimage import gaussian_filter1d
from scipy.special import log_softmax

from recon.arrays import Array, Image, Points
from recon.geometry.polylines import diameter, signed_area
from recon.geometry.poses import as_points
from recon.geometry.shapes import largest_part, ring_of, solid
from recon.ingest.reduced import Reduced, sample
from recon.ingest.segment.band import DEPTH, STEPS_TO_A_DIAMETER, Band, rim_with_normals
from recon.ingest.segment.networks import EDGE, run_network
from recon.ingest.segment.thickness import Thickness

# Lightness and two colour differences. JPEG keeps colour at half the resolution, so it counts for less.
_SEEN = np.array([[0.299, 0.587, 0.114], [0.45, -0.37, -0.08], [-0.13, -0.27, 0.4]], np.float32)
_SWERVE = 0.15  # the cost of moving one step in or out between neighbouring points
_OVERLAP = 32  # rows by which a band is carried on round both its ends
_FAR_OFF = 7  # steps; an outline that moves this far is looked at again
_MOST_LOOKS = 3
_SHARPENING = 6  # pixels on either side of the edge
_FLAT, _BITTEN = 4.5, 1.04  # steps of side; a body's area over its face's
_SIDED = 1.045  # the same ratio, for the usual piece of a photo in which sides show
_PROBED, _PAPER_THIN = 4, 2.0  # pieces; steps of side
_UNSEEN, _DOUBTFUL_GLANCE = 8, 0.02  # columns on either side that a glance leaves out; a share of its rows
_KEY_COLOUR = 225  # 8-bit levels between channels, which no real backdrop has; on it lie cut-outs
_DEEP = 4  # steps; a side this broad gets a further look
_INWARD, _WIDER = 0.8, 1.35  # for that look: the share of the side to pass over, and the length of a step


@dataclass(frozen=True, eq=False)
class Trace:
    ring: Points  # about a pixel apart
    body: Points  # with the side
    uncertain: float  # the share of the ring that might as well lie elsewhere
    edge_width: float  # in pixels; large in a blurred photo


@dataclass(frozen=True, eq=False)
class _Look:
    """For each row and column of a band, the log-chance that the face begins there, and that the body does."""

    band: Band
    step: float
    face: Array
    body: Array
    glance: bool


class Tracer:
    def __init__(self, rgb: Image, typical_diameter: float, backdrop: Array) -> None:
        self._rgb, self._typical, self._backdrop = rgb, typical_diameter, backdrop
        self._reduced = Reduced.of(rgb, max(1, int(typical_diameter / STEPS_TO_A_DIAMETER / 1.1)))
        self._flat = False  # hardly any side shows in the whole photo
        self._middle = complex(rgb.shape[1], rgb.shape[0]) / 2

    def trace(self, roughs: Sequence[Points], bodies: Sequence[Points]) -> tuple[list[Trace], Thickness]:
        """All the faces of the photo, from their rough outlines without and with their sides."""
        steps = [max(0.25, np.sqrt(self._typical * diameter(rough)) / STEPS_TO_A_DIAMETER) for rough in roughs]
        # Sides show most far from the middle, so a few pieces there tell whether a glance will do for the rest.
        outermost = np.argsort([-abs(complex(*rough.mean(axis=0)) - self._middle) for rough in roughs])[:_PROBED]
        probes = {index: self._look(roughs[index], steps[index]) for index in outermost.tolist()}
        thickness = self._thickness(list(probes.values()))
        thin = self._is_flat(probes.values(), thickness, _PAPER_THIN)
        looks = [
            probes.get(index) or (self._glance(body, step) if thin else self._look(rough, step))
            for index, (rough, body, step) in enumerate(zip(roughs, bodies, steps, strict=True))
        ]
        thickness = thickness if thin else self._thickness(looks)
        sided = np.median([abs(signed_area(b) / signed_area(r)) for r, b in zip(roughs, bodies, strict=True)] or [0])
        if sided > _SIDED and not thin and self._is_flat(looks, thickness, _FLAT):
            thickness = Thickness()  # the breaks are oblique, so the camera's place does not foretell the sides
        shifts = [abs(thickness.shift(look.band.middle.mean() - self._middle)) for look in looks]
        self._flat = self._is_flat(looks, thickness, _FLAT)
        for index, (look, body) in enumerate(zip(looks, bodies, strict=True)):
            if self._flat and not look.glance and abs(signed_area(body)) > _BITTEN * signed_area(roughs[index]):
                looks[index] = self._look(body, look.step)  # what seemed a side is paint along the rim
        deep = [shift > _DEEP * look.step and not self._flat for look, shift in zip(looks, shifts, strict=True)]
        if any(deep):
            looks = [self._deeper(look, thickness) if far else look for look, far in zip(looks, deep, strict=True)]
            thickness = self._thickness(looks)
        return [self._follow(look, step, thickness) for look, step in zip(looks, steps, strict=True)], thickness

    def _is_flat(self, looks: Iterable[_Look], thickness: Thickness, steps: float) -> bool:
        shift = max((abs(thickness.shift(look.band.middle.mean() - self._middle)) for look in looks), default=0)
        return bool(shift + thickness.jut + thickness.scatter < steps * self._typical / STEPS_TO_A_DIAMETER)

    def _deeper(self, look: _Look, thickness: Thickness) -> _Look:
        """A wider look at where the face should begin, since a broad side fills the band that follows its outside."""
        face = solid(look.band.ring_at(_best_path(self._scores(look, thickness))))
        body = face | solid(look.band.ring_at(_best_path(look.body)))
        shift = -_INWARD * thickness.shift(look.band.middle.mean() - self._middle)
        expected = largest_part(face & shapely.affinity.translate(body, shift.real, shift.imag))
        return self._look(ring_of(expected if expected.area > face.area / 2 else face), _WIDER * look.step)

    def _glance(self, ring: Points, step: float) -> _Look:
        """At a third of the cost of a look: along the middle of the band, and at every other row."""
        band = Band.along(ring, step)
        scores = self._edges(band.grid[::2, _UNSEEN:-_UNSEEN], _OVERLAP // 2)
        rows = np.arange(len(band.middle))
        scores = (scores[:, rows // 2] + scores[:, (rows + 1) // 2 % scores.shape[1]]) / 2
        return self._framed(band, step, np.pad(scores, ((0, 0), (0, 0), (_UNSEEN,) * 2), constant_values=-30), True)

    def _look(self, ring: Points, step: float) -> _Look:
        band = Band.along(ring, step)
        return self._framed(band, step, self._edges(band.grid, _OVERLAP), False)

    def _edges(self, grid: Array, overlap: int) -> Array:
        """The network's log-chances for the face and for the body, at each point of a closed band's grid."""
        count, depth = grid.shape
        grid = (grid[np.arange(-overlap, count + overlap) % count] + (0.5 + 0.5j)) / self._reduced.factor - (0.5 + 0.5j)
        cells = run_network(EDGE, sample(self._reduced.pixels, grid), self._backdrop)[:8]
        odds = cells.reshape(2, 2, 2, *cells.shape[1:]).transpose(0, 3, 1, 4, 2).reshape(2, -1, depth)
        return log_softmax(odds[:, overlap : overlap + count], axis=2)

    def _framed(self, band: Band, step: float, scores: Array, glance: bool) -> _Look:
        middle = as_points(band.middle)
        on_frame = np.minimum(middle, np.array(self._rgb.shape[1::-1]) - 1 - middle).min(axis=1) < 1.5 * step
        cut = on_frame & (scores[0].max(axis=1) < -1) | (gaussian_filter1d(1.0 * on_frame, 8, mode="wrap") > 0.9)
        scores[:, cut] = -2 * abs(np.arange(DEPTH) - DEPTH // 2 + 3)  # the frame has cut it: there is no edge to find
        return _Look(band, step, scores[0], scores[1], glance)

    def _thickness(self, looks: Sequence[_Look]) -> Thickness:
        if self._backdrop.max() - self._backdrop.min() > _KEY_COLOUR:
            return Thickness(scatter=0.0)
        if not looks:
            return Thickness()
        samples = []
        for look in looks:
            (face, sure), (body, also_sure) = (_around(one, one.argmax(axis=1)) for one in (look.face, look.body))
            seen = look.band.middle - self._middle, -look.band.inward / look.step, (face - body).clip(0) * look.step
            samples.append([values[(sure * also_sure > 0.4) & (body > 1.5)] for values in seen])
        places, outward, widths = map(np.concatenate, zip(*samples, strict=True))
        return Thickness.fitted(places, outward, widths, self._typical / STEPS_TO_A_DIAMETER)

    def _scores(self, look: _Look, thickness: Thickness) -> Array:
        """The log-chances of the face's edge, in the light of the side's likely width."""
        places, outward = look.band.middle - self._middle, -look.band.inward / look.step
        fit = _with_side(np.exp(look.body), thickness.likelihood(places, outward, look.step, DEPTH))
        return log_softmax(look.face + np.log(fit) * (3 if self._flat else 1), axis=1)

    def _follow(self, look: _Look, step: float, thickness: Thickness) -> Trace:
        for looks_left in range(_MOST_LOOKS - 1, -1, -1):
            scores = self._scores(look, thickness)
            columns, sureness = _around(scores, _best_path(scores))
            ring = look.band.ring_at(columns)
            near = look.step == step and np.mean(abs(columns - DEPTH / 2) > _FAR_OFF) < 0.01
            doubtful = look.glance and np.mean(sureness < 0.5) >= _DOUBTFUL_GLANCE
            if (near and not doubtful) or not looks_left:
                break
            look = self._look(_untangled(ring, look), step)
        doubt = gaussian_filter1d(1 - sureness, 3, mode="wrap")
        ring += np.clip(2 * doubt - 0.4, 0, 1)[:, None] * (gaussian_filter1d(ring, 2.5, axis=0, mode="wrap") - ring)
        ring, width = _sharpened(self._rgb, ring, look.step)
        body = look.band.ring_at(np.minimum(columns, _best_path(look.body)))
        return Trace(ring, body, float(np.mean(doubt > 0.5)), width)


def _untangled(ring: Points, look: _Look) -> Points:
    """Without the loops that a path makes where the band's rows cross, inside a sharp corner."""
    shape = solid(ring)
    return ring_of(shape) if shape.area > (8 * look.step) ** 2 else as_points(look.band.middle)


def _around(scores: Array, path: Array) -> tuple[Array, Array]:
    """In each row, the exact column of the peak beside a path, and the chance that lies within a few steps."""
    near = path[:, None] + np.arange(-3, 4)
    chances = np.exp(scores[np.arange(len(path))[:, None], np.clip(near, 0, DEPTH - 1)]) + 1e-9
    return np.average(near[:, 1:-1], axis=1, weights=chances[:, 1:-1]), np.minimum(chances.sum(axis=1), 1)


@numba.njit(cache=True, nogil=True, fastmath=True)
def _with_side(body: Array, widths: Array) -> Array:
    """How well the face would begin at each column, given the chances of the body's edge and of the side's width."""
    fit = np.full(body.shape, 1e-5)
    for row in range(len(body)):
        likeliest = widths[row].argmax()
        for outer in range(body.shape[1]):
            if body[row, outer] > 1e-4:
                for inner in range(max(0, outer - 1), body.shape[1]):
                    width = abs(inner - outer) if outer > 1 else max(inner, likeliest)  # it may go on beyond the band
                    fit[row, inner] += body[row, outer] * widths[row, width]
    return fit


def _sharpened(rgb: Image, ring: Points, step: float) -> tuple[Points, float]:
    """The ring moved onto the steepest change of colour, where a clear one lies right beside it; and its width."""
    unit = max(1.0, step / 2)
    rim, inward = rim_with_normals(ring, unit, 0.7)
    strip = sample(rgb, rim[:, None] + inward[:, None] * unit * np.arange(-_SHARPENING, _SHARPENING + 1))
    strip = cv2.GaussianBlur(strip.astype(np.float32), (1, 5), 0, sigmaY=0.8)
    light, red, blue = cv2.split(cv2.transform(cv2.Sobel(strip, -1, 1, 0, ksize=1, scale=0.5), _SEEN))
    contrast = np.sqrt(light * light + red * red + blue * blue)
    column, peak = _nearest_peak(contrast, np.full(len(rim), _SHARPENING))
    rivals = contrast[:, _SHARPENING + np.array([-4, -3, 3, 4])].max(axis=1)
    trust = np.clip(peak / (rivals + 1.5) - 1.5, 0, 1) * (abs(column - _SHARPENING) < 1.3)
    shift = gaussian_filter1d(trust * (column - _SHARPENING), 0.8, mode="wrap")
    width = np.median((contrast > peak[:, None] / 2).sum(axis=1)) * unit
    return as_points(rim + inward * unit * shift), float(width)


def _best_path(scores: Array) -> Array:
    """One column for each row of a closed band. The overlap makes the two ends agree."""
    lead = min(40, len(scores))
    return _viterbi(np.concatenate([scores[-lead:], scores, scores[:lead]]).astype(np.float32))[lead:-lead]


@numba.njit(cache=True, nogil=True)
def _viterbi(total: Array) -> Array:
    rows, columns = total.shape
    came_from, best = np.zeros((rows, columns), np.int32), np.empty(columns, np.float32)
    for row in range(1, rows):
        for column in range(columns):
            best[column] = -np.inf
        for move in range(-4, 5):
            cost, first, last = np.float32(_SWERVE * move**2), max(0, -move), min(columns, columns - move)
            before, reached, moves = total[row - 1, first + move :], best[first:last], came_from[row, first:]
            for k in range(len(reached)):
                moves[k] = move if before[k] - cost > reached[k] else moves[k]
                reached[k] = max(reached[k], before[k] - cost)
        for column in range(columns):
            total[row, column] += best[column]
    path = np.zeros(rows, np.int64)
    for column in range(columns):
        if total[rows - 1, column] > total[rows - 1, path[rows - 1]]:
            path[rows - 1] = column
    for row in range(rows - 1, 0, -1):
        path[row - 1] = path[row] + came_from[row, path[row]]
    return path


def _nearest_peak(contrast: Array, path: Array) -> tuple[Array, Array]:
    """The sub-pixel column of the contrast's maximum beside the path, and its height."""
    rows, last = np.arange(len(path))[:, None], contrast.shape[1] - 2
    around = np.arange(-1, 2)
    path = np.clip(path, 1, last)
    path = np.clip(path + contrast[rows, path[:, None] + around].argmax(axis=1) - 1, 1, last)
    before, peak, after = contrast[rows, path[:, None] + around].T
    return path + np.clip((after - before) / (2 * np.maximum(2 * peak - before - after, 1e-3)), -0.6, 0.6), peak
