"""What each part of a photo shows, judged by the scene network at the size at which it knows fragments best."""

from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np
from scipy.special import expit

from recon.arrays import Array, Image, Points
from recon.core.pixel_kinds import Kind
from recon.ingest.segment.backdrop import guess_backdrop, measure_backdrop
from recon.ingest.segment.networks import SCENE, run_network

_DIAMETER = 88  # pixels across a typical fragment
_NEAR_ENOUGH = 1.25
_SMALLEST, _FIRST, _FINE, _LARGEST = 112, 416, 1100, 1700  # pixels along the square root of the area
_SURE = 0.85
_OTHER_BACKDROP = 30  # 8-bit levels
_LARGE_CARD = 200  # pixels along the square root of its area
_MOST_ENLARGEMENT = 3.0


@dataclass(frozen=True, eq=False)
class Scene:
    pixels: Image  # the photo as the network saw it
    zoom: Array  # its pixels to one of the photo's, across and down
    chances: Array  # for each `Kind`, a map at half the resolution of `pixels`
    core: Array  # likewise, the chance of lying in a face and clear of its edge, which parts faces that touch
    assumed_backdrop: Array

    @classmethod
    def at(cls, rgb: Image, zoom: float, backdrop: Array | None) -> "Scene":
        size = np.array(rgb.shape[1::-1])
        small = 2 * np.maximum(np.rint(size * zoom / 2), 1).astype(int)
        pixels = _resized(rgb, small)
        backdrop = guess_backdrop(pixels) if backdrop is None else backdrop
        output = run_network(SCENE, pixels, backdrop)
        odds = np.exp(output[: len(Kind)] - output[: len(Kind)].max(axis=0))
        return cls(pixels, small / size, odds / odds.sum(axis=0), expit(output[-1]), backdrop)

    def enlarged(self, chance: Array) -> Array:
        return cv2.resize(chance, self.pixels.shape[1::-1], interpolation=cv2.INTER_LINEAR)

    def to_source(self, points: Points) -> Points:
        return (points + 0.5) / self.zoom - 0.5

    @cached_property
    def backdrop(self) -> Array:
        return measure_backdrop(self.pixels, self.chances[Kind.BACKDROP], self.chances[Kind.FACE])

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


def read_scene(rgb: Image) -> Scene:
    side = np.sqrt(rgb.shape[0] * rgb.shape[1])

    def allowed(zoom: float) -> float:
        return min(float(np.clip(zoom, _SMALLEST / side, _LARGEST / side)), _MOST_ENLARGEMENT)

    scene = first = Scene.at(rgb, allowed(_FIRST / side), None)
    for again in range(3):
        zoom = allowed(_DIAMETER / scene.typical_diameter if scene.typical_diameter else _FINE / side)
        settled = np.abs(scene.backdrop - scene.assumed_backdrop).max() < _OTHER_BACKDROP
        if again and settled and 1 / _NEAR_ENOUGH < zoom / scene.zoom.mean() < _NEAR_ENOUGH:
            break
        scene = Scene.at(rgb, zoom, scene.backdrop).with_large_cards(first)
    return scene if scene.typical_diameter else first


def _resized(rgb: Image, size: Array) -> Image:
    while rgb.shape[1] >= 2 * size[0] and rgb.shape[0] >= 2 * size[1] and not (rgb.shape[0] | rgb.shape[1]) & 1:
        rgb = cv2.resize(rgb, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)  # far faster than any other ratio
    return cv2.resize(rgb, tuple(size), interpolation=cv2.INTER_AREA if size[0] < rgb.shape[1] else cv2.INTER_CUBIC)
