"""The camera: where it stands, and what its lens and sensor do to a picture."""

from dataclasses import dataclass

import cv2
import numpy as np

from recon.arrays import Array, Image, Matrix, Points
from recon.geometry.transforms import rotation, translation
from recon.simulate.noise import fractal, white
from recon.simulate.photo.colours import blurred, lighten


@dataclass(frozen=True, eq=False)
class Viewpoint:
    """Lengths are pixels at the level of the table, as a camera that looks straight down sees it."""

    foot: Array  # the point right under the lens
    distance: float

    def magnification(self, height: float) -> float:
        return self.distance / (self.distance - height)

    def lowered(self, points: Points, height: float, to: float) -> Points:
        """Where points that are seen at one height would be seen at another."""
        return self.foot + (points - self.foot) * self.magnification(to) / self.magnification(height)

    def tilted_towards(self, target: Array) -> Matrix:
        """To the pixels of the same camera, turned to look at a point of the table. That point stays where it is."""
        x, y = target - self.foot
        tilt, turn = np.arctan2(np.hypot(x, y), self.distance), rotation(np.arctan2(y, x))
        reach = self.distance / np.cos(tilt)
        lean = np.array([[np.cos(tilt), 0, 0], [0, 1, 0], [np.sin(tilt) / reach, 0, 1]])
        return translation(*target) @ turn @ lean @ turn.T @ translation(*-target)


@dataclass(frozen=True)
class Sensor:
    softness: float = 0.6  # pixels
    noise: float = 1.5  # 8-bit levels
    sharpening: float = 0.0
    unevenness: float = 0.025  # of the light across the photo
    gains: tuple[float, ...] = (1.0, 1.0, 1.0)

    def record(self, rng: np.random.Generator, scene: Array) -> Image:
        picture = blurred(scene, self.softness)
        across = max(scene.shape)
        lighten(picture, np.exp(np.float32(self.unevenness) * fractal(rng, scene.shape, across, across, 1)))
        shared = white(rng, scene.shape)
        picture = cv2.merge(
            [
                channel * np.float32(gain) + np.float32(self.noise) * (shared + 0.4 * white(rng, scene.shape))
                for channel, gain in zip(cv2.split(picture), self.gains, strict=True)
            ]
        )
        if self.sharpening:
            picture += np.float32(self.sharpening) * (picture - blurred(picture, 1 + self.softness))
        return cv2.convertScaleAbs(np.maximum(picture, 0))
