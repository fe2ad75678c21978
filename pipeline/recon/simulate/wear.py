"""What burial does to a fragment: its edge recedes, its paint chips, fades and stains."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy.ndimage import gaussian_filter1d

from recon.arrays import Array, Image, Matrix, Points
from recon.geometry.polylines import arc_lengths, resample
from recon.geometry.poses import as_complex, as_points
from recon.geometry.shapes import largest_part, ring_of, solid
from recon.geometry.transforms import apply, rotation, translation
from recon.simulate.noise import bump, cloud, fractal, log_uniform, ripple

_PLASTER = np.array([208, 198, 180], np.float32)
_ASH = np.array([112, 106, 92], np.float32)
_MARGIN = 4


@dataclass(frozen=True)
class Wear:
    """Lengths are shares of a typical fragment's diameter; the rest are shares of brightness or of paint."""

    gap: float = 0.0  # mean distance between two neighbours
    ragged: float = 0.3  # quick variation of the loss along a rim, as a share of the loss
    uneven: float = 0.15  # slow variation, likewise
    blunting: float = 0.0  # radius to which corners are rounded
    bites: float = 0.0  # larger losses from the rim, for each fragment
    chipping: float = 0.0  # how far in from the rim paint has flaked
    fading: float = 0.0
    staining: float = 0.0  # differs from one fragment to the next
    tinting: float = 0.25  # how much of the staining is a change of hue
    dirt: float = 0.0  # varies within a fragment
    scratches: float = 0.0  # dark marks at the rim that mean nothing, for each fragment
    grain: float = 0.008  # brush and trowel marks
    wedging: float = 0.0  # spread of the logarithm of the loss, from one corner to the next
    soiling: float = 0.0  # crusts of ash and salts


LEVELS = {
    "fresh": Wear(staining=0.01),
    "light": Wear(gap=0.008, chipping=0.008, staining=0.03, dirt=0.01),
    "worn": Wear(gap=0.015, blunting=0.005, chipping=0.015, staining=0.05, dirt=0.015),
    "eroded": Wear(gap=0.045, blunting=0.015, bites=0.3, chipping=0.035, staining=0.06, dirt=0.02),
    "ruined": Wear(
        0.05, 0.2, 0.5, 0.03, 1.0, 0.01, 0.3, staining=0.04, tinting=0.12, dirt=0.02, scratches=1, grain=0.002
    ),
    "buried": Wear(
        0.039, 0.29, 0.44, 0.04, 1.8, 0.0, 0.3, 0.045, 0.12, dirt=0.012, grain=0.0, wedging=0.75, soiling=0.14
    ),
}


@dataclass(frozen=True, eq=False)
class Shard:
    """A worn fragment, turned at random."""

    pixels: Image  # RGBA
    outline: Points
    to_wall: Matrix


def wear_outline(rng: np.random.Generator, ring: Points, size: float, wear: Wear) -> Points | None:
    """None where nothing worth picking up is left."""
    if wear.gap:
        loss = size * wear.gap / 2 * np.exp(rng.normal(0, wear.uneven / 2))
        blunt = size * wear.blunting * rng.uniform(0.3, 1.7)
        core = largest_part(solid(ring).buffer(-loss - blunt, quad_segs=3).buffer(blunt, quad_segs=4))
        if core.area < 0.03 * size**2:
            return None
        ring = ring_of(core)
        count = int(arc_lengths(ring)[-1] / size * 200)
        rim = as_complex(resample(ring, count))
        smooth = gaussian_filter1d(rim, 4, mode="wrap")
        inward = 1j * np.exp(1j * np.angle(np.roll(smooth, -1) - np.roll(smooth, 1)))
        quick = 0.6 * ripple(rng, count, 1.5) + 0.8 * ripple(rng, count, rng.uniform(4, 10))
        slow = 0.8 * ripple(rng, count, 45) + 0.6 * ripple(rng, count, 16)
        extra = loss * np.maximum(wear.ragged * quick + wear.uneven * slow, -1)
        if wear.wedging:
            extra = np.maximum(extra + loss * (_wedges(rng, smooth, wear.wedging) - 1), -loss)
        for _ in range(rng.poisson(wear.bites)):
            extra += size * rng.uniform(0.01, 0.06) * bump(rng, count, rng.uniform(5, 30))
        ring = ring_of(solid(as_points(rim + extra * inward)))
    return ring if solid(ring).area > 0.03 * size**2 else None


def _wedges(rng: np.random.Generator, rim: Array, spread: float) -> Array:
    """A factor for the loss that runs straight from corner to corner. A crack slants through the plaster."""
    count = len(rim)
    corners = cv2.approxPolyDP(as_points(rim).astype(np.float32), 0.015 * np.abs(np.diff(rim)).sum(), True)[:, 0]
    ends = np.unique(abs(rim - as_complex(corners)[:, None]).argmin(axis=1))
    levels = rng.normal(-(spread**2) / 2, spread, len(ends))[:, None] + rng.normal(0, spread / 7, (len(ends), 2))
    places = np.column_stack([ends + 0.1, np.append(ends[1:], ends[0] + count)])
    factor = np.interp(np.arange(count), places.ravel(), np.exp(levels).ravel(), period=count)
    return gaussian_filter1d(np.minimum(factor, 3.5), 7, mode="wrap")


def cut_shard(rng: np.random.Generator, wall: Image, outline: Points, size: float, wear: Wear, brush: float) -> Shard:
    """Lift a worn outline off the wall. `brush` is the direction of the wall's grain, in radians."""
    angle = rng.uniform(0, 2 * np.pi)
    turned = apply(rotation(angle), outline)
    from_wall = translation(*(_MARGIN - turned.min(axis=0))) @ rotation(angle)
    columns, rows = (np.ptp(turned, axis=0) + 2 * _MARGIN + 1).astype(int)
    outline = apply(from_wall, outline)
    paint = cv2.warpAffine(wall, from_wall[:2], (columns, rows), borderMode=cv2.BORDER_REPLICATE).astype(np.float32)
    alpha = _coverage(outline, rows, columns)
    if wear.fading:
        patches = 0.5 + 0.35 * cloud(rng, paint.shape, size / 3) + 0.4 * cloud(rng, paint.shape, size / 50)
        ground = np.percentile(paint[::6, ::6][alpha[::6, ::6] > 0], 80, axis=0).astype(np.float32)
        paint = _cover(paint, (ground + _PLASTER) / 2, np.clip(patches * wear.fading * rng.uniform(0.2, 1.8), 0, 1))
    if wear.chipping:
        depth = cv2.distanceTransform(alpha, cv2.DIST_L2, 3)
        reach = size * wear.chipping * (0.8 * cloud(rng, paint.shape, size * rng.uniform(0.04, 0.1)) + 0.1)
        paint = _cover(paint, _PLASTER * rng.uniform(0.85, 1.08), np.clip(reach - depth + 0.5, 0, 1))
    for _ in range(rng.poisson(wear.scratches)):
        start = outline[rng.integers(len(outline))]
        end = start + rng.normal(0, 0.07 * size, 2)
        grey = (rng.uniform(50, 140),) * 3
        cv2.line(
            paint, start.astype(int).tolist(), end.astype(int).tolist(), grey, 1 + int(size * rng.uniform(0, 0.012))
        )
    shade = 1 + wear.grain * _streaks(rng, rows, columns, size, brush + angle)
    shade += wear.dirt * (cloud(rng, paint.shape, size / 3) + 0.5 * cloud(rng, paint.shape, size / 15))
    if wear.soiling:
        crust = fractal(rng, paint.shape, size, size / 100, rng.uniform(0.75, 1.05)) - rng.uniform(0, 2)
        depth = wear.soiling * np.exp(rng.normal(0, 0.9))
        paint = _cover(paint, _ASH * rng.uniform(0.6, 1.5), np.clip(depth * np.minimum(crust, 2), 0, 0.7))
    tint = np.exp(wear.staining * (rng.normal() + wear.tinting * rng.standard_normal(3)))
    paint = cv2.merge(
        [channel * shade * np.float32(gain) for channel, gain in zip(cv2.split(paint), tint, strict=True)]
    )
    return Shard(np.dstack([np.clip(paint + 0.5, 0, 255).astype(np.uint8), alpha]), outline, np.linalg.inv(from_wall))


def _coverage(outline: Points, rows: int, columns: int) -> Array:
    """Drawn larger and reduced, because OpenCV's own anti-aliasing makes a polygon grow."""
    zoom = 4
    large = np.zeros((rows * zoom, columns * zoom), np.uint8)
    cv2.fillPoly(large, [np.round(((outline + 0.5) * zoom - 0.5) * 16).astype(np.int32)], 255, cv2.LINE_8, 4)
    return cv2.resize(large, (columns, rows), interpolation=cv2.INTER_AREA)


def _cover(paint: Array, colour: Array, share: Array) -> Array:
    channels = zip(cv2.split(paint), colour.tolist(), strict=True)
    return cv2.merge([channel + share * (value - channel) for channel, value in channels])


def _streaks(rng: np.random.Generator, rows: int, columns: int, size: float, heading: float) -> Array:
    thickness = max(1.5, size * log_uniform(rng, 0.006, 0.016))
    to_noise = np.diag([1 / (thickness * rng.uniform(5, 20)), 1 / thickness, 1]) @ rotation(-heading)
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    noise = rng.standard_normal((160, 48), np.float32)
    return cv2.warpAffine(noise, to_noise[:2], (columns, rows), flags=flags, borderMode=cv2.BORDER_WRAP)
