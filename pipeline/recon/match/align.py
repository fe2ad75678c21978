"""Aligning two outlines and their painted edges across a gap of unknown width, by robust iterated closest points."""

import numpy as np

from recon.arrays import Array, Row
from recon.match.bank import Shapes
from recon.match.contact import (
    FACING,
    FAR,
    GAP_PRIOR,
    closeness,
    dot,
    intrusion,
    measure,
    nearest,
    slack,
    typical_gap,
    usual_gap,
)
from recon.match.contour import FINE
from recon.match.painting.running_on import pull_by_paint
from recon.running.compiled import kernel, leaf

_BLURRED = 0.02  # spans; where a seam is no sharper than this, one point of each sample pulls, and otherwise two
_FAR_STRIDE = 12  # outline points


@kernel
def pull(shapes: Shapes, a: int, b: int, turn: complex, shift: complex, blur: float, system: Array) -> None:
    """Write into the 3x4 `system` the normal equations for a small motion of b in a's frame.

    The unknowns are an angle about a's centroid, then x and y. The width of the gap is a fourth unknown, which
    is eliminated. `blur` is how far off the pose may still be.
    """
    expected = usual_gap(shapes, a, b)
    scale = 2 * slack(expected) + blur
    stride = FINE if scale > _BLURRED else FINE // 2
    own, end = FINE * shapes.start[b], FINE * shapes.start[b + 1]
    count, near = (end - own) // stride, 0
    heights, mates, owns = np.empty(count), np.empty(count, np.int64), np.empty(count, np.int64)
    while own < end:
        mate, height = nearest(shapes, a, turn * shapes.points[own] + shift)
        if abs(height) < FAR and dot(shapes.normals[mate], turn * shapes.normals[own]) < FACING:
            heights[near], mates[near], owns[near] = height, mate, own
            near += 1
        own += stride if height < min(FAR, expected + 5 * scale) else _FAR_STRIDE
    gap = typical_gap(heights[:near], mates[:near], expected, scale)
    sums = np.zeros((5, 5))
    for k in range(near):
        # Wear only takes away, so a rim that comes too close is worse than one that falls back.
        weight = closeness(heights[k] - gap, scale if heights[k] > gap else 1.6 * scale) * stride / FINE
        normal = shapes.normals[mates[k]] - turn * shapes.normals[owns[k]]
        normal *= 1 / np.sqrt(dot(normal, normal))
        point = turn * shapes.points[owns[k]] + shift
        row = (dot(1j * point, normal), np.float64(normal.real), np.float64(normal.imag), expected - heights[k], 1.0)
        for j in range(5):
            sums[0, j] += weight * row[0] * row[j]
            sums[1, j] += weight * row[1] * row[j]
            sums[2, j] += weight * row[2] * row[j]
            sums[4, j] += weight * row[j]
    precision = 0.25 / slack(expected) ** 2  # neighbouring samples are far from independent
    for i in range(3):
        for j in range(4):
            system[i, j] = precision * (sums[i, j] - sums[i, 4] * sums[4, j] / (sums[4, 4] + GAP_PRIOR))
    exits, exit_start = shapes.exits, shapes.exit_start
    pull_by_paint(
        exits[exit_start[a] : exit_start[a + 1]], exits[exit_start[b] : exit_start[b + 1]], turn, shift, blur, system
    )


@leaf
def tether(system: Array, point: complex, wanted: complex, spread: float) -> None:
    """Add the belief that a point of the moving body lies within about `spread` of where it is wanted."""
    for axis in (1 + 0j, 1j):
        row = (dot(1j * point, axis), axis.real, axis.imag, dot(wanted - point, axis))
        for i in range(3):
            for j in range(4):
                system[i, j] += row[i] * row[j] / spread**2


@leaf
def advance(system: Array, about: complex, turn: complex, shift: complex) -> tuple[complex, complex]:
    """Solve the system, destroying it, and apply the motion to a pose, turning exactly about a point near the seam."""
    for i in range(3):
        for other in range(3):
            if other != i:
                factor = system[other, i] / system[i, i]
                for j in range(4):
                    system[other, j] -= factor * system[i, j]
    angle = system[0, 3] / system[0, 0]
    step = complex(system[1, 3] / system[1, 1], system[2, 3] / system[2, 2]) + 1j * angle * about
    rotation = complex(np.cos(angle), np.sin(angle))
    return rotation * turn, rotation * (shift - about) + about + step


@kernel
def settle(shapes: Shapes, seam: Row, middle: complex, spread: float, steps: int) -> None:
    """Improve a seam's pose, which is thought right to within `spread` around the point `middle` of b."""
    system = np.empty((3, 4))
    turn, shift = seam.turn, seam.shift
    for step in range(steps):
        pull(shapes, seam.a, seam.b, turn, shift, spread * max(0.0, 1 - 1.5 * step / steps), system)
        for anchor in (middle + 0.3, middle - 0.3):
            tether(system, turn * anchor + shift, seam.turn * anchor + seam.shift, spread)
        turn, shift = advance(system, turn * middle + shift, turn, shift)
    seam.turn, seam.shift = turn, shift
    measure(shapes, seam)


@leaf
def facing_points(shapes: Shapes, seed: Row, step: int) -> tuple[int, int]:
    """The points of a and of b that a seed brings together, this far along it."""
    first_a, first_b = shapes.start[seed.a], shapes.start[seed.b]
    size_a, size_b = shapes.start[seed.a + 1] - first_a, shapes.start[seed.b + 1] - first_b
    i, j = seed.i + step, seed.j - step
    i, j = i if 0 <= i < size_a else i % size_a, j if 0 <= j < size_b else j % size_b  # dividing is slow
    return FINE * (first_a + i), FINE * (first_b + j)


@leaf
def seed_pose(shapes: Shapes, seed: Row) -> tuple[complex, complex, complex]:
    """The least-squares turn and shift of a seed, and the middle of its stretch on b."""
    half_gap = usual_gap(shapes, seed.a, seed.b) / 2
    sum_a = sum_b = product = 0j
    for step in range(seed.length):
        i, j = facing_points(shapes, seed, step)
        on_a, on_b = shapes.points[i] + half_gap * shapes.normals[i], shapes.points[j] + half_gap * shapes.normals[j]
        sum_a, sum_b, product = sum_a + on_a, sum_b + on_b, product + on_a * np.conj(on_b)
    turn = product - sum_a * np.conj(sum_b) / seed.length + 1e-12
    turn /= abs(turn)
    return turn, (sum_a - turn * sum_b) / seed.length, sum_b / seed.length


@kernel
def align_seeds(shapes: Shapes, seeds: Array, seams: Array) -> None:
    """Turn each seed into the seam of the same index."""
    for index, seed in enumerate(seeds):
        seam = seams[index]
        seam.a, seam.b = seed.a, seed.b
        seam.turn, seam.shift, middle = seed_pose(shapes, seed)
        settle(shapes, seam, middle, 0.025, 6)


@kernel
def polish(shapes: Shapes, seams: Array, spread: float) -> None:
    """Let measured seams settle a little, each on its own."""
    for seam in seams:
        count = shapes.start[seam.b + 1] - shapes.start[seam.b]
        middle = shapes.points[FINE * (shapes.start[seam.b] + (seam.b_from + seam.b_length // 2) % count)]
        settle(shapes, seam, complex(middle), spread, 3)


@kernel
def measure_all(shapes: Shapes, seams: Array) -> None:
    """For poses that no alignment has led to, and where one fragment may lie squarely on the other."""
    for seam in seams:
        measure(shapes, seam)
        seam.overlap = max(seam.overlap, intrusion(shapes, seam.a, seam.b, seam.turn, seam.shift, 0.02))


def reversed_seams(seams: Array) -> Array:
    """The same seams, seen from b."""
    other = seams.copy()
    for one, two in (("a", "b"), ("a_from", "b_from"), ("a_length", "b_length")):
        other[one], other[two] = seams[two], seams[one]
    other["turn"] = np.conj(seams["turn"])
    other["shift"] = -other["turn"] * seams["shift"]
    return other
