"""How well a painted edge that leaves one fragment runs on in another. Poses take b's frame to a's."""

import numpy as np

from recon.arrays import Array, Row
from recon.running.compiled import leaf

WIDEST_CROSSING = 0.3  # spans along the edge, from rim to rim
_SWAY, _SWAY_A_SPAN = 0.008, 0.04  # by which a painter's line strays sideways


@leaf
def alikeness(one: Row, other: Row) -> float:
    """From 0 to 1: whether two exits could be the two ends of one edge, by their paint and their bend."""
    product = own = theirs = apart = 0.0
    for c in range(3):
        product -= one.contrast[c] * other.contrast[c]
        own, theirs = own + one.contrast[c] ** 2, theirs + other.contrast[c] ** 2
        apart += (one.ink[c] - other.ink[c]) ** 2
    if product <= 0:
        return 0.0
    off_hue = (1 - product / np.sqrt(own * theirs)) / (0.1 + 1.5 / min(own + 1, theirs + 1))
    off_strength = (np.log((own + 1) / (theirs + 1)) / 2) ** 2
    off_ink = apart / (30 + 1.5 * (own + theirs))
    off_bend = ((one.curvature + other.curvature) / (1 + 0.6 * (abs(one.curvature) + abs(other.curvature)))) ** 2
    return np.exp(-off_hue - 0.6 * off_strength - off_ink - off_bend)


@leaf
def mismatch(one: Row, other: Row, turn: complex, shift: complex) -> tuple[complex, float, float, float]:
    """The mean course of two exits, the distance along it, and how far the second is off sideways and in angle."""
    onward = -turn * other.heading
    course = one.heading + onward
    course /= abs(course) + 1e-9
    crossing = (turn * other.place + shift - one.place) * np.conj(course)
    bend = onward * np.conj(one.heading)
    angle = bend.imag - crossing.real * (one.curvature - other.curvature) / 2 if bend.real > 0 else 3.0
    return course, crossing.real, crossing.imag, angle


@leaf
def sway(distance: float) -> float:
    return _SWAY + _SWAY_A_SPAN * abs(distance)


@leaf
def partner(one: Row, others: Array, turn: complex, shift: complex, blur: float) -> tuple[int, float]:
    """The exit that carries this one on best, and how well, from 0 to 1. `blur` is how far off the pose may be."""
    best, most, place = -1, 0.0, (one.place - shift) * np.conj(turn)
    for index in range(len(others)):
        other = others[index]
        offset = other.place - place
        if offset.real**2 + offset.imag**2 < WIDEST_CROSSING**2:
            _, distance, sideways, angle = mismatch(one, other, turn, shift)
            off = (sideways / (sway(distance) + blur)) ** 2 + (angle / (one.wavering + other.wavering + 3 * blur)) ** 2
            if distance > -0.05 and off < 30:
                fit = alikeness(one, other) / (1 + off / 4) ** 2
                if fit > most:
                    best, most = index, fit
    return best, most


@leaf
def pull_by_paint(own: Array, theirs: Array, turn: complex, shift: complex, blur: float, system: Array) -> None:
    """Add to the equations of `align.pull` that the edges which nearly run on should do so exactly."""
    for one in own:
        index, fit = partner(one, theirs, turn, shift, blur + 0.01)
        if fit > 0.05:
            other = theirs[index]
            course, distance, sideways, angle = mismatch(one, other, turn, shift)
            weight, normal = fit * np.sqrt(one.weight * other.weight), 1j * course
            lever = (turn * other.place + shift + one.place) / 2 * np.conj(course)
            row = (lever.real, normal.real, normal.imag, -sideways)
            for i in range(3):
                for j in range(4):
                    system[i, j] += weight * row[i] * row[j] / sway(distance) ** 2
            system[0, 0] += weight / (one.wavering + other.wavering) ** 2
            system[0, 3] -= weight * angle / (one.wavering + other.wavering) ** 2
