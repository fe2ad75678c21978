"""Running ingest's two networks, which `models/outlines` trains, through OpenCV."""

import hashlib
import threading
from functools import cache
from pathlib import Path

import cv2
import numpy as np

from recon.arrays import Array, Image
from recon.resources import bundled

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


def as_input(rgb: Image, backdrop: Array) -> Array:
    """Each channel's tone and its fine detail, and how far each pixel is off the backdrop's brightness and hue."""
    tones = cv2.LUT(rgb, _TONES)
    detail = tones - cv2.blur(tones, (7, 7))
    backdrop = backdrop + 6
    axes = np.linalg.svd(backdrop[None])[2]  # the first is the line along which light and shade move its colour
    axes[0] = np.abs(axes[0])
    light, *off = cv2.split(cv2.transform(rgb.astype(np.float32), np.column_stack([axes, 6 * axes.sum(axis=1)])))
    lighter, tint = light - np.float32(np.linalg.norm(backdrop)), cv2.magnitude(*off)
    lighter /= np.float32(0.5) * np.abs(lighter) + 25
    tint /= np.float32(0.35) * tint + np.float32(0.03) * light + 3
    return cv2.merge([tones, detail / (np.float32(0.5) * np.abs(detail) + _FAINT), lighter, tint - 1])


def run_network(name: str, rgb: Image, backdrop: Array) -> Array:
    """(outputs, rows, columns), at half the picture's resolution, rounded up."""
    if not hasattr(_loaded, name):
        setattr(_loaded, name, cv2.dnn.readNetFromONNX(np.fromfile(weights_file(name), np.uint8)))
    network, (rows, columns) = getattr(_loaded, name), rgb.shape[:2]
    padded = cv2.copyMakeBorder(rgb, 0, -rows % _CELL[name], 0, -columns % _CELL[name], cv2.BORDER_REFLECT)
    network.setInput(np.ascontiguousarray(as_input(padded, backdrop).transpose(2, 0, 1)[None]))
    return network.forward()[0, :, : (rows + 1) // 2, : (columns + 1) // 2].copy()
