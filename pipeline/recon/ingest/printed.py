"""Recognising printed things: labels, rulers and colour cards. Shape alone never makes one of a fragment."""

from dataclasses import dataclass

import cv2
import numpy as np

from recon.arrays import Array, Points
from recon.geometry.polylines import diameter, signed_area
from recon.geometry.poses import as_complex
from recon.ingest.reduced import disc

_INK_CONTRAST = 45  # 8-bit levels
_FACE_SIZE = 700  # pixels; a face is reduced to about this


@dataclass(frozen=True, eq=False)
class Patch:
    """A rectangle of one colour, in source pixels."""

    centre: complex
    sides: tuple[complex, complex]
    colour: Array


@dataclass(frozen=True, eq=False)
class Face:
    """The pixels of one object."""

    pixels: Array
    inside: Array
    origin: complex  # the source position of the top-left pixel
    factor: int

    @classmethod
    def of(cls, rgb: Array, outline: Points) -> "Face":
        low, high = np.maximum(outline.min(axis=0), 0).astype(int), outline.max(axis=0).astype(int) + 2
        factor = max(1, round((high - low).max() / _FACE_SIZE))
        pixels = cv2.GaussianBlur(rgb[low[1] : high[1] : factor, low[0] : high[0] : factor], (5, 5), 0.8)
        ring = np.rint((outline - low) / factor).astype(np.int32)
        return cls(pixels, cv2.fillPoly(np.zeros(pixels.shape[:2], np.uint8), [ring], 1), complex(*low), factor)


def straight_runs(outline: Points, on_frame: Array) -> Array:
    """The rim as complex vectors, each as long as it stays straight, without what lies along the frame."""
    tolerance = max(1.0, 0.007 * diameter(outline))
    corners = as_complex(cv2.approxPolyDP(outline.astype(np.float32), tolerance, True)[:, 0])
    framed = np.isin(corners, as_complex(outline[on_frame].astype(np.float32)))
    runs = np.roll(corners, -1) - corners
    along_frame = framed & np.roll(framed, -1) & (np.minimum(abs(runs.real), abs(runs.imag)) < 0.02 * abs(runs) + 3)
    return runs[~along_frame]


def squareness(runs: Array) -> float:
    """The share of a rim that runs straight, in two directions at right angles."""
    lengths = np.abs(runs)
    long = runs[lengths > 0.04 * lengths.sum()]
    if not len(long):
        return 0.0
    aligned = np.abs(np.angle((long[:, None] / long) ** 4)) < 4 * np.radians(7)
    return float((aligned @ np.abs(long)).max() / lengths.sum())


def as_patch(ring: Points, colour: Array) -> Patch | None:
    """None unless the ring is a rectangle."""
    box = as_complex(cv2.boxPoints(cv2.minAreaRect(ring.astype(np.float32))))
    sides = complex(box[1] - box[0]), complex(box[2] - box[1])
    if abs(signed_area(ring)) <= 0.86 * abs(sides[0] * sides[1]):
        return None
    return Patch(complex(box.mean()), sides, colour)


def find_patches(face: Face) -> list[Patch]:
    steps = cv2.morphologyEx(face.pixels, cv2.MORPH_GRADIENT, disc(1))
    roughness = np.maximum(np.maximum(steps[..., 0], steps[..., 1]), steps[..., 2])
    limit = 5 + 2 * min(float(np.median(roughness[face.inside > 0])), 6)
    flat = cv2.morphologyEx((roughness < limit) & face.inside, cv2.MORPH_OPEN, np.ones((3, 3), np.uint8))
    contours, links = cv2.findContours(flat, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    patches = []
    for index, contour in enumerate(contours):
        area = cv2.contourArea(contour)
        if links[0, index, 3] >= 0 or area < max(40, 0.002 * flat.size):
            continue
        left, top, width, height = cv2.boundingRect(contour)
        window = np.s_[top : top + height, left : left + width]
        own = cv2.fillPoly(np.zeros((height, width), np.uint8), [contour - (left, top)], 1)
        mean, spread = cv2.meanStdDev(face.pixels[window], mask=own)
        ring = contour[:, 0] * face.factor + (face.origin.real, face.origin.imag)
        if spread.max() < 10 and (patch := as_patch(ring, mean.ravel())):
            patches.append(patch)
    return patches


def is_colour_card(patches: list[Patch], area: float) -> bool:
    """Several rectangles of one size and of different colours."""
    sizes = np.array([abs(patch.sides[0] * patch.sides[1]) for patch in patches])
    for size in sizes:
        alike = np.flatnonzero(np.abs(np.log(sizes / size)) < 0.4)
        shades: list[Array] = []
        for colour in (patches[index].colour for index in alike):
            shades += [colour] if all(np.abs(colour - shade).max() > 30 for shade in shades) else []
        if len(shades) >= 4 and sizes.sum() > 0.12 * area:
            return True
    return False


def is_chequered(face: Face) -> bool:
    """Black and white in several blocks with square corners: a scale bar, even if the frame has cut it."""
    grey = cv2.cvtColor(face.pixels, cv2.COLOR_RGB2GRAY)
    inner = cv2.erode(face.inside, disc(3)) > 0
    dark, light = np.percentile(grey[inner], [10, 90]) if inner.any() else (0, 0)
    if light - dark < 90 or np.mean(np.abs(grey[inner] - (dark + light) / 2) < (light - dark) / 4) > 0.15:
        return False
    slope = (cv2.Sobel(grey, cv2.CV_32F, 1, 0) + 1j * cv2.Sobel(grey, cv2.CV_32F, 0, 1))[inner]
    slope = slope[np.abs(slope) > light - dark]
    turns = np.exp(2j * np.angle(slope))
    # Edges run in both of two square directions; painted stripes run in one.
    return bool(len(slope) and abs(np.mean(turns**2)) > 0.75 and abs(turns.mean()) < 0.7)


def is_writing(face: Face) -> bool:
    """Thin strokes with the backdrop between them, as on a label whose paper does not show against it."""
    around = cv2.dilate(face.inside, disc(2)) == 0
    if around.sum() < 10:
        return False
    difference = np.abs(face.pixels - np.median(face.pixels[around], axis=0)).max(axis=2) * face.inside
    faintest, strength = np.percentile(difference[face.inside > 0], [10, 90])
    ink = (difference > strength / 2).astype(np.uint8)
    rim = cv2.morphologyEx(face.inside, cv2.MORPH_GRADIENT, disc(1)) > 0
    hugged = cv2.dilate(ink, disc(2))[rim].mean() > 0.6
    area = face.inside.sum()
    stroke = 2 * cv2.distanceTransform(np.pad(ink, 1), cv2.DIST_L2, 3).max()
    return bool(
        strength > max(2 * _INK_CONTRAST, 4 * faintest)
        and hugged
        and ink.sum() < 0.8 * area
        and stroke < 0.45 * area**0.5
    )


def is_label(face: Face, square: float) -> bool:
    """Even paper with thin marks of ink that stay clear of its edge; the rougher the edge, the more it takes."""
    depth = cv2.distanceTransform(np.pad(face.inside, 1), cv2.DIST_L2, 3)[1:-1, 1:-1]
    inner = depth > max(3, 0.06 * depth.max())
    if inner.sum() < 100:
        return False
    paper = np.median(face.pixels[inner], axis=0)
    difference = np.abs(face.pixels - paper).max(axis=2)
    ink = (inner & (difference > _INK_CONTRAST)).astype(np.uint8)
    margin = inner & ~cv2.erode(inner.astype(np.uint8), disc(2)).astype(bool)
    if np.median(difference[inner]) > 9 or not 0.003 < ink.sum() / inner.sum() < 0.4:
        return False
    count, labels, stats, _ = cv2.connectedComponentsWithStats(ink)
    thickness = np.zeros(count, np.float32)
    np.maximum.at(thickness, labels[ink > 0], cv2.distanceTransform(ink, cv2.DIST_L2, 3)[ink > 0])
    areas = stats[:, cv2.CC_STAT_AREA]
    strokes = (areas > 12) & (areas > 5 * thickness**2)
    strokes[0] = False
    clear = strokes & ~np.isin(np.arange(count), labels[margin])
    if square > 0.85 and strokes.sum() >= 12 and areas[strokes].sum() > 0.6 * ink.sum():
        return True  # a ruler, whose ticks reach its edge
    needed = 1 if square > 0.92 else 2 if square > 0.7 else 4
    return bool(clear.sum() >= needed and areas[clear].sum() > 0.6 * ink.sum())
