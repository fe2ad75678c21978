"""Paintings of every kind, far more varied than any one wall, for the faces in training photos."""

from functools import lru_cache

import cv2
import numpy as np

from recon.arrays import Array, Image
from recon.geometry.transforms import apply, rotation
from recon.simulate.noise import fractal, log_uniform, often
from recon.simulate.paint import paint_wall
from recon.simulate.photo.cards import write
from recon.simulate.photo.colours import any_colour, blurred, cover, drawn, filled, lighten

PAINT_SIZE = 200  # pixels of a painting across a typical fragment
STYLES = ("wall", "plain", "busy", "figured")
OF_EACH_STYLE = 130
_SIDE = 640


@lru_cache(len(STYLES) * OF_EACH_STYLE)
def painting(style: str, number: int) -> Image:
    """Most of its straight lines run across or down."""
    rng = np.random.default_rng([2, STYLES.index(style), number])
    if style == "wall":
        return paint_wall(
            rng, rng.choice(["plain", "ornamented", "figured"]), _SIDE, _SIDE, PAINT_SIZE * rng.uniform(0.5, 1)
        )
    return cv2.convertScaleAbs(np.maximum({"plain": _plain, "busy": _busy, "figured": _figured}[style](rng), 0))


def earthy(rng: np.random.Generator) -> Array:
    warmth = rng.uniform(0, 1) ** 1.5
    return rng.uniform(35, 240) * np.array([1, 1 - 0.3 * warmth, 1 - 0.6 * warmth]) * np.exp(rng.normal(0, 0.03, 3))


def _plain(rng: np.random.Generator) -> Array:
    shape, ground = (_SIDE, _SIDE), earthy(rng) if rng.random() < 0.75 else any_colour(rng)
    picture = filled(shape, ground)
    for _ in range(rng.integers(4)):
        patches = fractal(rng, shape, log_uniform(rng, 30, 400), log_uniform(rng, 2, 30), rng.uniform(0.4, 0.9))
        share = np.clip((patches - rng.uniform(0, 1.3)) * log_uniform(rng, 0.3, 6), 0, 1)
        cover(picture, earthy(rng), share * rng.uniform(0.1, 0.9))
    for _ in range(rng.choice([0, 0, 2, 8])):
        cover(picture, earthy(rng) * 0.6, _lines(rng) * rng.uniform(0.3, 1))
    for _ in range(rng.choice([0, 0, 0, 0, 5])):  # tape, from an old mend
        tape = cv2.boxPoints(
            (tuple(rng.uniform(0, _SIDE, 2)), (rng.uniform(40, 110), rng.uniform(30, 70)), rng.uniform(0, 180))
        )
        cover(picture, (228, 216, 190), drawn(shape, [tape]))
    picture = np.clip(picture, 0, 255).astype(np.uint8)
    for _ in range(rng.choice([0, 0, 0, 4])):  # inventory numbers in ink
        number, (left, base) = rng.integers(10, 99999), rng.uniform(0, _SIDE, 2)
        write(rng, picture, str(number), left, base, rng.uniform(10, 26))
    return picture.astype(np.float32)


def _lines(rng: np.random.Generator) -> Array:
    """A bundle of parallel strokes, straight or bent."""
    heading = rng.uniform(0, 7) + np.linspace(0, rng.normal() * often(rng, 0.6, 0.3, 6), 40)
    along = np.column_stack([np.cos(heading), np.sin(heading)])
    path = np.cumsum(along, axis=0) * log_uniform(rng, 2, 22)
    path += rng.uniform(0, _SIDE, 2) - path[20]
    width = log_uniform(rng, 0.8, 14)
    bundle = [path + along[:, ::-1] * (1, -1) * k * (2 + 2.2 * width) for k in range(rng.choice([1, 1, 2, 3, 7]))]
    return drawn((_SIDE, _SIDE), bundle, False, width)


def _busy(rng: np.random.Generator) -> Array:
    """Patches of all sizes that hide each other, as things do in a picture."""
    pick, shape = earthy if rng.random() < 0.5 else any_colour, (_SIDE, _SIDE)
    palette = [pick(rng) if rng.random() < 0.75 else rng.uniform(0, 255, 3) for _ in range(rng.integers(3, 12))]
    picture, inked, angular = filled(shape, palette[0]), rng.random() < 0.35, rng.random() < 0.4
    radii = np.sort(np.exp(rng.uniform(0, 1, int(log_uniform(rng, 40, 900))) ** 2 * np.log(50)) * 4)[::-1]
    busy_spots = rng.uniform(0, _SIDE, (12, 2))
    for radius in radii:
        centre = rng.uniform(0, _SIDE, 2) if radius > 25 else rng.normal(rng.choice(busy_spots), 55)
        corners = int(rng.integers(3, 6)) if angular else 20
        turn = np.linspace(0, 2 * np.pi, corners, endpoint=False) + 0.8
        reach = radius * np.exp(rng.normal(0, 0.25) * np.sin(turn * rng.integers(2, 5) + rng.uniform(0, 7)))
        ring = np.column_stack([np.cos(turn), np.sin(turn) * log_uniform(rng, 0.1, 1)]) * reach[:, None]
        low = np.clip(centre - 2 * radius - 4, 0, _SIDE - 4).astype(int)
        window = picture[low[1] : low[1] + int(4 * radius) + 8, low[0] : low[0] + int(4 * radius) + 8]
        ring = apply(rotation(rng.uniform(0, 7)), ring) + centre - low
        patch = filled(window.shape, rng.choice(palette) * np.exp(rng.normal(0, 0.25)))
        if radius > 12:
            lighten(
                patch,
                1
                + often(rng, 0.8, 0.02, 0.25)
                * fractal(rng, window.shape, radius * log_uniform(rng, 0.05, 1), 2, rng.uniform(0.3, 1)),
            )
        cover(window, patch, blurred(drawn(window.shape, [ring]), max(0.4, radius * often(rng, 0.4, 0.02, 0.3))))
        if inked and rng.random() < 0.6:
            cover(window, (25, 22, 22), drawn(window.shape, [ring], width=rng.uniform(0.7, 2.5)))
    for _ in range(rng.integers(10)):
        cover(picture, rng.choice(palette) * rng.uniform(0.3, 1.4), _lines(rng))
    return blurred(picture, log_uniform(rng, 0.4, 1.6))


def _figured(rng: np.random.Generator) -> Array:
    """Draperies, mouldings and small detail, in fields with crisp or soft bounds."""
    shape, stone = (_SIDE, _SIDE), earthy(rng) * rng.uniform(0.9, 1.1, 3)
    picture = _mouldings(rng, stone) if rng.random() < 0.6 else _drapery(rng, stone)
    for _ in range(rng.integers(2, 7)):
        colour = [stone, earthy(rng), any_colour(rng)][rng.integers(3)]
        kind = rng.choice(3, p=[0.4, 0.45, 0.15])
        layer = _mouldings(rng, colour) if kind == 0 else _drapery(rng, colour) if kind == 1 else _busy(rng)
        where = fractal(rng, shape, rng.uniform(90, 260), rng.uniform(10, 50), 0.45) - rng.uniform(0.3, 1)
        if kind == 0 and rng.random() < 0.7:
            box = (tuple(rng.uniform(0, _SIDE, 2)), tuple(rng.uniform(80, 600, 2)), 0)
            where = drawn(shape, [cv2.boxPoints(box)])
        share = np.clip(where * log_uniform(rng, 8, 60), 0, 1)
        lighten(
            picture,
            1
            - often(rng, 0.5, 0.2, 0.8)
            * np.roll(blurred(share, log_uniform(rng, 1, 10)), rng.integers(-6, 7, 2), (0, 1)),
        )
        cover(picture, layer, share)
    lighten(picture, 1 + log_uniform(rng, 0.01, 0.07) * fractal(rng, shape, 40, 1.5, rng.uniform(0.8, 1.1)))
    return blurred(picture, log_uniform(rng, 0.4, 1.5))


def _mouldings(rng: np.random.Generator, stone: Array) -> Array:
    """Band upon band: flat, rounded by light and shade, or carved with a repeated pattern."""
    picture, top, broad = filled((_SIDE, _SIDE), stone), 0, log_uniform(rng, 15, 90)
    palette = [stone, stone, stone, earthy(rng), earthy(rng), any_colour(rng)]
    while top < _SIDE:
        band = picture[top : top + round(log_uniform(rng, 1, broad))]
        band[:] = palette[rng.integers(len(palette))] * np.exp(rng.normal(-0.1, 0.3))
        band *= np.linspace(1, 1 + rng.normal(0, 0.2), len(band), dtype=np.float32)[:, None, None]
        if len(band) > 5 and rng.random() < 0.5:
            pitch, detail = round(len(band) * log_uniform(rng, 0.5, 6)), len(band) * log_uniform(rng, 0.08, 0.4)
            motif = np.tanh(fractal(rng, (len(band), pitch), 2 * detail, detail, 0.7) * log_uniform(rng, 0.5, 5))
            lighten(band, 1 + rng.uniform(0.1, 0.55) * np.tile(motif, _SIDE // pitch + 1)[:, :_SIDE])
        top += len(band)
    turn = cv2.getRotationMatrix2D((_SIDE / 2, _SIDE / 2), rng.choice([0, 90, rng.uniform(0, 180)]), 1)
    return cv2.warpAffine(picture, turn, (_SIDE, _SIDE), borderMode=cv2.BORDER_REFLECT)


def _drapery(rng: np.random.Generator, colour: Array) -> Array:
    shape, angle = (_SIDE, _SIDE), rng.uniform(0, np.pi)
    y, x = np.mgrid[:_SIDE, :_SIDE].astype(np.float32)
    cos, sin, width = float(np.cos(angle)), float(np.sin(angle)), log_uniform(rng, 0.5, 3)
    across = x * cos + y * sin + rng.uniform(5, 50) * fractal(rng, shape, 200, 60, 0.4)
    where = across / width, (y * cos - x * sin) / (width * log_uniform(rng, 1.5, 12))
    folds = cv2.remap(fractal(rng, (256, 512), 24, 3, 0.6), *where, 1, borderMode=cv2.BORDER_REFLECT)
    picture = filled(shape, colour)
    cover(picture, colour * 0.4 + 150, np.clip(folds * rng.uniform(0, 0.6), 0, 1))
    lighten(picture, 1 - rng.uniform(0.1, 0.7) * np.exp(-np.abs(folds + 0.7) * log_uniform(rng, 1, 8)))
    return picture


def recoloured(rng: np.random.Generator, picture: Image, like: Array | None) -> Image:
    """In other hues and tones; or with its commonest colour made `like` the backdrop's."""
    mixing = np.eye(3)[rng.permutation(3)] if rng.random() < 0.12 else np.eye(3)
    grey = often(rng, 0.4, 0.1, 0.9)
    mixing = ((1 - grey) * mixing + grey / 3) * np.exp(rng.normal(0, 0.15)) * (1 - often(rng, 0.3, 0.1, 0.7))
    usual = np.median(picture[::16, ::16].reshape(-1, 3), axis=0)
    offset = (usual.mean() - (mixing @ usual).mean()) * rng.random() * np.ones(3)
    if like is not None:
        offset = like + rng.normal(0, 9) + rng.normal(0, 4, 3) - mixing @ usual
    return cv2.transform(picture, np.column_stack([mixing, offset]))


def partly_bare(rng: np.random.Generator, picture: Image, backdrop: Array) -> Image:
    """With broad fields in the backdrop's own colour, where only a rim or a shadow shows the edge."""
    fields = fractal(rng, picture.shape, 220, rng.choice([30, 220]), 0.5) - rng.uniform(0, 0.8)
    bared = picture.astype(np.float32)
    cover(
        bared,
        np.clip(backdrop + rng.normal(0, 7) + rng.normal(0, 2, 3), 0, 255),
        np.clip(fields * log_uniform(rng, 3, 80), 0, 1),
    )
    return cv2.convertScaleAbs(bared)
