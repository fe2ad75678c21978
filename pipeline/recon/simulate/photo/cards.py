"""Printed things that lie among the fragments: scale bars, rulers, labels, colour cards and coins."""

import string

import cv2
import numpy as np

from recon.arrays import Array, Image, Points
from recon.geometry.polylines import resample
from recon.geometry.transforms import apply, rotation, scaling, translation
from recon.simulate.noise import log_uniform
from recon.simulate.photo.colours import any_colour
from recon.simulate.photo.slabs import Mortar, Slab

_PAPER, _INK = (234, 234, 230), (22, 22, 22)
BLOCK = 40  # pixels along one block of a scale bar


def _sheet(width: float, height: float, colour: Array | tuple[float, ...] = _PAPER) -> Image:
    return np.full((int(height), int(width), 3), colour, np.uint8)


def _words(rng: np.random.Generator, count: int) -> str:
    return "".join(rng.choice(list(string.ascii_letters + string.digits * 5 + " " * 14 + "/-."), count))


def write(rng: np.random.Generator, picture: Image, text: str, left: float, base: float, height: float) -> None:
    ink = _INK if rng.random() < 0.75 else (any_colour(rng) * 0.6).tolist()
    face, weight = int(rng.choice([0, 2, 3, 6])), int(rng.integers(1, 3))
    cv2.putText(picture, text, (int(left), int(base)), face, height / 24, ink, weight, cv2.LINE_AA)


def scale_bar(rng: np.random.Generator, blocks: int, rows: int = 1, long: int = 0, margin: int = 0) -> Image:
    """`blocks` short ones, then one that is `long` times their length."""
    height = int(BLOCK * rng.uniform(0.55, 1.2))
    picture = _sheet((blocks + long) * BLOCK + 2 * margin, rows * height + 4 * margin)
    ink = _INK if rng.random() < 0.85 else (190, 30, 30)
    edges = margin + BLOCK * np.array([*range(blocks + 1), blocks + long])
    for row in range(rows):
        for block in range(row % 2, blocks + 1, 2):
            picture[margin + row * height : margin + (row + 1) * height, edges[block] : edges[block + 1]] = ink
    if margin > 6:
        write(rng, picture, f"{blocks + long} cm", picture.shape[1] / 2 - 30, len(picture) - 0.6 * margin, 1.7 * margin)
    return picture


def any_scale_bar(rng: np.random.Generator) -> Image:
    rows, long, margin = int(rng.integers(1, 3)), int(rng.choice([0, 5])), int(rng.choice([0, 0, 2, 8, 14]))
    return scale_bar(rng, 5 if long else int(rng.integers(4, 11)), rows, long, margin)


def ruler(rng: np.random.Generator) -> Image:
    picture = _sheet(
        rng.uniform(400, 800), rng.uniform(60, 110), _PAPER if rng.random() < 0.6 else 120 + any_colour(rng) / 2
    )
    for tick, x in enumerate(range(10, picture.shape[1] - 8, 5)):
        picture[: 26 if tick % 10 == 0 else 14, x : x + 2] = _INK
        if tick % 10 == 0:
            write(rng, picture, str(tick // 10), x - 5, 48, 16)
    return picture


def label(rng: np.random.Generator, text: str | None = None) -> Image:
    lines = [text] if text else [_words(rng, int(rng.integers(2, 11))) for _ in range(rng.choice([1, 1, 2, 3]))]
    height, paper = rng.uniform(18, 44), _PAPER if text or rng.random() < 0.75 else 150 + any_colour(rng) * 0.4
    width = height * (0.85 * max(map(len, lines)) + rng.uniform(1.5, 4))
    picture = _sheet(width, height * (1.5 * len(lines) + rng.uniform(0.6, 2.2)), paper)
    top = (len(picture) - 1.5 * height * len(lines)) / 2
    for number, line in enumerate(lines):
        write(rng, picture, line, 0.7 * height, top + height * (1.5 * number + 1.2), height)
    if not text and rng.random() < 0.2:
        cv2.rectangle(picture, (5, 5), (picture.shape[1] - 6, len(picture) - 6), _INK, 2)
    return picture


def colour_card(rng: np.random.Generator) -> Image:
    rows, columns, gap = int(rng.choice([1, 2, 4, 4])), int(rng.integers(4, 9)), int(rng.choice([0, 3, 8]))
    head = int(rng.choice([0, 30, 90]))
    picture = _sheet(columns * (44 + gap) + gap, rows * (44 + gap) + gap + head, _PAPER if rng.random() < 0.5 else _INK)
    for row, column in np.ndindex(rows, columns):
        top, left = gap + row * (44 + gap), gap + column * (44 + gap)
        grey = row == rows - 1 and rows > 1
        picture[top : top + 44, left : left + 44] = 240 - 200 * column // columns if grey else rng.uniform(20, 240, 3)
    if head:
        write(rng, picture, _words(rng, 12), 12, len(picture) - head + 22, 14)
    if head > 60:
        bar = scale_bar(rng, columns)[:34]
        picture[-len(bar) :, : bar.shape[1]] = bar
    return picture


def coin(rng: np.random.Generator) -> Image:
    metal = np.array([(190, 190, 186), (196, 168, 96), (170, 110, 76), (215, 200, 170)][rng.integers(4)])
    marks = _sheet(120, 120, (255, 255, 255))
    write(rng, marks, _words(rng, 2), 28, 80, rng.uniform(30, 50))
    cv2.circle(marks, (60, 60), int(rng.integers(48, 57)), _INK, 2)
    relief = cv2.GaussianBlur(marks.astype(np.float32) / 255, (0, 0), 1.2)
    return np.clip(
        metal * (1 + rng.uniform(0.3, 1) * (relief - np.roll(relief, 2, 0)) + 0.15 * (relief - 1)), 0, 255
    ).astype(np.uint8)


def lay_card(
    rng: np.random.Generator, picture: Image, centre: Array, zoom: float, angle: float, round_: bool = False
) -> Slab:
    if zoom < 0.7:
        picture = cv2.GaussianBlur(picture, (0, 0), 0.4 / zoom)
    half = np.array(picture.shape[1::-1]) / 2
    to_photo = translation(*centre) @ rotation(angle) @ scaling(zoom) @ translation(*0.5 - half)
    turn = np.linspace(0, 2 * np.pi, 90, endpoint=False)
    edge: Points = (
        np.column_stack([np.cos(turn), np.sin(turn)])
        if round_
        else np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)], float)
    )
    edge = edge if round_ else np.vstack([resample(edge[[k, (k + 1) % 4]], 40)[:20] for k in range(4)])
    stock = Mortar(picture[0, 0].astype(float), 2.0, 0.0, 0.0, (), 0.0, np.zeros(3), 0.0)
    outline = apply(to_photo, edge * half + half - 0.5)
    return Slab(picture, to_photo, outline, zoom * log_uniform(rng, 0.5, 8), stock, is_fragment=False)
