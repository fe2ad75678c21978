"""Fitting a small correction to each photo's perspective and each fragment's scale, from the seams of a layout.

A *warp* is a pair of complex numbers (scale, shear). It takes a fragment's point z to z + scale * z + shear * conj(z).
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import cg

from recon.arrays import Array
from recon.match.bank import Shapes, usual_gaps
from recon.match.contact import FACING, FAR, dot, nearest, slack
from recon.match.contour import FINE, warp_normals, warp_points
from recon.running.compiled import kernel
from recon.running.memory import give_back_memory
from recon.solve.fit.arrangement import Arrangement

# How far each is expected to be off: a face's height, a photo's scale and shear, and its perspective for each span.
_FRAGMENT_SCALE, _PHOTO_SCALE, _PHOTO_SHEAR, _PERSPECTIVE = 0.008, 0.015, 0.012, 0.005
_MOST = 0.12
_ROUNDS = 4
_FEWEST_JOINS = 5
_LEAST_GAIN, _LEAST_CHANGE = 0.2, 0.003  # of the squared misfit, which any fit lowers a little; of the warps
_ALIKE = 4  # neighbouring samples that err together
_RIMS_AT_ONCE, _MOST_SAMPLES = 200, 150_000  # bound memory


@dataclass(frozen=True, eq=False)
class Whereabouts:
    photo: Array  # each fragment's, numbered from 0
    place: Array  # complex spans from the middle of that photo's fragments


def true_up(shapes: Shapes, layout: Arrangement, warps: Array, where: Whereabouts) -> tuple[Array, Arrangement] | None:
    """Better warps for the unwarped `shapes`, and the poses to suit; None unless the seams clearly ask for them."""
    joins = layout.joins[layout.joins["support"] > -1]
    if len(joins) < _FEWEST_JOINS:
        return None
    give_back_memory()
    model, spreads = _model(where)
    fitted, first = warps, 0.0
    for attempt in range(_ROUNDS):
        fit = _Fit(_warped(shapes, fitted), layout, joins)
        if not attempt:
            first = fit.misfit(fit.step(model[:, :0], spreads[:0], 0 * warps)[2])  # the best that poses alone can do
        motion, further, left = fit.step(model, spreads, fitted)
        if np.abs(further).sum(axis=1).max() > _MOST:
            break  # few joins leave a correction loose; the joins that it brings will settle the rest
        fitted = further
        motion = np.pad(motion, ((0, len(layout.group) - len(warps)), (0, 0)))  # pictures stay
        layout = replace(
            layout, turn=layout.turn * np.exp(1j * motion[:, 0]), shift=layout.shift + motion[:, 1:] @ [1, 1j]
        )
        if fit.misfit(left) > (1 - _LEAST_GAIN * (attempt + 2) / (_ROUNDS + 1)) * first:
            return None
    if np.sqrt(np.mean(np.abs(fitted - warps) ** 2)) < _LEAST_CHANGE:
        return None
    return fitted, replace(layout, ties=layout.as_placed(layout.ties))


def _model(where: Whereabouts) -> tuple[sparse.csc_array, Array]:
    """From the unknowns to each fragment's scale and the two parts of its shear; and the unknowns' expected sizes."""
    count, photos = len(where.photo), where.photo.max() + 1
    x, y, one, none = where.place.real, where.place.imag, np.ones(count), np.zeros(count)
    by_photo = np.array([[one, none, none, 3 * x, 3 * y], [none, one, none, x, -y], [none, none, one, y, x]])
    by_photo[:, 3:] /= 2
    part, unknown, fragment = np.indices(by_photo.shape).reshape(3, -1)
    shared = sparse.coo_array((by_photo.ravel(), (3 * fragment + part, 5 * where.photo[fragment] + unknown)))
    own = sparse.coo_array((one, (3 * np.arange(count), np.arange(count))), shape=(3 * count, count))
    of_photo = [_PHOTO_SCALE, _PHOTO_SHEAR, _PHOTO_SHEAR, _PERSPECTIVE, _PERSPECTIVE]
    return sparse.hstack([shared, own]).tocsc(), np.concatenate([np.tile(of_photo, photos), one * _FRAGMENT_SCALE])


def _warped(shapes: Shapes, warps: Array) -> Shapes:
    """Good for distances near the rims, which is all that is asked here."""
    points, normals = shapes.points.copy() if warps.any() else shapes.points, np.empty_like(shapes.normals)
    for first in range(0, len(warps), _RIMS_AT_ONCE):
        start = FINE * shapes.start[first : first + _RIMS_AT_ONCE + 1]
        each, own = (
            np.repeat(warps[first : first + _RIMS_AT_ONCE], np.diff(start), axis=0).T,
            slice(start[0], start[-1]),
        )
        normals[own] = warp_normals(shapes.normals[own], each)
        if each.any():
            points[own] = warp_points(shapes.points[own], each)
    return shapes._replace(points=points, normals=normals)


class _Fit:
    """The gaps along the seams, as linear in small changes of the poses and the warps."""

    def __init__(self, shapes: Shapes, layout: Arrangement, joins: Array) -> None:
        facing = _facing(shapes, joins, *layout.relative(joins["a"], joins["b"]))
        self._stride = 1 + len(facing[0]) // _MOST_SAMPLES
        seam, own, mate, heights = (column[:: self._stride] for column in facing)
        a, b, count = joins["a"][seam], joins["b"][seam], len(shapes.radius)
        across = layout.turn[a] * shapes.normals[mate] - layout.turn[b] * shapes.normals[own]
        across /= np.abs(across)
        usual = usual_gaps(shapes, joins)
        self._gaps, give = heights - usual[seam] - np.median(heights - usual[seam]), slack(np.median(usual))
        self._scale = max(1.5 * np.median(np.abs(self._gaps)), give / 4)

        def effect(fragments: Array, points: Array, way: int) -> tuple[sparse.coo_array, ...]:
            turn, rows = layout.turn[fragments], np.repeat(np.arange(len(seam)), 3)
            moves = [1j * turn * points, 1 + 0 * turn, 1j + 0 * turn]
            moves += [turn * points, turn * points.conj(), 1j * turn * points.conj()]
            values = way * (np.column_stack(moves) * across.conj()[:, None]).real
            columns = (3 * fragments[:, None] + np.arange(3)).ravel()
            shape = len(seam), 3 * count
            return tuple(sparse.coo_array((half.ravel(), (rows, columns)), shape) for half in np.hsplit(values, 2))

        effects = zip(effect(b, shapes.points[own], 1), effect(a, shapes.points[mate], -1), strict=True)
        self._by_motion, self._by_warp = (one + other for one, other in effects)
        self._by_width = sparse.coo_array((-np.ones(len(seam)), (np.arange(len(seam)), seam)), (len(seam), len(joins)))
        self._width_spread = give / 2

    def misfit(self, gaps: Array) -> float:
        return float(np.mean(np.minimum(gaps**2, 2 * np.quantile(gaps**2, 0.85))))

    def step(self, model: sparse.csc_array, spreads: Array, warps: Array) -> tuple[Array, Array, Array]:
        """Each fragment's motion (angle, x, y), its new warp, and the gaps that would be left."""
        design = sparse.hstack([self._by_motion, self._by_width, self._by_warp @ model]).tocsr()
        unwarped = (
            self._gaps - self._by_warp @ np.column_stack([warps[:, 0].real, warps[:, 1].real, warps[:, 1].imag]).ravel()
        )
        weights = 1 / (1 + (self._gaps / (3 * self._scale)) ** 2) / (_ALIKE / self._stride * self._scale**2)
        motions, widths = self._by_motion.shape[1], self._by_width.shape[1]
        priors = np.concatenate([np.full(motions, 0.3), np.full(widths, self._width_spread), spreads]) ** -2.0
        weighted = design.T * weights
        normal = (weighted @ design + sparse.diags_array(priors)).tocsr()
        # Iterative, since the photos tie distant fragments together and would fill a factorisation.
        found = cg(normal, -(weighted @ unwarped), rtol=1e-5, maxiter=600, M=sparse.diags_array(1 / normal.diagonal()))[
            0
        ]
        scale, *shear = (model @ found[motions + widths :]).reshape(-1, 3).T
        return (
            found[:motions].reshape(-1, 3),
            np.column_stack([scale, shear[0] + 1j * shear[1]]),
            unwarped + design @ found,
        )


@kernel
def _facing(shapes: Shapes, seams: Array, turns: Array, shifts: Array) -> tuple[Array, Array, Array, Array]:
    """For b's samples along each seam: the seam's index, their point, the point of a that they face, and the gap."""
    found, heights, count = np.empty((3, seams["b_length"].sum()), np.int64), np.empty(seams["b_length"].sum()), 0
    for index, seam in enumerate(seams):
        first, samples = shapes.start[seam.b], shapes.start[seam.b + 1] - shapes.start[seam.b]
        for step in range(seam.b_length):
            own = FINE * (first + (seam.b_from + step) % samples)
            mate, height = nearest(shapes, seam.a, turns[index] * shapes.points[own] + shifts[index])
            if abs(height) < FAR / 2 and dot(shapes.normals[mate], turns[index] * shapes.normals[own]) < FACING:
                found[0, count], found[1, count], found[2, count], heights[count] = index, own, mate, height
                count += 1
    return found[0, :count], found[1, :count], found[2, :count], heights[:count]
