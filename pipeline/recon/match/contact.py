"""Where two placed outlines meet: distances, the gap between them, their seam and their overlap.

A pose here is (turn, shift), as in `recon.geometry.poses`, and takes b's frame to a's.
"""

from functools import partial

import numpy as np

from recon.arrays import Array, Row
from recon.match.bank import Shapes
from recon.match.contour import CELL, FINE, STEP
from recon.running.compiled import kernel, leaf

FAR = 0.2  # distances are not measured beyond this
FACING = -0.45  # the largest cosine between the normals of two rims that face each other
_PROBE = 0.12
GAP_PRIOR = 6.0  # the expected gap counts as this many samples

SEAM = np.dtype(
    [
        ("a", "i4"), ("b", "i4"), ("turn", "c16"), ("shift", "c16"),
        ("a_from", "i4"), ("a_length", "i4"), ("b_from", "i4"), ("b_length", "i4"),  # samples, wrapping round
        ("gap", "f4"), ("overlap", "f4"),  # overlap is a share of the smaller fragment
        ("score", "f4"),  # log-odds that the seam is right, were it the only evidence for this pose
        ("support", "f4"),  # log-odds that it is right, where another seam has led to this pose
        ("strain", "f4"),  # how far a layout or a match holds it from this pose, where it would rather lie
        ("colour", "f4"), ("texture", "f4"),  # distances between the descriptors of the sides
        ("misfit", "f4"), ("lines", "i2"), ("dead_ends", "i2"), ("grain", "f4"),  # for the report, as are:
        ("runs_on", "i2"), ("arcs", "i2"), ("stops", "i2"),  # long painted edges: straight, bent, and cut off
        ("askew", "f4"),  # radians between the ruled lines, up to quarter turns; below zero if one face has none
    ],
    align=True,
)  # fmt: skip


@leaf
def dot(one: complex, other: complex) -> float:
    return one.real * other.real + one.imag * other.imag


@leaf
def usual_gap(shapes: Shapes, a: int, b: int) -> float:
    """What to expect between two fragments, each of which has lost half its usual gap."""
    return (shapes.gaps[a] + shapes.gaps[b]) / 2


@leaf
def slack(gap: float) -> float:
    """How much a gap of this width varies along a true seam."""
    return 0.004 + 0.33 * gap


# Handing `shapes` over would cost more than the search. Unsigned indices spare the test for negative ones.
@partial(leaf, forceinline=True)
def nearest(shapes: Shapes, fragment: int, point: complex) -> tuple[int, float]:
    """The index in `shapes.points` nearest to a point, and its distance: negative inside, and at most FAR."""
    own, following = np.uint64(fragment), np.uint64(fragment + 1)
    offset, columns = point - shapes.origin[own], shapes.grid_columns[own]
    x, y = offset.real * (1 / CELL) + 0.5, offset.imag * (1 / CELL) + 0.5
    first, count = FINE * shapes.start[own], FINE * (shapes.start[following] - shapes.start[own])
    place = shapes.grid_start[own] + int(y) * columns + int(x)
    if x < 0 or y < 0 or x >= columns or place >= shapes.grid_start[following]:
        return first, FAR
    cell = shapes.grids[np.uint64(place)]
    guess = best = cell >> 1
    offset = point - shapes.points[np.uint64(first + best)]
    least = dot(offset, offset)
    if least < FAR * FAR and 6 <= guess < count - 6:  # as below, and quicker for not wrapping round
        for step in range(13):
            offset = point - shapes.points[np.uint64(first + guess - 6 + step)]
            square = dot(offset, offset)
            best, least = (guess - 6 + step, square) if square < least else (best, least)
    elif least < FAR * FAR:
        index = guess - 6 + count * (guess < 6)
        while index != (guess + 7) % count:
            offset = point - shapes.points[np.uint64(first + index)]
            if dot(offset, offset) < least:
                best, least = index, dot(offset, offset)
            index = index + 1 if index + 1 < count else 0
    distance, found = np.sqrt(least), np.uint64(first + best)
    height = dot(point - shapes.points[found], shapes.normals[found])
    if distance < 2 * STEP / FINE:
        return first + best, height
    inside = cell & 1 == 1 if distance > 0.75 * CELL else height < -0.4 * distance
    return first + best, -distance if inside else min(distance, FAR)


@leaf
def distances(shapes: Shapes, a: int, b: int, turn: complex, shift: complex, out: Array, mates: Array) -> None:
    """For each sample of b, its distance from a; and the point of a that it faces, or else -1."""
    for k in range(shapes.start[b + 1] - shapes.start[b]):
        own = FINE * (shapes.start[b] + k)
        mate, out[k] = nearest(shapes, a, turn * shapes.points[own] + shift)
        faces = abs(out[k]) < FAR and dot(shapes.normals[mate], turn * shapes.normals[own]) < FACING
        mates[k] = mate if faces else -1


@leaf
def closeness(residual: float, scale: float) -> float:
    """A robust weight from 1 to 0."""
    return (scale**2 / (scale**2 + residual**2)) ** 2


@leaf
def typical_gap(heights: Array, mates: Array, expected: float, scale: float) -> float:
    gap = expected
    for _ in range(3):
        weight, total = GAP_PRIOR / 2, GAP_PRIOR / 2 * expected
        for k in range(len(heights)):
            if mates[k] >= 0:
                share = closeness(heights[k] - gap, scale)
                weight, total = weight + share, total + share * heights[k]
        gap = total / weight
    return gap


@leaf
def _longest_stretch(heights: Array, mates: Array, gap: float, tolerance: float) -> tuple[int, int]:
    count = len(heights)
    total = best = 0.0
    begin = best_begin = best_length = 0
    for step in range(2 * count):
        k = step if step < count else step - count
        total += 1.0 if mates[k] >= 0 and abs(heights[k] - gap) < tolerance else -0.6 if heights[k] < FAR / 2 else -1.5
        if total <= 0:
            total, begin = 0.0, step + 1
        elif total > best and step - begin < count:
            best, best_begin, best_length = total, begin, step - begin + 1
    return best_begin % count, best_length


@kernel
def measure(shapes: Shapes, seam: Row) -> None:
    """Fill in a seam's stretches, gap and overlap from its pose."""
    expected, sunk = usual_gap(shapes, seam.a, seam.b), 0.0
    for side in range(2):
        fixed, moving = (seam.a, seam.b) if side else (seam.b, seam.a)
        turn = seam.turn if side else np.conj(seam.turn)
        count = shapes.start[moving + 1] - shapes.start[moving]
        heights, mates = np.empty(count), np.empty(count, np.int64)
        distances(shapes, fixed, moving, turn, seam.shift if side else -turn * seam.shift, heights, mates)
        if not side:
            seam.gap = typical_gap(heights, mates, expected, 2.5 * slack(expected))
        first, length = _longest_stretch(heights, mates, seam.gap, 0.008 + 2 * slack(expected))
        if side:
            seam.b_from, seam.b_length = first, length
        else:
            seam.a_from, seam.a_length = first, length
        area = 0.0
        for height in heights:
            area += STEP * max(0.0, -height)
        sunk = max(sunk, area)
    seam.overlap = sunk / (np.pi / 4 * min(shapes.size[seam.a], shapes.size[seam.b]) ** 2)


@leaf
def intrusion(shapes: Shapes, a: int, b: int, turn: complex, shift: complex, allowed: float) -> float:
    """The overlap beyond a depth of `allowed`, roughly, as a share of the smaller fragment."""
    sunk = 0.0
    for _ in range(2):
        area = 0.0
        for own in range(FINE * shapes.start[b], FINE * shapes.start[b + 1], 2 * FINE):
            point, normal = turn * shapes.points[own] + shift, turn * shapes.normals[own]
            mate, height = nearest(shapes, a, point)
            if abs(height) < _PROBE / 2 and dot(normal, shapes.normals[mate]) > 0.7:
                height = nearest(shapes, a, point - _PROBE * normal)[1]  # rims that lie on each other sink nowhere
            area += 2 * STEP * max(0.0, -height - allowed)
        sunk = max(sunk, area)
        a, b, turn, shift = b, a, np.conj(turn), -np.conj(turn) * shift
    return sunk / (np.pi / 4 * min(shapes.size[a], shapes.size[b]) ** 2)
