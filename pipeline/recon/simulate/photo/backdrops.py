"""What fragments are laid on, and what lies beyond it. `size` is a typical fragment's diameter in pixels."""

import colorsys
from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

from recon.arrays import Array, Points
from recon.simulate.noise import fractal, grains, log_uniform, often, white
from recon.simulate.photo.colours import any_colour, blurred, cover, drawn, filled, lighten, slopes
from recon.simulate.photo.light import Light

CARDS = {
    "blue": (44, 84, 156),
    "green": (44, 122, 66),
    "grey": (108, 108, 110),
    "black": (26, 27, 28),
    "white": (232, 232, 229),
}


@dataclass(frozen=True, eq=False)
class Table:
    rng: np.random.Generator
    shape: tuple[int, int]
    size: float
    light: Light

    def length(self, low: float, high: float) -> float:
        return self.size * log_uniform(self.rng, low, high)

    def near(self, colour: tuple[float, ...], spread: float) -> Array:
        return np.clip(colour * np.exp(self.rng.normal(0, spread) + self.rng.normal(0, spread / 4, 3)), 0, 250)

    def relief(self, largest: float, smallest: float, steepness: float, creased: bool = False) -> Array:
        """The shading of a surface with bumps of these sizes in pixels."""
        height = fractal(self.rng, self.shape, largest, smallest, 0.4)
        height = np.sqrt(height * height + np.float32(log_uniform(self.rng, 1e-4, 0.3))) if creased else height
        return self.light.on_slope(*slopes(height * np.float32(steepness * largest)))

    def axes(self) -> tuple[Array, Array]:
        """Distances along two directions at right angles."""
        angle = self.rng.normal(0, self.rng.choice([0.01, 1]))
        y, x = np.ogrid[: self.shape[0], : self.shape[1]]
        x, y, cos, sin = x.astype(np.float32), y.astype(np.float32), float(np.cos(angle)), float(np.sin(angle))
        return x * cos + y * sin, y * cos - x * sin


def card(table: Table, colour: Array | tuple[float, ...] | None = None) -> Array:
    rng = table.rng
    picture = filled(table.shape, any_colour(rng) if colour is None else colour)
    mottle = log_uniform(rng, 0.002, 0.03) * fractal(
        rng, table.shape, table.length(0.3, 3), table.length(0.05, 0.3), 0.6
    )
    lighten(picture, 1 + mottle + often(rng, 0.7, 0.003, 0.03) * fractal(rng, table.shape, 3, 1.5, 1))
    return picture


def cloth(table: Table) -> Array:
    rng = table.rng
    dyed = colorsys.hsv_to_rgb(rng.random(), rng.uniform(0.4, 0.95), rng.uniform(70, 230))
    picture = card(table, dyed if rng.random() < 0.55 else None)
    pitch = max(2.3, table.length(0.008, 0.04))
    weave = sum(np.sin(axis * (2 * np.pi / pitch) + 0.7 * white(rng, table.shape)) for axis in table.axes())
    fold = table.length(0.3, 2.5)
    folds = table.relief(fold, fold / rng.choice([1, 2, 8]), log_uniform(rng, 0.03, 0.7), rng.random() < 0.6)
    lighten(picture, folds * (1 + log_uniform(rng, 0.004, 0.08) * weave))
    if rng.random() < 0.35:  # one fold lies over another
        layers = fractal(rng, table.shape, 1.5 * fold, 1.5 * fold, 1) * rng.uniform(0.4, 1.2)
        lighten(picture, 1 - rng.uniform(0.1, 0.5) * blurred((layers % 1) ** 2, table.length(0.003, 0.05)))
    return picture


def sand(table: Table) -> Array:
    rng, grain = table.rng, max(1.0, table.length(0.004, 0.02))
    base = [(196, 168, 120), (205, 195, 175), (140, 125, 105), (150, 150, 148), (70, 66, 62)][rng.integers(5)]
    picture = card(table, table.near(base, 0.12))
    for _ in range(rng.integers(3)):
        spots = grains(rng, table.shape, grain * rng.uniform(1.5, 3), rng.uniform(1.3, 2.6))
        cover(picture, table.near(base, 0.5), spots)
    lumps = table.relief(table.length(0.1, 1), table.length(0.05, 0.2), log_uniform(rng, 0.02, 0.25))
    lighten(picture, lumps * (1 + log_uniform(rng, 0.03, 0.2) * fractal(rng, table.shape, 2 * grain, grain, 1.3)))
    return picture


def foam(table: Table) -> Array:
    rng, cell = table.rng, max(1.2, table.length(0.005, 0.03))
    picture = card(table, table.near([(34, 34, 36), (75, 76, 80), (228, 228, 226)][rng.integers(3)], 0.15))
    lighten(picture, table.relief(cell, cell, log_uniform(rng, 0.05, 0.6), creased=True))
    cover(picture, (200, 200, 200), often(rng, 0.5, 0.1, 0.6) * grains(rng, table.shape, cell, rng.uniform(2, 3)))
    return picture


def wood(table: Table) -> Array:
    rng = table.rng
    base = table.near([(186, 146, 98), (128, 84, 50), (214, 190, 150), (72, 50, 36)][rng.integers(4)], 0.15)
    picture, (along, across) = card(table, base), table.axes()
    bent = across + table.length(0.02, 0.3) * fractal(rng, table.shape, 3 * table.size, table.size, 0.3)
    rings = fractal(rng, (128, 512), 16, 1, 0.9)
    where = bent / max(1.2, table.length(0.005, 0.04)), along / table.length(0.2, 2)
    lighten(picture, 1 + log_uniform(rng, 0.03, 0.18) * cv2.remap(rings, *where, 1, borderMode=cv2.BORDER_REFLECT))
    lighten(picture, 1 - often(rng, 0.5, 0.3, 0.9) * _ruled(across, table.length(1.5, 5), table.length(0.005, 0.03)))
    return picture


def graph_paper(table: Table) -> Array:
    """Or a cutting mat, which has pale lines on a dark ground."""
    rng, pitch = table.rng, max(3.5, table.length(0.015, 0.3))
    mat = rng.random() < 0.3
    picture = card(table, table.near((40, 90, 70), 0.5) if mat else table.near((228, 228, 222), 0.05))
    inks = [(220, 220, 200)] if mat else [(90, 140, 190), (215, 130, 80), (80, 160, 110), (90, 90, 95)]
    ink, width, every = inks[rng.integers(len(inks))], table.length(0.002, 0.009), int(rng.choice([2, 5, 10]))
    faint, bold = rng.uniform(0.2, 0.8), rng.uniform(0.5, 1)
    lines = [
        np.maximum(faint * _ruled(a, pitch, width), bold * _ruled(a, every * pitch, 2 * width)) for a in table.axes()
    ]
    cover(picture, ink, np.maximum(*lines))
    return picture


def tiles(table: Table) -> Array:
    rng = table.rng
    picture = card(table, table.near((170, 120, 80), 0.5) if rng.random() < 0.5 else None)
    for _ in range(rng.integers(3)):
        spots = grains(rng, table.shape, max(1.5, table.length(0.01, 0.07)), rng.uniform(1, 2))
        cover(picture, any_colour(rng), spots * rng.uniform(0.2, 0.7))
    pitch, width = table.length(3, 9), table.length(0.01, 0.06)
    cover(picture, any_colour(rng), np.maximum(*(_ruled(axis + pitch / 3, pitch, width) for axis in table.axes())))
    return picture


def _ruled(distance: Array, pitch: float, width: float) -> Array:
    return np.clip(width / 2 + 0.5 - abs(distance % pitch - pitch / 2), 0, min(1.0, width))


MATERIALS: dict[str, Callable[[Table], Array]] = {
    "cloth": cloth,
    "sand": sand,
    "foam": foam,
    "wood": wood,
    "graph-paper": graph_paper,
}


def spread_backdrop(table: Table, name: str) -> Array:
    return card(table, CARDS[name]) if name in CARDS else MATERIALS[name](table)


def add_floor(table: Table, picture: Array, sheet: Points, rim: bool) -> None:
    """Show a floor or a table beyond the corners of the `sheet`, behind the `rim` of a tray if there is one."""
    rng = table.rng
    floor = [card, card, wood, tiles, tiles, cloth][rng.integers(6)](table)
    for _ in range(rng.poisson(1.5)):  # furniture, boxes and feet
        corner, sides = rng.uniform(0, 1, 2) * table.shape[::-1], (table.length(0.5, 6), table.length(0.5, 6))
        box = cv2.boxPoints((tuple(corner), sides, rng.normal(0, 20)))
        cover(floor, any_colour(rng), blurred(drawn(table.shape, [box]), table.length(0.004, 0.05)))
    inside = blurred(drawn(table.shape, [sheet]), max(0.3, often(rng, 0.3, 0.5, 6)))
    lighten(floor, 1 - often(rng, 0.7, 0.2, 0.9) * blurred(inside, table.length(0.01, 0.2)))
    cover(picture, floor, 1 - inside)
    if rim:
        width = table.length(0.04, 0.5)
        ridge = drawn(table.shape, [sheet], width=width)
        lighten(picture, 1 - 0.7 * np.roll(blurred(ridge, width * rng.uniform(0.03, 0.5)), int(width / 3), (0, 1)))
        plastic = wood(table) if rng.random() < 0.3 else card(table)
        lighten(plastic, table.light.on_slope(*slopes(blurred(ridge, width / 5) * np.float32(width))))
        cover(picture, plastic, ridge)


def add_wear(table: Table, picture: Array) -> None:
    """Dust, scuffs, stains, and the sheen of a lamp."""
    rng = table.rng
    if rng.random() < 0.5:
        dust = grains(rng, table.shape, max(1.5, table.length(0.005, 0.03)), rng.uniform(2.7, 3.8))
        cover(picture, table.near((190, 180, 160), 0.3), dust * rng.uniform(0.3, 1))
    if rng.random() < 0.4:
        starts = rng.uniform(0, 1, (rng.integers(1, 25), 1, 2)) * table.shape[::-1]
        hairs = [
            s + np.cumsum(rng.normal(rng.normal(0, 1, 2), 0.6, (8, 2)), 0) * table.length(0.005, 0.06) for s in starts
        ]
        cover(picture, any_colour(rng), drawn(table.shape, hairs, False, rng.uniform(0.2, 1.4)) * rng.uniform(0.2, 1))
    if rng.random() < 0.25:
        stains = fractal(rng, table.shape, table.length(0.3, 1.5), table.length(0.02, 0.2), 0.6) - rng.uniform(1, 2)
        cover(picture, any_colour(rng), np.clip(stains * rng.uniform(0.5, 3), 0, 1) * rng.uniform(0.03, 0.22))
    if rng.random() < 0.4:
        across = table.length(2, 10)
        sheen = np.clip(fractal(rng, table.shape, across, across, 1) / 2 + 0.2, 0, 1) ** 2
        sheen *= 1 + often(rng, 0.7, 0.02, 0.2) * fractal(rng, table.shape, 2, 2, 1)
        cover(picture, table.near((235, 240, 250), 0.1), sheen * rng.uniform(0.05, 0.6))
    if rng.random() < 0.08:  # a lamp mirrored in a glossy table
        turn = rng.uniform(0, 7) + np.linspace(0, rng.uniform(1, 7), 30)
        ring = rng.uniform(0, 1, 2) * table.shape[::-1] + table.length(0.1, 1) * np.column_stack(
            [np.cos(turn), np.sin(turn)]
        )
        mirrored = blurred(drawn(table.shape, [ring], False, table.length(0.03, 0.2)), table.length(0.005, 0.05))
        picture += cv2.merge([mirrored * np.float32(rng.uniform(20, 90))] * 3)
