"""Painted walls, invented from nothing. `size` is the diameter in pixels of the fragments they will break into."""

from collections.abc import Callable

import cv2
import numpy as np

from recon.arrays import Image
from recon.simulate.noise import cloud, log_uniform
from recon.simulate.painter import Painter
from recon.simulate.pompeian import paint_pompeian

_GROUNDS = np.array([(222, 214, 200), (196, 190, 184), (170, 165, 158), (146, 50, 42), (204, 160, 70), (44, 40, 40)])


def _blank(painter: Painter) -> None:
    painter.canvas[:] = painter.colour(_GROUNDS, 20)


def _plain(painter: Painter) -> None:
    painter.panels(_GROUNDS, frames=True)
    for _ in painter.count(0.03, 0.12):
        painter.border(wobble=0.0005, patterned=0.1)


def _ornamented(painter: Painter) -> None:
    painter.canvas[:] = np.clip(painter.colour(_GROUNDS[:3], 3) + painter.rng.normal(0, 10), 0, 255)
    ground = painter.canvas.copy()
    for _ in painter.count(0.08, 0.25):
        painter.border(wobble=0.004, patterned=0.5, slanted=0.1)
    for _ in painter.count(0.25, 1.0):
        painter.ornament()
    strength = painter.rng.uniform(0.3, 1)
    painter.canvas = cv2.addWeighted(painter.canvas, strength, ground, 1 - strength, 0)


def _figured(painter: Painter) -> None:
    palette = np.array([painter.colour(spread=30) for _ in range(painter.rng.integers(4, 14))])
    painter.panels(palette, frames=False)
    for _ in painter.count(0.3, 0.6):
        painter.figure(1.5, 5, palette)
    painter.canvas = cv2.blur(painter.canvas, (int(painter.length(0.02, 0.4)) + 1,) * 2)
    for _ in painter.count(0.03, 0.5):
        painter.border(wobble=0.001, patterned=0.5, slanted=0.25)
    for low, high, most in ((0.6, 2, 3), (0.1, 0.6, 10)):
        for _ in painter.count(most / 5, most):
            painter.figure(low, high, palette)


STYLES: dict[str, Callable[[Painter], None]] = {
    "blank": _blank,
    "plain": _plain,
    "ornamented": _ornamented,
    "figured": _figured,
    "pompeian": paint_pompeian,
}


def paint_wall(rng: np.random.Generator, style: str, width: int, height: int, size: float) -> Image:
    painter = Painter(rng, width, height, size)
    STYLES[style](painter)
    mottle = log_uniform(rng, 0.004, 0.05 if style == "figured" else 0.025)
    small = (height // 4, width // 4)
    shade = 1 + mottle * (cloud(rng, small, size / 8) + cloud(rng, small, size / 40))
    shade = cv2.resize(np.clip(shade * 128, 0, 255).astype(np.uint8), (width, height))
    wall = cv2.multiply(painter.canvas, cv2.merge([shade] * 3), scale=1 / 128)
    return cv2.GaussianBlur(wall, (0, 0), size * log_uniform(rng, 0.002, 0.007))
