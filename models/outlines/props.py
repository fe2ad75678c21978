"""What has a fragment's size but is none: clear boxes, rulers, captions and patches of light."""

import cv2
import numpy as np

from recon.arrays import Array, Image, Points
from recon.simulate.noise import fractal, log_uniform, often
from recon.simulate.photo.backdrops import Table
from recon.simulate.photo.cards import write
from recon.simulate.photo.colours import any_colour, blurred, cover, drawn, lighten


def add_clear_box(table: Table, picture: Array) -> list[Points]:
    """Returns the corners of the box, and those of its lid if that lies open beside it."""
    rng, shape = table.rng, table.shape
    sides = np.array([table.length(0.5, 1.5), table.length(0.6, 1.5)])
    centre, angle = rng.uniform(0.2, 0.8, 2) * shape[::-1], rng.normal(0, rng.choice([0.05, 1]))
    wall, line = table.length(0.02, 0.09), max(1.0, table.length(0.005, 0.025))
    glints = np.clip(0.6 + 0.4 * fractal(rng, shape, table.size, table.size / 6, 0.6), 0, 1)
    halves = []
    for half in range(rng.integers(1, 3)):
        middle = tuple(centre + half * (sides[0] + wall) * np.array([np.cos(angle), np.sin(angle)]))
        outer, inner = (cv2.boxPoints((middle, tuple(sides - inset), np.degrees(angle))) for inset in (0, 2 * wall))
        inner += rng.normal(0, wall / 3, 2)
        shadow = drawn(shape, [outer + rng.normal(0, wall, 2)], width=wall)
        lighten(picture, 1 - rng.uniform(0.05, 0.5) * blurred(shadow, wall * rng.uniform(0.2, 1)))
        haze = often(rng, 0.8, 0.03, 0.3) * drawn(shape, [outer]) * (0.5 + 0.5 * glints)
        cover(picture, np.full(3, rng.choice([70.0, 235.0, 235.0])), haze)
        for ring in (outer, inner):
            lighten(picture, 1 - rng.uniform(0.05, 0.6) * drawn(shape, [ring + rng.normal(0, line, 2)], width=line))
            cover(picture, (245, 245, 248), rng.uniform(0.2, 1) * glints * drawn(shape, [ring], width=line))
        halves.append(outer.astype(float))
    return halves


def add_uneven_light(table: Table, picture: Array) -> None:
    """The pool of a lamp or a flash, dark corners, and the seam between two sheets or two pasted photos."""
    rng, (rows, columns) = table.rng, np.indices(table.shape, np.float32)
    x, y = (rng.uniform(0, 1, 2) * table.shape[::-1]).tolist()
    away = np.hypot(columns - x, (rows - y) * log_uniform(rng, 0.5, 2))
    pool = np.exp(-((away / table.length(0.3, 3)) ** rng.uniform(1.5, 4)))
    cover(picture, table.near((245, 248, 250), 0.04), often(rng, 0.7, 0.15, 0.9) * pool)
    lighten(picture, 1 - often(rng, 0.5, 0.15, 0.7) * (away / away.max()) ** 2)
    if rng.random() < 0.3:
        sheet = cv2.boxPoints(((x, y), (table.length(2, 6), table.length(2, 6)), rng.choice([0, rng.normal(0, 10)])))
        lighten(picture, 1 + rng.normal(0, 0.1) * drawn(table.shape, [sheet]))


def add_caption(table: Table, picture: Array) -> None:
    rng, ink = table.rng, np.full((*table.shape, 3), 255, np.uint8)
    left, base = rng.uniform(0, 0.9, 2) * table.shape[::-1]
    write(rng, ink, f"{rng.integers(3000)} {chr(rng.integers(65, 91))}{rng.integers(99)}", left, base, table.size / 5)
    strokes = blurred(1 - ink[..., 1].astype(np.float32) / 255, table.length(0.002, 0.012))
    cover(picture, np.full(3, 15.0 if picture.mean() > 90 else 240.0), np.clip(3 * strokes, 0, 1))


def any_ruler(rng: np.random.Generator, backdrop: Array) -> Image:
    """Of white or clear plastic, steel, wood or black enamel."""
    stocks = (236, 236, 232), backdrop * rng.uniform(0.85, 1.1), (165, 167, 170), (205, 170, 110), (30, 30, 32)
    stock = np.array([*stocks, any_colour(rng)][rng.integers(6)], float)
    shape, pitch = (int(rng.uniform(60, 170)), int(rng.uniform(350, 1000))), rng.uniform(4, 12)
    ink, tick = np.full((*shape, 3), 255, np.uint8), rng.uniform(0.1, 0.2) * shape[0]
    for number, x in enumerate(np.arange(rng.uniform(2, 25), shape[1] - 4, pitch).astype(int)):
        ink[: int(tick * (1 + 0.4 * (number % 5 == 0) + 0.4 * (number % 10 == 0))), x : x + 1 + int(pitch / 6)] = 0
        if number % 10 == 0:
            write(rng, ink, str(number // 10), x - 6, 2 * tick + 20, min(22, 2.5 * pitch))
    if rng.random() < 0.5:
        ink[-int(1.8 * tick) :] = ink[: int(1.8 * tick)][::-1, ::-1]
    picture = stock.astype(np.float32) * (1 + often(rng, 0.6, 0.01, 0.08) * fractal(rng, shape, 300, 8, 0.6))[..., None]
    cover(picture, np.full(3, 20.0 if stock.mean() > 80 else 230.0), 1 - ink[..., 1] / np.float32(255))
    return cv2.convertScaleAbs(picture)
