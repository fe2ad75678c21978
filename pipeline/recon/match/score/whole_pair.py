"""What a conservator sees in a placed pair, well beyond its seam."""

import numpy as np

from recon.arrays import Array, Row
from recon.match.compiled import kernel, leaf
from recon.match.contact import FAR, dot, nearest
from recon.match.contour import FINE, STEP
from recon.match.painting.motifs import SEEN
from recon.match.painting.running_on import WIDEST_CROSSING, partner
from recon.match.paintwork import DEPTHS
from recon.match.rim import Shapes, Surfaces

_CLEAR = 0.35  # the weight of an edge that is worth a word to the user


@kernel
def gather_pairs(shapes: Shapes, surfaces: Surfaces, seams: Array, pairs: Array) -> None:
    """Fill one PAIR row for each seam, and the seam's own fields for the report."""
    for index, seam in enumerate(seams):
        _edges(shapes, surfaces.colours, seam, pairs[index])
        _whole_faces(surfaces, seam, pairs[index])
        _gap(shapes, seam, pairs[index])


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


@leaf
def _whole_faces(surfaces: Surfaces, seam: Row, pair: Row) -> None:
    one, other = surfaces.traits[seam.a], surfaces.traits[seam.b]
    pair.both_ruled, pair.one_ruled = 2 * min(one.ruled, other.ruled), max(one.ruled, other.ruled)
    twice = (one.axis * np.conj(seam.turn * other.axis)) ** 2
    askew = np.angle(twice * twice) / 4
    pair.square = pair.both_ruled * np.exp(-((askew / 0.05) ** 2))
    pair.roughly_square = pair.both_ruled * np.exp(-((askew / 0.15) ** 2))
    pair.parallel = pair.roughly_square * (twice.real > 0)
    seam.askew = abs(askew) if pair.both_ruled > 2 * _CLEAR else -1

    inked, also_inked = one.ink_shares[0], other.ink_shares[0]
    pair.both_inked, pair.one_inked = 2 * np.sqrt(min(inked, also_inked)), 2 * np.sqrt(max(inked, also_inked))
    for i in range(3):
        for j in range(3):
            product = own = theirs = 1e-6
            for c in range(3):
                product += one.inks[i, c] * other.inks[j, c]
                own, theirs = own + one.inks[i, c] ** 2, theirs + other.inks[j, c] ** 2
            if one.ink_shares[i] and other.ink_shares[j]:
                pair.same_ink = max(pair.same_ink, np.exp(12 * (product / np.sqrt(own * theirs) - 1)))
    pair.other_roughness = abs(np.log((one.roughness + 0.08) / (other.roughness + 0.08)))
    ground, also = surfaces.ground[seam.a], surfaces.ground[seam.b]
    pair.other_lightness = np.log1p(abs(ground[0] - also[0]) / 3)
    pair.other_hue = np.log1p(np.hypot(ground[1] - also[1], ground[2] - also[2]) / 2)


@leaf
def _gap(shapes: Shapes, seam: Row, pair: Row) -> None:
    """A straight line through the gap's width along the seam, which leaves what a wedge does not explain."""
    first, samples = shapes.start[seam.b], shapes.start[seam.b + 1] - shapes.start[seam.b]
    total = moment = squares = spread = 0.0
    count = max(seam.b_length, 2)
    for step in range(count):
        point = seam.turn * shapes.points[FINE * (first + (seam.b_from + step) % samples)] + seam.shift
        height, along = min(nearest(shapes, seam.a, point)[1] - seam.gap, 0.06), (step - (count - 1) / 2) * STEP
        total, moment, squares, spread = total + height, moment + height * along, squares + height**2, spread + along**2
    pair.wedge = np.sqrt(10 * abs(moment / spread))
    pair.share_of_rim = 4 * max(count / samples, seam.a_length / (shapes.start[seam.a + 1] - shapes.start[seam.a])) - 1
    unwedged = max(0.0, squares - total**2 / count - moment**2 / spread) / count
    pair.unwedged_misfit = np.log(np.sqrt(unwedged) / 0.01 + 0.1)
