"""A Roman wall or ceiling as it comes out of the ground: thin, faded ornament on a pale ground, much of it repeated."""

from collections.abc import Callable

import cv2
import numpy as np

from recon.arrays import Array
from recon.simulate.noise import fractal, log_uniform, often
from recon.simulate.painter import Painter, box_corners

# Red ochre twice, yellow ochre, green earth, Egyptian blue, purple, brown.
_INKS = np.array(
    [(178, 96, 80), (186, 118, 98), (196, 160, 88), (118, 138, 112), (96, 136, 156), (112, 84, 104), (132, 108, 92)]
)
Motif = Callable[[complex, complex], None]  # paints itself at a place, along a direction


def paint_pompeian(painter: Painter) -> None:
    rng = painter.rng
    ground = rng.uniform(165, 183) * (1 + log_uniform(rng, 0.008, 0.035) * np.array([1, 0, -1.1]))
    painter.canvas[:] = ground
    inks = np.array([painter.colour(_INKS, 6) for _ in range(rng.integers(3, 6))])
    busy = log_uniform(rng, 0.45, 1.1)
    for _ in painter.count(0.02 * busy, 0.12 * busy):
        _figure(painter, inks)
    for _ in range(rng.integers(1, 4)):
        _repeat(painter, _ornament(painter, inks), 0.04 * busy, 0.2 * busy)
    for _ in range(rng.integers(2, 5)):
        _repeat(painter, _border(painter, inks), 0.025 * busy, 0.075 * busy)
    _fade(painter, ground)


def _repeat(painter: Painter, motif: Motif, low: float, high: float) -> None:
    for _ in painter.count(low, high):
        eighths = 2 * painter.rng.integers(4) + (painter.rng.random() < 0.07)
        motif(painter.anywhere(), np.exp(1j * (eighths * np.pi / 4 + painter.rng.normal(0, 0.012))))


def _border(painter: Painter, inks: Array) -> Motif:
    """Ruled lines and bands side by side, some with a running pattern."""
    rng, parts, offset = painter.rng, [], 0.0
    kinds = ["l", "l", "l", "ll", "b", "b", "bl", "B", "lpl", "llpll", "lcl", "c", "d", "lBl"][rng.integers(14)]
    line_ink, line_width = rng.choice(inks), painter.length(0.016, 0.05)
    for kind in kinds:
        width = line_width if kind in "ld" else painter.length(*((0.4, 1.1) if kind == "B" else (0.1, 0.32)))
        ink = line_ink if kind == "l" else rng.choice(inks)
        parts.append((kind, offset + width / 2, width, ink, rng.choice(inks), width * rng.uniform(0.7, 1.5)))
        offset += width + painter.length(0.015, 0.05) + often(rng, 0.15, 0.1, 0.5) * painter.size

    def paint(place: complex, along: complex) -> None:
        reach = painter.length(1.5, 7)
        distances = np.linspace(-reach, reach, 3 + int(5 * reach / painter.size))
        for kind, across, width, ink, other, pitch in parts:
            middle = place + 1j * along * across
            if kind != "c":
                path = middle + along * (distances + 1j * rng.normal(0, 0.0025 * painter.size, len(distances)))
                painter.stroke(path, width + rng.normal(0, 0.003 * painter.size, len(path)), ink)
            if kind in "pcd":
                _pattern(painter, kind, middle, along, reach, width, pitch, other * 0.85 if kind == "p" else ink)

    return paint


def _pattern(
    painter: Painter, kind: str, middle: complex, along: complex, reach: float, width: float, pitch: float, ink: Array
) -> None:
    """Scrolls on a band ("p"), a chain of two waves ("c"), or dots on both sides of a line ("d")."""
    rng = painter.rng
    if kind == "c":
        distances = np.arange(-reach, reach, pitch / 4)
        for way in (0.3j, -0.3j):
            wave = distances + way * width * np.sin(distances * 2 / pitch + rng.normal(0, 0.1, len(distances)))
            painter.stroke(middle + along * wave, 0.2 * width, ink)
        return
    for number, distance in enumerate(np.arange(-reach, reach, pitch * (1 if kind == "p" else 0.8))):
        spot, way = middle + along * (distance + rng.normal(0, pitch / 12)), (-1) ** number
        if kind == "d":
            painter.petal(spot + way * 0.9j * along * width, 0.45 * width, rng.uniform(0, 7), ink)
        else:
            curl = painter.arc(0j, np.angle(along) + rng.normal(way, 0.3), 1.5 * width, way * rng.uniform(3, 5), 14)
            painter.stroke(spot + curl - curl.mean(), 0.14 * width, ink)


def _ornament(painter: Painter, inks: Array) -> Motif:
    """A compass arc round a rosette, a rosette alone, or a leafy sprig."""
    rng, kind = painter.rng, painter.rng.choice(["arc", "rosette", "sprig"], p=[0.45, 0.25, 0.3])
    ink, other, petals = rng.choice(inks), rng.choice(inks), int(rng.integers(5, 9))
    radius, width, flower = painter.length(0.45, 1.6), painter.length(0.018, 0.055), painter.length(0.09, 0.22)
    sweep = rng.choice([np.pi, 2 * np.pi])

    def paint(place: complex, along: complex) -> None:
        if kind == "sprig":
            stem = painter.arc(place, rng.uniform(0, 7), 1.3 * radius, rng.normal(0, 1), 16)
            painter.stroke(stem, 0.6 * width, ink)
            for number, (spot, heading) in enumerate(zip(stem, np.angle(np.gradient(stem)), strict=True)):
                leaf = heading + 0.8 * (-1) ** number
                painter.petal(spot + 0.4 * flower * np.exp(1j * leaf), flower * rng.uniform(0.25, 0.5), leaf, ink)
            return
        if kind == "arc":
            turn = np.linspace(0, sweep, 50)
            true_to_compass = 1 + 0.015 * np.sin(2 * turn + rng.uniform(0, 7))
            painter.stroke(place + along * radius * true_to_compass * np.exp(1j * turn), width, ink)
        for heading in np.arange(petals) * 2 * np.pi / petals + rng.normal():
            painter.petal(place + flower * np.exp(1j * heading), flower * rng.uniform(0.45, 0.6), heading, other)

    return paint


def _figure(painter: Painter, inks: Array) -> None:
    """A wash of drapery, or a field of scales."""
    rng = painter.rng
    if rng.random() < 0.8:
        painter.figure(0.4, 2.2, (inks + painter.canvas[0, 0]) / 2)
        return
    corner, extent = painter.anywhere(), complex(painter.length(0.8, 2.5), painter.length(0.8, 2.5))
    pitch, tones = painter.length(0.08, 0.15), rng.choice(inks, 2) * 0.6 + 75
    painter.fill(corner + box_corners(0, 0, extent.real, extent.imag), rng.choice(inks))
    for x in np.arange(pitch / 2, extent.real, pitch):
        for y in np.arange(pitch / 2, extent.imag, pitch):
            painter.petal(corner + complex(*rng.normal((x, y), pitch / 7)), 0.55 * pitch, 0, rng.choice(tones))


def _fade(painter: Painter, ground: Array) -> None:
    """Paint survives in patches and flecks."""
    rng, shape, size = painter.rng, painter.canvas.shape, painter.size
    loss = log_uniform(rng, 0.08, 0.4) * fractal(rng, shape, size, size / 70, rng.uniform(0.85, 1.1))
    left = np.clip(rng.uniform(0.22, 0.65) * (1 + loss), 0, 1).astype(np.float32)
    painter.canvas = cv2.blendLinear(painter.canvas, np.full(shape, ground, np.uint8), left, 1 - left)
