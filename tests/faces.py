"""Cut-outs with paint that a test lays down itself. A stroke takes complex places, and gives a mask and a colour."""

import cv2
import numpy as np

from recon.geometry.polylines import resample
from recon.geometry.poses import as_points

GROUND, RED, GREEN, PENCIL = (176, 174, 170), (178, 120, 105), (125, 150, 120), (60, 60, 62)


def disc(middle, radius):
    return as_points(middle + radius * np.exp(1j * np.linspace(0, 2 * np.pi, 200, endpoint=False)))


def oblong(left, top, right, bottom):
    return resample(np.array([(left, top), (right, top), (right, bottom), (left, bottom)], float), 400)


def stripe(through, heading, width, colour, length=np.inf):
    def stroke(places):
        relative = (places - through) / heading * abs(heading)
        return (abs(relative.imag) < width / 2) & (abs(relative.real) < length / 2), colour

    return stroke


def painted(outline, strokes, seed=0):
    """The RGBA cut-out and its outline. The paint is faded in flecks."""
    rng, (columns, rows) = np.random.default_rng(seed), outline.max(axis=0).astype(int) + 6
    y, x = np.mgrid[:rows, :columns]
    rgb = np.full((rows, columns, 3), GROUND, float)
    left = np.clip(0.65 + 0.8 * cv2.GaussianBlur(rng.standard_normal((rows, columns)), (0, 0), 1.5), 0, 1)
    for stroke in strokes:
        mask, colour = stroke(x + 1j * y)
        rgb += (colour - rgb) * cv2.GaussianBlur(mask * left, (0, 0), 0.6)[..., None]
    alpha = cv2.fillPoly(np.zeros((rows, columns), np.uint8), [outline.round().astype(np.int32)], 255)
    return np.dstack([(rgb + rng.normal(0, 1.2, (rows, columns, 1))).round().astype(np.uint8), alpha]), outline
