"""Poses proposed by the painting. An edge that runs on fixes the turn and one direction; the rims fix the other."""

import numpy as np

from recon.arrays import Array
from recon.match.align import settle
from recon.match.bank import Shapes
from recon.match.contact import SEAM, dot, usual_gap
from recon.match.contour import FINE
from recon.match.painting.running_on import alikeness
from recon.running.compiled import kernel

_MOST_FOR_A_PAIR = 24
_FAINTEST = 0.03
_FACING = -0.65  # the largest cosine between the two rims' normals
_SAME = 0.05


def painted_seams(shapes: Shapes, pairs: Array, free: Array) -> Array:
    """Measured seams between these pairs of fragments, whose exits lie on the samples that `free` masks."""
    seams = np.zeros(_MOST_FOR_A_PAIR * len(pairs) if len(shapes.exits) else 0, SEAM)
    return seams[: _propose(shapes, pairs, free, seams)] if len(seams) else seams


@kernel
def _propose(shapes: Shapes, pairs: Array, free: Array, seams: Array) -> int:
    count = 0
    for a, b in pairs:
        own = shapes.exits[shapes.exit_start[a] : shapes.exit_start[a + 1]]
        theirs = shapes.exits[shapes.exit_start[b] : shapes.exit_start[b + 1]]
        promise = np.zeros((len(own) + 1, len(theirs) + 1))
        for i, one in enumerate(own):
            for j, other in enumerate(theirs):
                if free[shapes.start[a] + one.point // FINE] and free[shapes.start[b] + other.point // FINE]:
                    normal = shapes.normals[FINE * shapes.start[a] + one.point] * np.conj(one.heading)
                    facing = -shapes.normals[FINE * shapes.start[b] + other.point] * np.conj(other.heading)
                    if dot(normal, facing) < _FACING:
                        promise[i, j] = alikeness(one, other) * np.sqrt(one.weight * other.weight)
        poses, tried = np.empty((_MOST_FOR_A_PAIR, 2), np.complex128), 0
        while tried < _MOST_FOR_A_PAIR:
            i, j = divmod(int(promise.argmax()), promise.shape[1])
            if promise[i, j] < _FAINTEST:
                break
            promise[i, j], one, other = 0, own[i], theirs[j]
            squareness = dot(one.heading, shapes.normals[FINE * shapes.start[a] + one.point])
            distance = usual_gap(shapes, a, b) / max(0.3, squareness)
            half_bend = np.exp(0.25j * distance * (one.curvature - other.curvature))
            turn = -one.heading * half_bend**2 * np.conj(other.heading)
            shift = one.place + distance * one.heading * half_bend - turn * other.place
            known = False
            for earlier in poses[:tried]:
                known |= (
                    abs((earlier[0] - turn) * other.place + earlier[1] - shift) + abs(earlier[0] - turn) / 2 < _SAME
                )
            if not known:
                seam = seams[count]
                seam.a, seam.b, seam.turn, seam.shift = a, b, turn, shift
                settle(shapes, seam, other.place, 0.04, 6)
                poses[tried, 0], poses[tried, 1], tried, count = turn, shift, tried + 1, count + 1
    return count
