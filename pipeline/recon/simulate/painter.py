"""Strokes and motifs on a wall. `size` is the diameter in pixels of the fragments that it will break into."""

import cv2
import numpy as np

from recon.arrays import Array
from recon.geometry.poses import as_points
from recon.simulate.noise import log_uniform

_PIGMENTS = np.array(
    [
        (150, 48, 40), (188, 104, 82), (208, 164, 66), (98, 126, 96), (92, 124, 160), (104, 72, 92),
        (88, 66, 54), (36, 34, 34), (230, 224, 212), (214, 170, 146), (150, 140, 110),
    ]
)  # fmt: skip
_SUBPIXEL_BITS = 4


class Painter:
    def __init__(self, rng: np.random.Generator, width: int, height: int, size: float) -> None:
        self.rng, self.width, self.height, self.size = rng, width, height, size
        self.canvas = np.empty((height, width, 3), np.uint8)
        self.fragments = width * height / (0.785 * size**2)

    def colour(self, palette: Array = _PIGMENTS, spread: float = 12) -> Array:
        return np.clip(
            self.rng.choice(palette) + self.rng.normal(0, spread) + self.rng.normal(0, spread / 2, 3), 0, 255
        )

    def anywhere(self) -> complex:
        return complex(self.rng.uniform(0, self.width), self.rng.uniform(0, self.height))

    def length(self, low: float, high: float) -> float:
        return self.size * log_uniform(self.rng, low, high)

    def count(self, low: float, high: float) -> range:
        """Between `low` and `high` for each fragment of the wall."""
        return range(self.rng.poisson(self.fragments * log_uniform(self.rng, low, high)))

    def fill(self, ring: Array, colour: Array) -> None:
        points = np.round(as_points(np.asarray(ring)) * 2**_SUBPIXEL_BITS).astype(np.int32)
        cv2.fillPoly(self.canvas, [points], colour.tolist(), cv2.LINE_AA, _SUBPIXEL_BITS)

    def stroke(self, path: Array, width: float | Array, colour: Array) -> None:
        side = 0.5j * width * np.exp(1j * np.angle(np.gradient(path)))
        self.fill(np.concatenate([path + side, (path - side)[::-1]]), colour)

    def arc(self, start: complex, heading: float, length: float, bend: float, steps: int = 24) -> Array:
        return start + np.cumsum(np.exp(1j * (heading + np.linspace(0, bend, steps)))) * length / steps

    def petal(self, centre: complex, radius: float, heading: float, colour: Array) -> None:
        turn = np.linspace(0, 2 * np.pi, 14)
        self.fill(centre + radius * np.exp(1j * heading) * (np.cos(turn) + 0.6j * np.sin(turn)), colour)

    def panels(self, palette: Array, frames: bool) -> None:
        left = -1.0
        while left < self.width:
            right = left + self.length(3, 9)
            self.fill(box_corners(left, -1, right, self.height + 1), self.colour(palette, 8))
            top = 0.0
            while frames and top < self.height:
                bottom, inset, colour = top + self.length(3, 8), self.length(0.2, 0.6), self.colour()
                corners, width = (
                    box_corners(left + inset, top + inset, right - inset, bottom - inset),
                    self.length(0.015, 0.06),
                )
                for start, end in zip(corners, np.roll(corners, -1), strict=True):
                    self.stroke(np.array([start, end]), width, colour)
                top = bottom
            left = right

    def border(self, wobble: float, patterned: float, slanted: float = 0) -> None:
        """A set of parallel bands, some carrying a repeated motif."""
        rng = self.rng
        heading = rng.uniform(0, np.pi) if rng.random() < slanted else rng.integers(2) * np.pi / 2
        along, origin, reach = np.exp(1j * heading), self.anywhere(), self.length(3, 14)
        distances = np.linspace(-reach, reach, int(4 * reach / self.size))
        for _ in range(rng.integers(1, 6)):
            width = self.length(0.015, 0.06) if rng.random() < 0.65 else self.length(0.08, 0.45)
            origin += 0.5j * along * width
            path = origin + along * (distances + 1j * rng.normal(0, wobble * self.size, len(distances)))
            self.stroke(path, width * (1 + rng.normal(0, 20 * wobble, len(path))), self.colour())
            if width > 0.08 * self.size and rng.random() < patterned:
                colour, pitch, tilt = self.colour(), width * rng.uniform(0.5, 1.3), rng.uniform(0, np.pi)
                for distance in np.arange(-reach, reach, pitch):
                    self.petal(origin + along * distance, 0.36 * width, heading + tilt + rng.normal(0, 0.25), colour)
            origin += 1j * along * (width / 2 + rng.integers(2) * self.length(0.02, 0.12))

    def ornament(self) -> None:
        """A ring, a tendril, a rosette or a field of scales."""
        rng, centre, colour, kind = self.rng, self.anywhere(), self.colour(), self.rng.integers(8)
        if kind < 4:
            bend = 2 * np.pi if kind < 2 else rng.normal(0, 1.5)
            path = self.arc(centre, rng.uniform(0, 7), self.length(0.7, 2) * (1 + abs(bend) / 2), bend, 60)
            self.stroke(path, self.length(0.015, 0.06), colour)
        elif kind < 7:
            radius = self.length(0.08, 0.35)
            for heading in np.linspace(0, 2 * np.pi, rng.integers(4, 10), endpoint=False) + rng.normal():
                self.petal(centre + radius * np.exp(1j * heading), radius * rng.uniform(0.4, 0.8), heading, colour)
        else:
            radius, pitch, inks = self.length(0.3, 1.1), self.length(0.08, 0.16), (self.colour(), self.colour())
            self.petal(centre, 1.5 * radius, rng.uniform(0, 7), colour)
            for x in np.arange(-radius, radius, pitch):
                for y in np.arange(-radius, radius, pitch):
                    if x * x + y * y < 0.8 * radius**2:
                        spot = centre + complex(x, y) + complex(*rng.normal(0, pitch / 8, 2))
                        self.petal(spot, 0.4 * pitch, 0, inks[rng.integers(2)])

    def figure(self, low: float, high: float, palette: Array) -> None:
        """A patch of colour with folds of light and shade."""
        rng, start, colour, length = self.rng, self.anywhere(), self.colour(palette, 20), self.length(low, high)
        heading, bend, width = rng.normal(np.pi / 2, 0.9), rng.normal(0, 0.9), length * rng.uniform(0.2, 0.7)
        taper = np.sin(np.linspace(0.2, 3, 24)) ** 0.6
        self.stroke(self.arc(start, heading, length, bend), width * taper, colour)
        for _ in range(rng.integers(0, 9)):
            offset = np.exp(1j * heading) * complex(rng.uniform(0, 0.3) * length, rng.uniform(-0.4, 0.4) * width)
            fold = self.arc(start + offset, heading + rng.normal(0, 0.15), length * rng.uniform(0.3, 0.8), bend * 0.7)
            self.stroke(fold, width * rng.uniform(0.03, 0.2) * taper, np.clip(colour * rng.uniform(0.6, 1.3), 0, 255))


def box_corners(left: float, top: float, right: float, bottom: float) -> Array:
    return np.array([complex(left, top), complex(right, top), complex(right, bottom), complex(left, bottom)])
