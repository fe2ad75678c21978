"""Fragments' pictures for the page: square, centred on the centroid, and just wide enough to hold the rim."""

import math

import cv2
import numpy as np

from recon.arrays import Image
from recon.core.fragment import Fragment
from recon.geometry.transforms import scaling, translation
from recon.review.shapes import Shapes


def picture(shapes: Shapes, fragment: Fragment, cutout: Image, size: int) -> bytes:
    """A PNG at most `size` pixels wide, which spans the fragment's reach to either side of the origin."""
    width = 2 * shapes.reach[fragment.id]
    full_size = math.ceil(width * shapes.plane.px_per_unit(fragment))
    size = min(size, full_size)
    cutout_to_picture = (
        translation(size / 2 - 0.5, size / 2 - 0.5)
        @ scaling(size / width)
        @ shapes.to_local[fragment.id]
        @ np.linalg.inv(fragment.to_cutout)
    )
    # Colour is weighted by alpha while it is resampled, or the backdrop would tint the rim.
    pixels = cv2.cvtColor(cutout, cv2.COLOR_RGBA2mRGBA)
    while full_size > 1.5 * size and min(pixels.shape[:2]) > 2:
        pixels, full_size = cv2.pyrDown(pixels), full_size // 2
        cutout_to_picture = cutout_to_picture @ scaling(2)
    square = cv2.cvtColor(cv2.warpPerspective(pixels, cutout_to_picture, (size, size)), cv2.COLOR_mRGBA2RGBA)
    return bytes(cv2.imencode(".png", cv2.cvtColor(square, cv2.COLOR_RGBA2BGRA))[1])


def heightened(cutout: Image, contrast: float) -> Image:
    """With every departure from the face's own ground made so many times greater, which brings out faint paint."""
    opaque = cutout[::3, ::3][cutout[::3, ::3, 3] > 200]
    if contrast == 1 or not len(opaque):
        return cutout
    ground, levels = np.median(opaque[:, :3], axis=0), np.arange(256)[:, None]
    table = np.hstack([ground + contrast * (levels - ground), levels])
    return cv2.LUT(cutout, table.round().clip(0, 255).astype(np.uint8)[None])
