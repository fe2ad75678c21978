"""Finding the cloth or the card that the user has named by its colour."""

import cv2
import numpy as np

from recon.arrays import Points
from recon.ingest.reduced import Reduced

_LIKE = 40  # 8-bit levels


def field_of_colour(reduced: Reduced, named: tuple[int, int, int]) -> Points | None:
    """The hull of the large patch whose colour is nearest to the named one; None where it fills the photo."""
    step = max(1, max(reduced.pixels.shape) // 200)
    pixels = cv2.blur(reduced.pixels, (step, step))[::step, ::step].astype(np.float32)
    colours = pixels.reshape(-1, 3)
    distances = np.linalg.norm(colours - named, axis=1)
    colour = np.median(colours[distances <= np.quantile(distances, 0.06)], axis=0)
    like = (np.linalg.norm(pixels - colour, axis=2) < _LIKE).view(np.uint8)
    contours, _ = cv2.findContours(like, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    hull = cv2.convexHull(max(contours, key=cv2.contourArea)) if contours else None
    if hull is None or not 0.02 < cv2.contourArea(hull) / like.size < 0.9:
        return None
    return reduced.to_source(hull[:, 0].astype(float) * step)
