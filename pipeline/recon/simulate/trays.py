"""Photographing fragments on trays, with shadows, uneven light, a scale bar and a label."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from recon.arrays import Image
from recon.simulate.noise import cloud
from recon.simulate.wear import Shard

BACKDROPS = {"blue": (44, 84, 156), "green": (44, 122, 66), "grey": (108, 108, 110), "black": (26, 27, 28)}
_SPACING = 36
_FOOTER = 170


@dataclass(frozen=True)
class Spot:
    index: int  # of the shard, in the order given
    x: int
    y: int


def arrange(shards: list[Shard], width: int, height: int) -> Iterator[list[Spot]]:
    """Fill trays row by row."""
    tray: list[Spot] = []
    x = y = below = _SPACING
    for index, shard in enumerate(shards):
        rows, columns = shard.pixels.shape[:2]
        if x + columns + _SPACING > width:
            x, y = _SPACING, below
        if tray and y + rows + _FOOTER > height:
            yield tray
            tray, x, y, below = [], _SPACING, _SPACING, _SPACING
        tray.append(Spot(index, x, y))
        x, below = x + columns + _SPACING, max(below, y + rows + _SPACING)
    if tray:
        yield tray


def tray_size(shards: Iterable[Shard], size: float) -> tuple[int, int]:
    """Width and height that hold some twenty fragments, and the largest in any case."""
    longest = max(max(shard.pixels.shape[:2]) for shard in shards)
    return max(int(11 * size), longest + 2 * _SPACING, 1200), max(int(7.4 * size), longest + _SPACING + _FOOTER)


def photograph(
    rng: np.random.Generator, placed: list[tuple[Shard, Spot]], extent: tuple[int, int], backdrop: str, px_per_mm: float
) -> Image:
    width, height = extent
    paint, alpha = np.zeros((height, width, 3), np.uint8), np.zeros((height, width), np.uint8)
    for shard, spot in placed:
        window = np.s_[spot.y : spot.y + shard.pixels.shape[0], spot.x : spot.x + shard.pixels.shape[1]]
        paint[window], alpha[window] = shard.pixels[..., :3], shard.pixels[..., 3]
    cover = alpha.astype(np.float32) / 255
    shadow = cv2.GaussianBlur(np.roll(cover, rng.integers(-6, 7, 2), axis=(0, 1)), (0, 0), 4)
    cloth = (1 - 0.4 * shadow) * (1 + 0.02 * cloud(rng, alpha.shape, 90))
    scene = cv2.merge([cv2.convertScaleAbs(cloth, alpha=level) for level in BACKDROPS[backdrop]])
    scene = cv2.blendLinear(paint, scene, cover, 1 - cover)
    _add_cards(rng, scene, px_per_mm)
    light = 1 + rng.normal(0, 0.03) + 0.025 * cloud(rng, alpha.shape, width / 2)
    noise = 1.5 * rng.standard_normal(alpha.shape, np.float32)
    return cv2.merge([cv2.add(channel * light, noise, dtype=cv2.CV_8U) for channel in cv2.split(scene)])


def _add_cards(rng: np.random.Generator, scene: Image, px_per_mm: float) -> None:
    height, width = scene.shape[:2]
    block, top, left = round(10 * px_per_mm), height - 130, int(rng.integers(50, 200))
    blocks = min(10, (width - 650) // block)
    paper, ink = (232, 232, 228), (18, 18, 18)
    scene[top : top + 90, left : left + blocks * block + 30] = paper
    for index in range(0, blocks, 2):
        scene[top + 14 : top + 48, left + 15 + index * block : left + 15 + (index + 1) * block] = ink
    cv2.putText(
        scene, f"{blocks} cm", (left + blocks * block // 2 - 20, top + 76), cv2.FONT_HERSHEY_SIMPLEX, 0.7, ink, 2
    )
    scene[top : top + 96, width - 360 : width - 70] = paper
    cv2.putText(scene, f"SU {rng.integers(100, 999)}", (width - 330, top + 60), cv2.FONT_HERSHEY_SIMPLEX, 1.2, ink, 2)
