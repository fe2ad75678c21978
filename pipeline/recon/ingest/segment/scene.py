"""What each part of a photo shows, judged by the scene network at one size."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np
from scipy.special import expit

from recon.arrays import Array, Image, Points
from recon.core.pixel_kinds import Kind
from recon.ingest.segment.backdrop import guess_backdrop, has_dye_of, has_hue_of, measure_backdrop
from recon.ingest.segment.networks import SCENE, run_network

_SURE = 0.85
_MOST_PIXELS, _STRIP_OVERLAP = 600_000, 64
_LARGE_CARD = 200  # pixels along the square root of its area


@dataclass(frozen=True, eq=False)
class Scene:
    pixels: Image  # the photo as the network saw it
    zoom: Array  # its pixels to one of the photo's, across and down
    chances: Array  # for each `Kind`, a map at half the resolution of `pixels`
    core: Array  # likewise, the chance of lying in a face and clear of its edge, which parts faces that touch
    assumed_backdrop: Array

    @classmethod
    def at(cls, rgb: Image, zoom: float, backdrop: Array | None, gain: float = 1.0, turned: bool = False) -> "Scene":
        """`turned` shows the network the photo upside down, so that it errs in other places."""
        size = np.array(rgb.shape[1::-1])
        small = 2 * np.maximum(np.rint(size * zoom / 2), 1).astype(int)
        pixels = cv2.convertScaleAbs(_resized(rgb, small), alpha=gain)
        backdrop = guess_backdrop(pixels) if backdrop is None else backdrop
        way = -1 if turned else 1
        output = _in_strips(pixels[::way, ::way], backdrop)[:, ::way, ::way]
        odds = np.exp(output[: len(Kind)] - output[: len(Kind)].max(axis=0))
        return cls(pixels, small / size, odds / odds.sum(axis=0), expit(output[-1]), backdrop)

    def enlarged(self, chance: Array) -> Array:
        return cv2.resize(chance, self.pixels.shape[1::-1], interpolation=cv2.INTER_LINEAR)

    def to_source(self, points: Points) -> Points:
        return (points + 0.5) / self.zoom - 0.5

    def from_source(self, points: Points) -> Points:
        return (points + 0.5) * self.zoom - 0.5

    @cached_property
    def backdrop(self) -> Array:
        measured = measure_backdrop(self.pixels, self.chances[Kind.BACKDROP], self.chances[Kind.FACE])
        # In a crowd, most of what lies round the faces is in shadow.
        shaded = has_dye_of(measured, self.assumed_backdrop) and measured.max() < 0.8 * self.assumed_backdrop.max()
        return self.assumed_backdrop if shaded else measured

    def has_backdrops_hue(self, window: tuple[slice, ...], own: Array) -> bool:
        """Whether some pixels may be the backdrop itself, in more light or less."""
        return bool(has_hue_of(np.median(self.pixels[window][own][::5], axis=0), self.backdrop))

    def with_opinions(self, others: Sequence["Scene"]) -> "Scene":
        """The mean of several looks. The network errs differently at each size."""
        maps = [np.dstack([*scene.chances, scene.core]) for scene in (self, *others)]
        mean = np.mean([cv2.resize(one, self.core.shape[::-1]) for one in maps], axis=0).transpose(2, 0, 1).copy()
        # Only the closer looks see the narrows between two faces.
        narrows = (self.chances[Kind.FACE] + self.chances[Kind.SIDE] > 0.5) & (self.core < 0.2)
        return replace(self, chances=mean[:-1], core=np.where(narrows, self.core, mean[-1]))

    def without_lit_cloth(self) -> "Scene":
        """Between hard shadows, a sunlit patch of dyed cloth looks much like a fragment."""
        colours = cv2.resize(self.pixels, self.core.shape[::-1], interpolation=cv2.INTER_AREA)
        doubtful = (self.chances[Kind.FACE] < _SURE) & (self.chances[Kind.BACKDROP] < _SURE)
        cloth = np.zeros_like(doubtful)
        cloth[doubtful] = has_dye_of(colours[doubtful].astype(float), self.backdrop)
        chances = self.chances * ~cloth
        chances[Kind.SHADOW] += cloth * self.chances[Kind.SHADOW]
        chances[Kind.BACKDROP] += cloth * (1 - self.chances[Kind.SHADOW])
        return replace(self, chances=chances, core=self.core * ~cloth)

    def with_large_cards(self, coarser: "Scene") -> "Scene":
        """From close, the print on a large card looks like fragments. From afar, a crowd of them is like a card."""
        printed = cv2.resize(coarser.chances[Kind.CLUTTER], self.core.shape[::-1])
        count, labels = cv2.connectedComponents((printed > 0.5).view(np.uint8))
        areas = np.bincount(labels.ravel(), minlength=count)
        faces, sureness = (
            np.bincount(labels.ravel(), one.ravel()) / np.maximum(areas, 1) for one in (self.core, printed)
        )
        card = ((2 * np.sqrt(areas) > _LARGE_CARD) & (faces < 0.12) & (sureness > _SURE)).take(labels)
        chances = self.chances * ~card
        chances[Kind.CLUTTER] += card
        return replace(self, chances=chances, core=self.core * ~card)

    @cached_property
    def typical_diameter(self) -> float | None:
        """In the photo's pixels. Large fragments count for more, so that crumbs do not count at all."""
        areas = cv2.connectedComponentsWithStats((self.core > 0.5).view(np.uint8), connectivity=4)[2][
            1:, cv2.CC_STAT_AREA
        ]
        sizes = np.sort(4 * np.sqrt(areas[areas >= 6] / np.pi) + 4)
        if not len(sizes):
            return None
        weights = np.cumsum(sizes**1.5)
        return float(sizes[np.searchsorted(weights, weights[-1] / 2)] / self.zoom.mean())


def _in_strips(pixels: Image, backdrop: Array) -> Array:
    """The network's output. It needs some 300 bytes for each pixel, so it sees a large picture a part at a time."""
    axis = int(pixels.shape[1] > pixels.shape[0])
    length, count = pixels.shape[axis], -(-pixels[..., 0].size // _MOST_PIXELS)
    width, parts = 2 * -(-length // (2 * count)), []
    for start in range(0, length, width):
        first = max(0, start - _STRIP_OVERLAP)
        strip = pixels.take(range(first, min(length, start + width + _STRIP_OVERLAP)), axis)
        own = range((start - first) // 2, (min(length, start + width) - first) // 2)
        parts.append(run_network(SCENE, strip, backdrop).take(own, axis + 1))
    return np.concatenate(parts, axis + 1)


def _resized(rgb: Image, size: Array) -> Image:
    while rgb.shape[1] >= 2 * size[0] and rgb.shape[0] >= 2 * size[1] and not (rgb.shape[0] | rgb.shape[1]) & 1:
        rgb = cv2.resize(rgb, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)  # far faster than any other ratio
    return cv2.resize(rgb, tuple(size), interpolation=cv2.INTER_AREA if size[0] < rgb.shape[1] else cv2.INTER_CUBIC)
