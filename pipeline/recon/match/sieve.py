"""A glance at each seed before it is aligned, which costs a fortieth of aligning and scoring it.

The descriptors of the two sides' colour and texture come first. A small network weighs them with the seed's fit.
"""

import numpy as np

from recon.arrays import Array, Row
from recon.match.align import facing_points, seed_pose
from recon.match.bank import Bank, Shapes, Surfaces
from recon.match.contact import FAR, dot, nearest, slack, usual_gap
from recon.match.contour import FINE
from recon.match.painting.running_on import partner
from recon.match.score.features import flat, soft
from recon.match.weights import dense, load_weights
from recon.running.compiled import kernel, leaf

# Each is scaled to about 1.
GLANCE = np.dtype(
    [
        ("colour", "f4"), ("colour_agrees", "f4"), ("texture", "f4"),  # of the sides' descriptors
        ("ground_step", "f4", 2), ("contrast", "f4", 2),  # in lightness and in hue; the lower and the higher
        ("marked", "f4"), ("marks_differ", "f4"),  # how the paint varies along the seed, and its step across it
        ("weaker", "f4", 4), ("aligned", "f4", 4),  # for each of the four `Paintwork.headings`
        ("lines", "f4"), ("lines_agree", "f4"), ("runs_on", "f4"),
        ("likeness", "f4"), ("length", "f4"), ("commonness", "f4"), ("usual_gap", "f4"), ("smaller", "f4"),
        ("misfit", "f4"), ("skew", "f4"), ("bend", "f4"),
        ("sunk", "f4"), ("goes_on", "f4"), ("parts", "f4", 2),  # beyond its ends
    ]
)  # fmt: skip
_BEYOND = (3, 7, 12, 20)  # samples past each end of a seed, at which the two rims are probed
_HOPELESS = -8.0  # a seed's promise, less the log of the number of fragments that it was sought among
_ALWAYS_TRIED = -2.5  # promise
_SEEDS_A_BATCH = 4096  # small enough to stay in the processor's cache


def weigh_seeds(bank: Bank, seeds: Array) -> Array:
    """Fill in each seed's `promise`, and return them."""
    weights = load_weights("sieve")
    for first in range(0, len(seeds), _SEEDS_A_BATCH):
        some = seeds[first : first + _SEEDS_A_BATCH]
        state = flat(glance(*bank, some))
        for layer in ("entry", "middle"):
            state = np.maximum(dense(weights, layer, state), 0)
        some["promise"] = dense(weights, "exit", state)[:, 0]
    return seeds


def least_promise(fragments: int) -> float:
    """Of a seed that is worth aligning. Among few fragments nearly all are, since real seams can look poor."""
    return min(_HOPELESS + float(np.log(fragments)), _ALWAYS_TRIED)


@kernel
def glance(shapes: Shapes, surfaces: Surfaces, seeds: Array) -> Array:
    """GLANCE rows."""
    rows = np.zeros(len(seeds), GLANCE)
    for index in range(len(seeds)):
        turn, shift, _ = seed_pose(shapes, seeds[index])
        _along_seed(shapes, surfaces, seeds[index], turn, shift, rows[index])
        _beyond_seed(shapes, seeds[index], turn, shift, rows[index])
        _whole_faces(shapes, surfaces, seeds[index], turn, shift, rows[index])
    return rows


@leaf
def _along_seed(shapes: Shapes, surfaces: Surfaces, seed: Row, turn: complex, shift: complex, row: Row) -> None:
    gap, sides, paint, count = usual_gap(shapes, seed.a, seed.b), surfaces.side_colours, surfaces.colours, 0
    colour = agrees = marked = differ = lines = lines_agree = commonness = misfit = skew = bend = 0.0
    last_i, last_j = facing_points(shapes, seed, 0)
    for step in range(0, seed.length, 2):
        i, j = facing_points(shapes, seed, step)
        one, other, apart = i // FINE, j // FINE, 0.0
        for c in range(3):
            apart += (sides[one, c] - sides[other, c]) ** 2
            own = paint[i // 2, 1, c] - paint[last_i // 2, 1, c]
            theirs = paint[j // 2, 1, c] - paint[last_j // 2, 1, c]
            marked, differ = marked + abs(own + theirs), differ + abs(own - theirs)
        colour, agrees = colour + np.sqrt(apart), agrees + 30 / (30 + apart)
        agreement = surfaces.lines[one] * np.conj(surfaces.lines[other] * turn * turn)
        lines, lines_agree = lines + np.sqrt(dot(agreement, agreement)), lines_agree + agreement.real
        commonness += surfaces.commonness[one] + surfaces.commonness[other]
        across = (shapes.normals[i] - turn * shapes.normals[j]) / 2
        misfit += abs(dot(turn * shapes.points[j] + shift - shapes.points[i], across) - gap)
        skew, bend = skew + abs(shapes.turning[one] + shapes.turning[other]), bend + abs(shapes.turning[one])
        last_i, last_j, count = i, j, count + 1
    i, j = facing_points(shapes, seed, seed.length // 2)
    shared = 0.0
    for k in range(surfaces.side_textures.shape[1]):
        shared += np.sqrt(surfaces.side_textures[i // FINE, k] * surfaces.side_textures[j // FINE, k])
    row.colour, row.colour_agrees = soft(colour / count, 4) - 1, 2 * agrees / count - 1
    row.texture, row.marked, row.marks_differ = (
        8 * np.sqrt(max(0.0, 1 - shared)) - 1, soft(marked / count, 3), soft(differ / count, 2)
    )  # fmt: skip
    row.lines, row.lines_agree = soft(lines, 1), soft(lines_agree, 1)
    row.likeness, row.length = np.log1p(max(seed.score, 0)) - 3, np.log(seed.length) - 3
    row.commonness, row.usual_gap = commonness / count / 4 - 3, soft(gap, 0.005) - 1
    row.misfit, row.skew, row.bend = np.log(misfit / count / slack(gap) + 0.1) + 1, 6 * skew / count - 1, soft(bend, 1)


@leaf
def _beyond_seed(shapes: Shapes, seed: Row, turn: complex, shift: complex, row: Row) -> None:
    gap, sunk = usual_gap(shapes, seed.a, seed.b), 0.0
    for probe in range(2 * len(_BEYOND)):
        end, steps = probe % 2, _BEYOND[probe // 2]
        j = facing_points(shapes, seed, seed.length - 1 + steps if end else -steps)[1]
        height = nearest(shapes, seed.a, turn * shapes.points[j] + shift)[1]
        sunk += max(0.0, gap / 2 - height)
        row.goes_on += 0.5 / (1 + ((height - gap) / slack(gap) / 2) ** 2)
        row.parts[probe // len(_BEYOND)] += min(height, FAR) / FAR - 0.5
    row.sunk = soft(sunk, 0.02)


@leaf
def _whole_faces(shapes: Shapes, surfaces: Surfaces, seed: Row, turn: complex, shift: complex, row: Row) -> None:
    a, b, ground, runs_on = seed.a, seed.b, surfaces.ground, 0.0
    row.ground_step[0] = soft(abs(ground[a, 0] - ground[b, 0]), 2) - 1
    row.ground_step[1] = soft(abs(ground[a, 1] - ground[b, 1]) + abs(ground[a, 2] - ground[b, 2]), 2) - 1
    row.contrast[0] = soft(min(surfaces.contrast[a], surfaces.contrast[b]), 1) - 1
    row.contrast[1] = soft(max(surfaces.contrast[a], surfaces.contrast[b]), 1) - 1
    row.smaller = 2 * np.log(min(shapes.size[a], shapes.size[b]))
    for k in range(4):
        one, other = surfaces.headings[a, k], surfaces.headings[b, k] * turn * turn * (turn * turn if k == 3 else 1)
        own, theirs = np.sqrt(dot(one, one)), np.sqrt(dot(other, other))
        row.weaker[k] = soft(min(own, theirs), 0.05)
        row.aligned[k] = row.weaker[k] * dot(one, other) / (own * theirs + 1e-6)
    exits = shapes.exits[shapes.exit_start[b] : shapes.exit_start[b + 1]]
    for leaving in shapes.exits[shapes.exit_start[a] : shapes.exit_start[a + 1]]:
        runs_on += partner(leaving, exits, turn, shift, 0.025)[1] * leaving.weight
    row.runs_on = 2 * np.sqrt(runs_on)
