"""Long painted edges: those that run on across the seam, and those that should and do not."""

import numpy as np

from recon.arrays import Array, Row
from recon.core.ornament import SEEN
from recon.match.bank import Shapes, Surfaces
from recon.match.contact import FAR, dot, nearest
from recon.match.contour import STEP
from recon.match.painting.running_on import WIDEST_CROSSING, partner
from recon.match.paintwork import DEPTHS
from recon.running.compiled import kernel, leaf

FEATURES = (
    "runs_on", "runs_on_best", "runs_on_arcs", "runs_on_roughly", "runs_on_apart", "echo",
    "dead_ends", "dead_end_worst", "dead_ends_on_both",
)  # fmt: skip
_CLEAR = 0.35  # the weight of an edge that is worth a word to the user


@kernel
def read(shapes: Shapes, surfaces: Surfaces, seams: Array, pairs: Array) -> None:
    for index, seam in enumerate(seams):
        _edges(shapes, surfaces.colours, seam, pairs[index])


@leaf
def _echo(shapes: Shapes, colours: Array, fragment: int, one: Row, place: complex, heading: complex) -> float:
    """How much of an edge's contrast shows where it would enter a fragment; below zero where it misses."""
    distance, point, height = 0.0, 0, FAR
    while height > 0.006:
        point, height = nearest(shapes, fragment, place + distance * heading)
        distance += max(height, 0.0)
        if distance > WIDEST_CROSSING - 0.05:
            return -1.0
    first, count = 2 * shapes.start[fragment], 2 * (shapes.start[fragment + 1] - shapes.start[fragment])
    power, most = one.contrast[0] ** 2 + one.contrast[1] ** 2 + one.contrast[2] ** 2 + 1, 0.0
    inward = -dot(heading, shapes.normals[point])
    if inward < 0.2 or nearest(shapes, fragment, place + (distance + 0.08) * heading)[1] > -0.02:
        return -1.0
    for depth in range(2):
        slide = dot(heading, 1j * shapes.normals[point]) / inward * DEPTHS[depth] * 2 / STEP
        for step in range(-1, 2):
            middle, product = point // 2 - first + int(np.round(slide)) + step, 0.0
            for c in range(3):
                right, left = (
                    colours[first + (middle - 1) % count, depth, c],
                    colours[first + (middle + 1) % count, depth, c],
                )
                product += (right - left) * SEEN[c] * one.contrast[c]
            most = max(most, product / power)
    return min(1.0, 1.5 * most)


@leaf
def _edges(shapes: Shapes, colours: Array, seam: Row, pair: Row) -> None:
    a, b, turn, shift, stopped = seam.a, seam.b, seam.turn, seam.shift, 0.0
    seam.runs_on = seam.arcs = seam.stops = 0
    for side in range(2):
        own = shapes.exits[shapes.exit_start[a] : shapes.exit_start[a + 1]]
        theirs = shapes.exits[shapes.exit_start[b] : shapes.exit_start[b + 1]]
        dead, anchor, anchored = 0.0, 0j, False
        for one in own:
            place, heading = (one.place - shift) * np.conj(turn), one.heading * np.conj(turn)
            if abs(place) > shapes.radius[b] + WIDEST_CROSSING:
                continue
            index, fit = partner(one, theirs, turn, shift, 0.0)
            rough_fit = partner(one, theirs, turn, shift, 0.025)[1]
            if index >= 0:
                worth = fit * np.sqrt(one.weight * theirs[index].weight)
                pair.runs_on += worth
                pair.runs_on_best = max(pair.runs_on_best, 2 * worth)
                bent = one.curvature != 0 and theirs[index].curvature != 0
                pair.runs_on_arcs += worth * bent
                if worth > _CLEAR / 2:
                    anchor, anchored = anchor if anchored else one.place, True
                    pair.runs_on_apart = max(pair.runs_on_apart, min(2.0, 4 * abs(one.place - anchor)))
                    seam.runs_on += side == 0 and not bent
                    seam.arcs += side == 0 and bent
            pair.runs_on_roughly += rough_fit * one.weight
            echo = _echo(shapes, colours, b, one, place, heading)
            if echo >= 0:
                pair.echo += echo * one.weight * (1 - rough_fit)
                lost = one.weight * (1 - echo) * max(0.0, 1 - 2 * rough_fit)
                dead, pair.dead_end_worst = dead + lost, max(pair.dead_end_worst, 2 * lost)
                seam.stops += lost > _CLEAR
        pair.dead_ends_on_both = np.sqrt(min(dead, stopped))
        stopped += dead
        a, b, turn, shift = b, a, np.conj(turn), -np.conj(turn) * shift
    pair.dead_ends, pair.echo, pair.runs_on = np.sqrt(stopped), np.sqrt(pair.echo), np.sqrt(pair.runs_on)
    pair.runs_on_arcs, pair.runs_on_roughly = np.sqrt(pair.runs_on_arcs), np.sqrt(pair.runs_on_roughly)
