"""Running ingest's two networks, which `models/outlines` trains, through OpenCV."""

import hashlib
import threading
from functools import cache
from pathlib import Path

import cv2
import numpy as np

from recon.arrays import Array, Image
from recon.running.compiled import kernel
from recon.running.resources import bundled

SCENE, EDGE = "scene", "edge"
INPUTS = 8
_CELL = {SCENE: 32, EDGE: 16}  # pixels to one cell of the coarsest level
# Dark tones and faint edges are stretched, since black paint on black cloth has nothing else to show.
_TONES = np.log(np.arange(256, dtype=np.float32) + 40) * np.float32(1.6) - np.float32(7.8)
_FAINT = np.float32(0.04)
_loaded = threading.local()  # a network holds its own working memory


def weights_file(name: str) -> Path:
    return bundled(f"models/weights/{name}.onnx")


@cache
def networks_digest() -> str:
    return hashlib.sha256(b"".join(weights_file(name).read_bytes() for name in (SCENE, EDGE))).hexdigest()


@kernel
def _compare(rgb: Array, backdrop: Array, planes: Array) -> None:
    """How much lighter than the backdrop each pixel is, and how far off its hue."""
    f = np.float32
    length = np.sqrt(backdrop[0] ** 2 + backdrop[1] ** 2 + backdrop[2] ** 2)
    x, y, z = backdrop[0] / length, backdrop[1] / length, backdrop[2] / length  # light and shade move it along this
    for k in range(planes.shape[1]):
        red, green, blue = f(rgb[3 * k]) + f(6), f(rgb[3 * k + 1]) + f(6), f(rgb[3 * k + 2]) + f(6)
        light = red * x + green * y + blue * z
        tint = np.sqrt((red - light * x) ** 2 + (green - light * y) ** 2 + (blue - light * z) ** 2)
        planes[0, k] = (light - length) / (f(0.5) * abs(light - length) + f(25))
        planes[1, k] = tint / (f(0.35) * tint + f(0.03) * light + f(3)) - f(1)


def as_input(rgb: Image, backdrop: Array) -> Array:
    """(INPUTS, rows, columns): each channel's tone, its fine detail, and the two comparisons with the backdrop."""
    planes = np.empty((INPUTS, *rgb.shape[:2]), np.float32)
    for channel, tones, detail in zip(cv2.split(rgb), planes[:3], planes[3:6], strict=True):
        cv2.LUT(channel, _TONES, dst=tones)
        cv2.subtract(tones, cv2.blur(tones, (7, 7), dst=detail), dst=detail)
        detail /= np.float32(0.5) * np.abs(detail) + _FAINT
    _compare(rgb.ravel(), (backdrop + 6).astype(np.float32), planes[6:].reshape(2, -1))
    return planes


def run_network(name: str, rgb: Image, backdrop: Array) -> Array:
    """(outputs, rows, columns), at half the picture's resolution, rounded up."""
    if not hasattr(_loaded, name):
        setattr(_loaded, name, cv2.dnn.readNetFromONNX(np.fromfile(weights_file(name), np.uint8)))
    network, (rows, columns) = getattr(_loaded, name), rgb.shape[:2]
    padded = cv2.copyMakeBorder(rgb, 0, -rows % _CELL[name], 0, -columns % _CELL[name], cv2.BORDER_REFLECT)
    network.setInput(as_input(padded, backdrop)[None])
    return network.forward()[0, :, : (rows + 1) // 2, : (columns + 1) // 2].copy()
