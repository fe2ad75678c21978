"""Poses for the corners of a group's merged outline, where one fragment would meet two at once.

Each of the two stretches may be too short or too plain to be proposed alone. Their codes are compared together.
"""

from typing import NamedTuple

import numpy as np

from recon.arrays import Array
from recon.match.align import measure_all
from recon.match.bank import Bank, Shapes
from recon.match.contact import SEAM, dot, slack, usual_gap
from recon.match.contour import FINE
from recon.match.encoder import MIRROR, SHARPNESS
from recon.running.compiled import kernel

_ALONG = np.array([2, 5, 8, 11, 14, 18, 22])  # samples from the corner at which each arm is compared
_WEIGHTS = np.array([1, 1, 1, 0.9, 0.7, 0.5, 0.3], np.float32)  # the farther, the likelier the seam has ended
_SHORTEST_ARM = 3  # of those samples, which must be free
_FITTED = 4  # of those samples, to which the pose is fitted
_SKIPPED = (-2, 0, 2, 4, 6)  # samples of the tip that meet neither arm
_MISFIT_COUNTS = 2.0  # likeness lost for a misfit of one slack
_SAMPLES_AT_ONCE, _CORNERS_AT_ONCE = 8_192, 512  # bound memory


class Corners(NamedTuple):
    """A merged outline comes along fragment a up to `a_end`, and goes on along b from `b_start`."""

    a: Array
    a_end: Array
    b: Array
    b_start: Array
    turn: Array  # with `shift`, b's frame to a's
    shift: Array

    def picked(self, rows: Array | slice) -> "Corners":
        return Corners(*(column[rows] for column in self))


def open_corners(shapes: Shapes, joins: Array, free: Array) -> Corners:
    """The ends of the joins at which the rim of both fragments is free."""
    a, b, turn, shift = (joins[name] for name in ("a", "b", "turn", "shift"))
    ends = {end: joins[f"{end}_from"] + joins[f"{end}_length"] for end in "ab"}
    one = a, joins["a_from"], b, ends["b"], turn, shift
    other = b, joins["b_from"], a, ends["a"], np.conj(turn), -np.conj(turn) * shift
    corners = Corners(*map(np.concatenate, zip(one, other, strict=True)))
    return corners.picked(np.all([free[arm[:, :_SHORTEST_ARM]].all(axis=1) for arm in _arms(shapes, corners)], axis=0))


def fill_corners(
    bank: Bank, corners: Corners, free: Array, group: Array, field: Array, count: int, filling: Array | None = None
) -> Array:
    """Measured seams between each corner's fragment a and the `count` fragments likeliest to fill it.

    Those are of another `group`, and of the same `field`. `filling` masks the free samples to try, if not all.
    """
    shapes, sizes, filling = bank.shapes, np.diff(bank.shapes.start), free if filling is None else filling
    owner, arms = np.repeat(np.arange(len(sizes)), sizes), _arms(shapes, corners)
    best, seams = np.zeros((len(corners.a), count)), np.zeros((len(corners.a), count), SEAM)
    wanted = [_described(bank, arm, free, as_wanted=True) for arm in arms]
    # Cut between fragments, so that both arms of a tip are in one batch.
    cuts = shapes.start[np.unique(owner[np.flatnonzero(filling)[::_SAMPLES_AT_ONCE]])]
    for first, last in zip(cuts, [*cuts[1:], len(free)], strict=False):
        tips = first + np.flatnonzero(filling[first:last])
        row_of = np.full(last - first, -1)
        row_of[tips - first] = np.arange(len(tips))
        local = tips - shapes.start[owner[tips]]
        offered = [_described(bank, _samples(shapes, owner[tips], local, way), free) for way in (1, -1)]
        for begin in range(0, len(corners.a), _CORNERS_AT_ONCE):
            some = slice(begin, begin + _CORNERS_AT_ONCE)
            onward, back = (own[some] @ theirs.T for own, theirs in zip(wanted, offered, strict=True))
            own = corners.picked(some), arms[0][some], arms[1][some]
            _keep_best(
                shapes, *own, tips, owner[tips], row_of, first, onward, back, group, field, best[some], seams[some]
            )
    seams = seams[best > 0]
    measure_all(shapes, seams)
    return seams


def _arms(shapes: Shapes, corners: Corners) -> tuple[Array, Array]:
    return _samples(shapes, corners.a, corners.a_end, -1), _samples(shapes, corners.b, corners.b_start, 1)


def _samples(shapes: Shapes, fragments: Array, origins: Array, way: int) -> Array:
    start = shapes.start[fragments, None]
    return start + (origins[:, None] + way * _ALONG) % (shapes.start[fragments + 1, None] - start)


def _described(bank: Bank, samples: Array, free: Array, as_wanted: bool = False) -> Array:
    """Vectors whose inner product, one wanted and one not, sums the likeness of the samples that are free on both."""
    codes, tolls = bank.surfaces.codes[samples], bank.surfaces.commonness[samples] / 2
    ones = np.ones_like(tolls)
    vectors = np.dstack((codes * (SHARPNESS * MIRROR), -tolls, -ones) if as_wanted else (codes, ones, tolls))
    vectors *= (np.minimum.accumulate(free[samples], axis=1) * (_WEIGHTS if as_wanted else ones))[..., None]
    return vectors.reshape(len(samples), -1)


@kernel
def _keep_best(
    shapes: Shapes, corners: Corners, a_arms: Array, b_arms: Array, tips: Array, owner: Array, row_of: Array,
    first: int, onward: Array, back: Array, group: Array, field: Array, best: Array, seams: Array,
) -> None:  # fmt: skip
    """`best` holds the promise of each corner's `seams`: the likeness of both arms, less the misfit of their pose."""
    own, theirs, across = np.empty((3, 2 * _FITTED), np.complex128)
    for index in range(len(corners.a)):
        a, turn, shift = corners.a[index], corners.turn[index], corners.shift[index]
        for k in range(_FITTED):
            on_a, on_b = FINE * a_arms[index, k], FINE * b_arms[index, k]
            across[k], across[_FITTED + k] = shapes.normals[on_a], turn * shapes.normals[on_b]
            own[k], own[_FITTED + k] = shapes.points[on_a], turn * shapes.points[on_b] + shift
        least = best[index].min()
        for row in range(len(tips)):
            c = owner[row]
            if group[c] == group[a] or field[c] != field[a]:
                continue
            begin, size = shapes.start[c], shapes.start[c + 1] - shapes.start[c]
            for skipped in _SKIPPED:
                other = tips[row] - begin - skipped
                other += size if other < 0 else -size if other >= size else 0
                other_row = row_of[begin + other - first]
                likeness = onward[index, row] + back[index, other_row]
                if other_row < 0 or likeness <= least:
                    continue
                for k in range(_FITTED):
                    theirs[k] = shapes.points[FINE * (begin + (tips[row] - begin + _ALONG[k]) % size)]
                    theirs[_FITTED + k] = shapes.points[FINE * (begin + (other - _ALONG[k]) % size)]
                gap = usual_gap(shapes, a, c)
                c_turn, c_shift, misfit = _fitted(own, across, gap, theirs)
                promise = likeness - _MISFIT_COUNTS * (misfit / slack(gap)) ** 2
                slot = best[index].argmin()
                for k in range(best.shape[1]):
                    slot = k if best[index, k] > 0 and seams[index, k].b == c else slot  # one pose of a fragment
                if promise > best[index, slot]:
                    seam, best[index, slot] = seams[index, slot], promise
                    seam.a, seam.b, seam.turn, seam.shift = a, c, c_turn, c_shift
                    least = best[index].min()


@kernel
def _fitted(own: Array, across: Array, gap: float, theirs: Array) -> tuple[complex, complex, float]:
    """The pose that sets their points a gap from ours, and by how much it misses that across the rim."""
    sum_own = sum_theirs = product = 0j
    for k in range(len(own)):
        wanted = own[k] + gap * across[k]
        sum_own, sum_theirs, product = sum_own + wanted, sum_theirs + theirs[k], product + wanted * np.conj(theirs[k])
    turn = product - sum_own * np.conj(sum_theirs) / len(own) + 1e-12
    turn /= abs(turn)
    shift, squares = (sum_own - turn * sum_theirs) / len(own), 0.0
    for k in range(len(own)):
        squares += (dot(turn * theirs[k] + shift - own[k], across[k]) - gap) ** 2
    return turn, shift, np.sqrt(squares / len(own))
