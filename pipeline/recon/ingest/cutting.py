"""Cutting a fragment out of its photo, at full resolution and with no backdrop in its rim."""

import struct

import cv2
import numpy as np
from isal import isal_zlib

from recon.arrays import Array, Image, Matrix, Points
from recon.core.photo import Cutout
from recon.geometry.transforms import apply, translation
from recon.ingest.describe.ornament import read_ornament
from recon.ingest.describe.sides import describe_sides
from recon.ingest.segment.band import rim_with_normals

_MARGIN = 4
_UP_FILTER, _RGBA = 2, 6  # as PNG numbers them
_MIXED_DEPTH = 2.0  # pixels inside the outline that the lens and JPEG mix with the backdrop


def cut_out(rgb: Array, outline: Points, rectify: Matrix) -> Cutout:
    flat = apply(rectify, outline)
    low, high = np.floor(flat.min(axis=0)) - _MARGIN, np.ceil(flat.max(axis=0)) + _MARGIN
    to_cutout = translation(*-low) @ rectify
    image = _masked(_warp(rgb, outline, to_cutout, (high - low + 1).astype(int)), flat - low)
    sides, ornament = describe_sides(image, flat - low), read_ornament(image, flat - low)
    return Cutout(_encode_png(image), to_cutout, sides, ornament)


def _encode_png(rgba: Image) -> bytes:
    """Through ISA-L, which packs it four times as fast as the imaging libraries do."""
    rows = rgba.reshape(len(rgba), -1)
    filtered = np.full((len(rows), 1 + rows.shape[1]), _UP_FILTER, np.uint8)
    filtered[0, 1:] = rows[0]
    np.subtract(rows[1:], rows[:-1], out=filtered[1:, 1:])
    header = struct.pack(">IIBBBBB", rgba.shape[1], len(rgba), 8, _RGBA, 0, 0, 0)
    chunks = b"IHDR" + header, b"IDAT" + isal_zlib.compress(filtered.data, 1), b"IEND"
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", isal_zlib.crc32(chunk)) for chunk in chunks
    )


def _warp(rgb: Array, outline: Points, to_cutout: Matrix, size: Array) -> Array:
    if np.array_equal(to_cutout, translation(*to_cutout[:2, 2])):
        left, top = -to_cutout[:2, 2].astype(int)
        crop = rgb[max(top, 0) : top + size[1], max(left, 0) : left + size[0]]
        above, before = max(-top, 0), max(-left, 0)
        below, after = size[1] - above - crop.shape[0], size[0] - before - crop.shape[1]
        return cv2.copyMakeBorder(crop, above, below, before, after, cv2.BORDER_REPLICATE)
    left, top = np.maximum(outline.min(axis=0) - 2 * _MARGIN, 0).astype(int)
    right, bottom = (outline.max(axis=0) + 2 * _MARGIN).astype(int)
    move = to_cutout @ translation(left, top)
    crop = rgb[top:bottom, left:right]
    return cv2.warpPerspective(crop, move, tuple(size), flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)


def _masked(rgb: Array, outline: Points) -> Image:
    """Adds alpha. Colour from just inside replaces the rim's, and runs two pixels past it to suit resampling."""
    inside = cv2.fillPoly(np.zeros(rgb.shape[:2], np.uint8), [np.rint(outline * 16).astype(np.int32)], 255, shift=4)
    image = cv2.copyTo(cv2.cvtColor(rgb, cv2.COLOR_RGB2RGBA), inside)
    core = cv2.erode(inside, np.ones((5, 5), np.uint8))
    rim, inward = rim_with_normals(outline, 0.6)

    def pixels_at(depths: Array) -> tuple[Array, Array]:
        points = rim + inward * depths[:, None]
        return np.rint(points.imag).astype(int), np.rint(points.real).astype(int)

    rows, columns = pixels_at(np.array([_MIXED_DEPTH + 1]))
    clean = np.flatnonzero(core[rows[0], columns[0]])
    if len(clean):
        nearest = clean[np.rint(np.interp(np.arange(len(rim)), clean, np.arange(len(clean)))).astype(int)]
        packed = image.view(np.uint32)[..., 0]
        packed[pixels_at(np.arange(-2, _MIXED_DEPTH + 0.1, 0.66))] = packed[rows[0, nearest], columns[0, nearest]]
    rows, columns = pixels_at(np.array([-0.8, 0.8, 0]))
    depth = ((columns + 1j * rows - rim) * inward.conj()).real
    inside[rows, columns] = np.rint(255 * np.clip(depth + 0.5, 0, 1))
    image[..., 3] = inside
    return image
