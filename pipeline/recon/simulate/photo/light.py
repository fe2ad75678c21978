"""Lamps and daylight: how they shade a slope, and the shadows that they cast."""

from dataclasses import dataclass

import cv2
import numpy as np

from recon.arrays import Array, Points
from recon.simulate.noise import log_uniform, often
from recon.simulate.photo.colours import blurred

Prism = tuple[Points, float, float]  # a footprint in the photo, and the heights of its underside and its top


@dataclass(frozen=True)
class Lamp:
    heading: float  # radians; where it stands, seen from the table
    elevation: float
    softness: float  # its angular radius
    power: float  # its share of the light on a level surface

    @property
    def towards(self) -> Array:
        """The level distance towards it for each unit of height."""
        return np.array([np.cos(self.heading), np.sin(self.heading)]) / np.tan(self.elevation)


@dataclass(frozen=True)
class Light:
    lamps: tuple[Lamp, ...]
    shade_tint: tuple[float, ...] = (1.0, 1.0, 1.0)  # of what is left in a shadow
    contact: float = 0.4  # how much of the ambient light is lost right beside a thing
    contrast: float = 0.5  # the power from light to sRGB values; a camera's tone curve raises it
    bounce: float = 0.0  # how much of the light in a shadow has come off its own surface, and so deepens its colour

    @property
    def ambient(self) -> float:
        return 1 - sum(lamp.power for lamp in self.lamps)

    def on_slope(self, across: Array, down: Array) -> Array:
        """The brightness of a surface that rises so much for each pixel, against a level one, on sRGB's scale."""
        upright = 1 / np.sqrt(1 + across * across + down * down)
        total = np.float32(self.ambient) * (0.45 + 0.55 * upright)
        for lamp in self.lamps:
            x, y = lamp.towards.astype(np.float32)
            total += np.float32(lamp.power) * np.maximum(1 - x * across - y * down, 0) * upright
        return cv2.pow(total, self.contrast)

    def deepen(self, picture: Array, brightness: Array) -> None:
        """In place, where `brightness` is below 1."""
        if self.bounce:
            own = (picture + 1) / (picture.max(axis=2, keepdims=True) + 1)
            picture *= np.maximum(own, 0.01) ** (np.float32(self.bounce) * np.clip(1 - brightness, 0, 1)[..., None])

    def on_table(self, shape: tuple[int, ...], prisms: list[Prism]) -> Array:
        """The share of the light that reaches the table between things."""
        tall = float(np.median([top for _, _, top in prisms])) if prisms else 0.0
        lost = self.ambient * self.contact * blurred(_swept(shape, prisms, np.zeros(2)), 0.5 + 0.35 * tall)
        for lamp in self.lamps:
            width = 0.4 + lamp.softness * tall / np.sin(lamp.elevation)
            near = blurred(_swept(shape, prisms, -0.35 * lamp.towards), width / 3)
            lost += lamp.power * np.maximum(0.8 * near, blurred(_swept(shape, prisms, -lamp.towards), width))
        return np.maximum(1 - lost, 0.005).astype(np.float32)


def _swept(shape: tuple[int, ...], prisms: list[Prism], offset: Array) -> Array:
    mask = np.zeros(shape[:2], np.uint8)
    for ring, bottom, top in prisms:
        for height in np.linspace(bottom, top, int(min(14, 1.9 + np.hypot(*offset) * (top - bottom) / 2.5))):
            cv2.fillPoly(mask, [np.rint((ring + offset * height) * 16).astype(np.int32)], 1, cv2.LINE_8, 4)
    return mask.astype(np.float32)


def soft_light(rng: np.random.Generator) -> Light:
    """Two wide lamps, or a window and a bright room."""
    first = rng.uniform(0, 2 * np.pi)
    headings = [first, first + rng.normal(np.pi, 0.6)][: rng.integers(1, 3)]
    power = rng.uniform(0.3, 0.75) * rng.dirichlet([4] * len(headings))
    lamps = (Lamp(h, rng.uniform(0.6, 1.3), rng.uniform(0.15, 0.5), p) for h, p in zip(headings, power, strict=True))
    return Light(tuple(lamps), contact=rng.uniform(0.1, 0.9), contrast=rng.uniform(0.45, 0.9))


def hard_light(rng: np.random.Generator) -> Light:
    """The sun, a flash or bare bulbs."""
    power = rng.uniform(0.55, 0.95) * rng.dirichlet([3] * rng.choice([1, 2, 3], p=[0.8, 0.15, 0.05]))
    lamps = (Lamp(rng.uniform(0, 2 * np.pi), rng.uniform(0.4, 1.15), log_uniform(rng, 0.005, 0.1), p) for p in power)
    warmth = rng.choice([-1, 1]) * often(rng, 0.6, 0.03, 0.25)
    return Light(tuple(lamps), (1 + warmth, 1.0, 1 - warmth), rng.uniform(0.1, 0.8), rng.uniform(0.45, 1))


LIGHTS = {"soft": soft_light, "hard": hard_light}
