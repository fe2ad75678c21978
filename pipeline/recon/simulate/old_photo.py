"""A photograph of a wall from before it fell: grey or faded, soft, grainy, askew, and at another scale."""

import cv2
import numpy as np

from recon.arrays import Image, Matrix
from recon.geometry.transforms import scaling, translation
from recon.simulate.noise import cloud


def old_photograph(rng: np.random.Generator, wall: Image, size: float) -> tuple[Image, Matrix]:
    """The picture, and the transform from the wall's pixels to its own. `size` is a fragment's, in the wall's."""
    zoom = min(1.0, rng.uniform(40, 110) / size)
    small = cv2.resize(wall, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA)
    extent = np.array(small.shape[1::-1])
    corners = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * extent
    margin = rng.uniform(-0.03, 0.06)  # below zero, the frame cuts the wall
    seen = corners + extent * (margin + rng.normal(0, 0.025, (4, 2)))
    view, shape = (
        cv2.getPerspectiveTransform(np.float32(corners), np.float32(seen)),
        (extent * (1 + 2 * margin)).astype(int),
    )
    picture = cv2.warpPerspective(small, view, tuple(shape), flags=cv2.INTER_CUBIC, borderValue=(70, 66, 60))
    light = cv2.GaussianBlur(picture, (0, 0), rng.uniform(0.6, 1.8)).astype(np.float32) / 255
    film = light @ np.float32(rng.dirichlet((1.5, 3, 2.5)))  # early plates were nearly blind to red
    faded = film[..., None] + (light - film[..., None]) * (rng.uniform(0.3, 0.7) if rng.random() < 0.25 else 0)
    toned = rng.uniform(20, 70) + rng.uniform(130, 180) * np.clip(faded, 0, 1) ** rng.uniform(0.7, 1.4)
    uneven = 1 + 0.05 * cloud(rng, film.shape, max(film.shape) / 3)
    grain = cv2.GaussianBlur(rng.standard_normal(film.shape, np.float32), (0, 0), 0.6) * rng.uniform(2, 8)
    tint = 1 + rng.uniform(0, 0.12) * np.array([1, 0, -1.3], np.float32)
    printed = np.clip(toned * uneven[..., None] * tint + grain[..., None], 0, 255).astype(np.uint8)
    return printed, view @ translation(-0.5, -0.5) @ scaling(zoom) @ translation(0.5, 0.5)
