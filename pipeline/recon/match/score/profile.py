"""Reading a seam: a profile along it, and a summary of its two fragments."""

import numpy as np

from recon.arrays import Array, Row
from recon.match.bank import Shapes, Surfaces
from recon.match.contact import FAR, dot, nearest, slack, usual_gap
from recon.match.contour import FINE, STEP
from recon.match.paintwork import DEPTHS
from recon.match.score.features import POSITIONS, PROFILE, SUMMARY, soft
from recon.match.seeds import likeness
from recon.running.compiled import kernel, leaf, ranked

_MARGIN = 5  # samples beyond each end, which show how the rims part


@leaf
def _middling(values: Array) -> float:
    """The median, leaving out the two ends, where the rims part."""
    inner = values[len(values) // 8 : len(values) - len(values) // 8]
    return ranked(inner, len(inner) // 2)


@leaf
def _along(start: Array, fragment: int, index: int, steps: int) -> int:
    """The outline point that many points further round."""
    first, end = FINE * start[fragment], FINE * start[fragment + 1]
    return index + steps if first <= index + steps < end else first + (index - first + steps) % (end - first)


@leaf
def _bend(start: Array, smooth: Array, fragment: int, index: int, samples: int) -> float:
    ahead = smooth[_along(start, fragment, index, FINE * samples)] - smooth[index]
    behind = smooth[index] - smooth[_along(start, fragment, index, -FINE * samples)]
    return dot(1j * behind, ahead) / (np.sqrt(dot(ahead, ahead) * dot(behind, behind)) + 1e-9)


@leaf
def _carried(start: Array, slopes: Array, fragment: int, index: int, distance: float) -> int:
    """The row of `colours` from which a line arrives at `distance` outside the depth at which it was read."""
    return _along(start, fragment, index, int(np.round(slopes[index // FINE] * distance * FINE / STEP)) + 1) // 2


@kernel
def _shape_profile(shapes: Shapes, surfaces: Surfaces, seam: Row, profile: Array, pairs: Array, heights: Array) -> int:
    """Fill in the shape, and say which outline points face each other. Returns the number of positions."""
    start, smooth, back = shapes.start, surfaces.smooth, np.conj(seam.turn)
    extent = seam.a_length + 2 * _MARGIN
    count = min(POSITIONS, extent)
    usual = slack(usual_gap(shapes, seam.a, seam.b))
    for t in range(count):
        sample = t * extent / count - _MARGIN
        own = _along(start, seam.a, FINE * start[seam.a], int(FINE * (seam.a_from + sample)))
        mate, height = nearest(shapes, seam.b, back * (shapes.points[own] - seam.shift))
        pairs[t, 0], pairs[t, 1], heights[t] = own, mate, height
        ripple = ragged_a = ragged_b = 0.0
        for step in (-2, 2):
            beside, across = _along(start, seam.a, own, step), _along(start, seam.b, mate, step)
            ripple += abs(nearest(shapes, seam.b, back * (shapes.points[beside] - seam.shift))[1] - height)
            ragged_a += abs(dot(shapes.points[beside] - shapes.points[own], shapes.normals[own]))
            ragged_b += abs(dot(shapes.points[across] - shapes.points[mate], shapes.normals[mate]))
        facing = -shapes.normals[own] * np.conj(seam.turn * shapes.normals[mate])
        row = profile[t]
        row.present, row.on_seam = 1, 0 <= sample < seam.a_length
        row.misfit, row.coarse_misfit = (
            soft(height - seam.gap, 0.003),
            max(-2.0, min(2.0, (height - seam.gap) / usual / 2)),
        )
        row.ripple, row.sunk = soft(ripple, 0.002), soft(min(height, 0.0), 0.004)
        for side in range(2 if abs(height) < FAR else 1):
            fragment, point = (seam.b, mate) if side else (seam.a, own)
            row.bend[side] = soft(_bend(start, smooth, fragment, point, 2), 0.08)
            row.broad_bend[side] = 2 * _bend(start, smooth, fragment, point, 6)
            row.ragged[side] = soft(ragged_b if side else ragged_a, 0.002)
        if abs(height) < FAR:
            row.averted, row.skew = 1 - facing.real, soft(facing.imag, 0.08)
            one, other = _along(start, seam.a, own, 2) // FINE, _along(start, seam.b, mate, 2) // FINE
            row.likeness = max(-2.0, likeness(surfaces.codes, surfaces.commonness, one, other) / 4)
            row.commonness = (surfaces.commonness[one] + surfaces.commonness[other]) / 4 - 3
    return count


@kernel
def _paint_profile(
    start: Array, normals: Array, surfaces: Surfaces, seam: Row, profile: Array, pairs: Array, heights: Array
) -> Array:
    """Fill in the paint. Returns the difference in staining, which the comparison leaves out."""
    count, colours = len(heights), surfaces.colours
    met = np.empty((2, 2, 3, count), np.float32)  # side, depth, Lab, position
    for t in range(count):
        for side in range(2):
            for depth in range(2):
                distance = DEPTHS[depth] + max(0.0, heights[t]) / 2
                source = _carried(start, surfaces.slopes, seam.b if side else seam.a, pairs[t, side], distance)
                for c in range(3):
                    met[side, depth, c, t] = colours[source, depth, c]
    stain, usual, scratch = np.empty(3), np.empty(3), np.empty(count)
    for c in range(3):
        for t in range(count):
            scratch[t] = met[0, 1, c, t]
        usual[c] = _middling(scratch)
        for t in range(count):
            scratch[t] -= met[1, 1, c, t]
        stain[c] = _middling(scratch)
    in_line = in_dead_end = False
    for t in range(count):
        if abs(heights[t]) >= FAR:
            continue
        row, own, mate = profile[t], pairs[t, 0], pairs[t, 1]
        straight = shifted = mark_a = mark_b = 0.0
        for c in range(3):
            row.shallow_step[c] = soft(met[0, 0, c, t] - met[1, 0, c, t] - stain[c], 2.5)
            row.deep_step[c] = soft(met[0, 1, c, t] - met[1, 1, c, t] - stain[c], 2.5)
            off_a, off_b = met[0, 1, c, t] - usual[c], met[1, 1, c, t] + stain[c] - usual[c]
            row.mark_a[c], row.mark_b[c] = soft(off_a, 2.5), soft(off_b, 2.5)
            mark_a, mark_b = mark_a + off_a**2, mark_b + off_b**2
            straight += (colours[own // 2, 0, c] - colours[mate // 2, 0, c] - stain[c]) ** 2
        for step in range(-1, 2):
            beside, apart = min(max(t + step, 0), count - 1), 0.0
            for c in range(3):
                apart += (met[0, 1, c, t] - met[1, 1, c, beside] - stain[c]) ** 2
            shifted = apart if step < 0 else min(shifted, apart)
        row.straight_step, row.least_step = soft(np.sqrt(straight), 2.5), soft(np.sqrt(shifted), 2.5)
        line_a, line_b = surfaces.lines[own // FINE], surfaces.lines[mate // FINE] * seam.turn**2
        row.line[0], row.line[1] = np.sqrt(dot(line_a, line_a)), np.sqrt(dot(line_b, line_b))
        agreement = line_a * np.conj(line_b) * (1 / (np.sqrt(row.line[0] * row.line[1]) + 1e-3))
        row.lines_agree, row.lines_skew = agreement.real, soft(agreement.imag, 0.1)
        row.line_along_rim[0], row.line_along_rim[1] = dot(line_a, normals[own] ** 2), dot(line_b, normals[own] ** 2)
        marked = row.on_seam > 0 and max(mark_a, mark_b) > 12**2
        runs_on = marked and shifted < 0.3 * max(mark_a, mark_b)
        seam.lines += runs_on and not in_line
        seam.dead_ends += marked and not runs_on and not in_line and not in_dead_end and row.lines_skew**2 > 0.25
        in_line, in_dead_end = marked and (in_line or runs_on), marked and not runs_on
    return stain


@leaf
def _ends(shapes: Shapes, smooth: Array, seam: Row, summary: Row) -> None:
    """At each end, how the two rims leave: in one line, where the seam ran into an older crack."""
    start = shapes.start
    for end in range(2):
        way = 1 if end else -1
        tip_a = _along(start, seam.a, FINE * start[seam.a], FINE * (seam.a_from + end * (seam.a_length - 1)))
        tip_b = _along(start, seam.b, FINE * start[seam.b], FINE * (seam.b_from + (1 - end) * (seam.b_length - 1)))
        heading = smooth[tip_a] - smooth[_along(start, seam.a, tip_a, -way * 6 * FINE)]
        near_a = smooth[_along(start, seam.a, tip_a, way * 4 * FINE)]
        near_b = seam.turn * smooth[_along(start, seam.b, tip_b, -way * 4 * FINE)] + seam.shift
        away_a = smooth[_along(start, seam.a, tip_a, way * 13 * FINE)] - near_a
        away_b = seam.turn * smooth[_along(start, seam.b, tip_b, -way * 13 * FINE)] + seam.shift - near_b
        chord = away_a - away_b + 1e-9
        summary.a_leaves[end] = way * np.angle(away_a * np.conj(heading)) - 1
        summary.b_leaves[end] = -way * np.angle(away_b * np.conj(heading)) - 1
        summary.kink[end] = soft(way * np.angle(-away_a * np.conj(away_b)), 0.15)
        summary.offset[end] = soft(way * dot(near_a - near_b, 1j * chord / abs(chord)), 0.01)
        summary.overhang[end] = 10 * dot(near_a - near_b, heading / (abs(heading) + 1e-9))
        summary.opening[end] = 10 * abs(near_a - near_b) - 1.5


@kernel
def gather(shapes: Shapes, surfaces: Surfaces, seams: Array) -> tuple[Array, Array]:
    """PROFILE rows (seams, POSITIONS) and SUMMARY rows. Also fills the fields for the report."""
    profiles = np.zeros((len(seams), POSITIONS), PROFILE)
    summaries = np.zeros(len(seams), SUMMARY)
    pairs, heights = np.empty((POSITIONS, 2), np.int64), np.empty(POSITIONS)
    for index, seam in enumerate(seams):
        a, b, summary = seam.a, seam.b, summaries[index]
        seam.lines = seam.dead_ends = 0
        count = _shape_profile(shapes, surfaces, seam, profiles[index], pairs, heights)
        stain = _paint_profile(shapes.start, shapes.normals, surfaces, seam, profiles[index], pairs, heights[:count])
        for t in range(count):
            heights[t] = abs(heights[t] - seam.gap)
        seam.misfit = _middling(heights[:count])
        _ends(shapes, surfaces.smooth, seam, summary)
        summary.length, summary.squeeze = np.log(seam.a_length + 1) - 3, np.log((seam.a_length + 2 * _MARGIN) / count)
        summary.gap, summary.overlap = soft(seam.gap, 0.005) - 1, soft(seam.overlap, 0.001)
        summary.misfit, usual = soft(seam.misfit, 0.001) - 1, usual_gap(shapes, a, b)
        summary.usual_gap, summary.wider = soft(usual, 0.005) - 1, soft(seam.gap - usual, slack(usual) / 2)
        for side, fragment in enumerate((a, b)):
            summary.diameter[side] = 2 * np.log(shapes.size[fragment])
            summary.contrast[side] = np.log1p(surfaces.contrast[fragment]) - 1
        for c in range(3):
            summary.stain[c] = soft(stain[c], 2)
            summary.ground_step[c] = soft(surfaces.ground[a, c] - surfaces.ground[b, c], 2)
            summary.ground[c] = (surfaces.ground[a, c] + surfaces.ground[b, c] - (20 if c else 120)) / 40
        for k in range(4):
            one, other = surfaces.headings[a, k], surfaces.headings[b, k] * seam.turn ** (4 if k == 3 else 2)
            agreement = one * np.conj(other) / (abs(one) * abs(other) + 1e-6)
            weaker = soft(min(abs(one), abs(other)), 0.05)
            summary.weaker[k], summary.stronger[k] = weaker, soft(max(abs(one), abs(other)), 0.05)
            summary.aligned[k] = weaker * agreement.real
            summary.exactly_aligned[k] = weaker * np.exp(30 * (agreement.real - 1))
            if k == 0:
                seam.grain = min(abs(one), abs(other)) * agreement.real
    return profiles, summaries
