"""Reading the paint near a rim: its colours, the lines that reach it, and the direction of the brush."""

from dataclasses import dataclass

import cv2
import numpy as np

from recon.arrays import Array, Image
from recon.match.contour import FINE, STEP, Contour

DEPTHS = (0.02, 0.06)  # in spans: close for fresh breaks, and past the chipped paint of worn ones
STEEPEST = 2.0  # the slope beyond which a line runs along the rim rather than out of it
_COLOUR_PX = 96  # pixels to a span at which colour is read
_GRAIN_PX = 280


@dataclass(frozen=True, eq=False)
class Paintwork:
    """Directions are complex numbers of twice the angle, so that a line equals its reverse."""

    colours: Array  # (2n, len(DEPTHS), 3) Lab, two to a sample
    lines: Array  # (n,) direction across the painted edges near each sample; longer where they are stronger
    slopes: Array  # (n,) how far along the rim a line moves for each step inwards
    ground: Array  # the median Lab colour
    contrast: float
    headings: (
        Array  # of the whole fragment: fine grain, coarse grain, painted edges; then those at four times the angle
    )


def read_paint(cutout: Image, contour: Contour, centre: complex, px_per_span: float) -> Paintwork:
    """`centre` is the centroid in the cut-out's pixels."""
    small, zoom = _resized(cutout, _COLOUR_PX / px_per_span)
    lab = cv2.cvtColor(_colours(small) / 255, cv2.COLOR_RGB2Lab)
    depth = _depth(small)
    inside = depth >= min(2.0, depth.max())

    def at(field: Array, points: Array) -> Array:
        pixels = (points * px_per_span + centre + 0.5 + 0.5j)[None]
        x, y = (pixels.real * zoom[0] - 0.5).astype(np.float32), (pixels.imag * zoom[1] - 0.5).astype(np.float32)
        return cv2.remap(field, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)[0]

    filled = _spread(lab, inside.astype(np.float32), 0.7)
    rim, outward = contour.smooth[:: FINE // 2], contour.normals[:: FINE // 2]
    colours = np.stack([at(filled, rim - min(d, contour.size / 5) * outward) for d in DEPTHS], axis=1)

    tensor = cv2.merge(_structure(filled))
    trusted = np.clip((depth - 2.5) / (0.05 * _COLOUR_PX), 0, 1) ** 2
    near = at(_spread(tensor, trusted, 0.04 * _COLOUR_PX), rim[::2] - min(0.05, contour.size / 5) * outward[::2])
    direction = near[:, 0] + 1j * near[:, 1]
    coherence = abs(direction) / (near[:, 2] + 1e-3)
    lines = np.exp(1j * np.angle(direction)) * coherence * np.log1p(np.sqrt(near[:, 2]) * 2)
    slopes = np.tan(np.angle(-direction / outward[::2] ** 2) / 2)
    slopes = -np.where(abs(slopes) < 2 * STEEPEST, np.clip(slopes, -STEEPEST, STEEPEST), 0) * np.clip(
        2 * abs(lines), 0, 1
    )

    edges = (tensor[..., 0] + 1j * tensor[..., 1])[trusted > 0.9]
    strength = abs(edges).sum() + 0.3 * len(edges) + 1e-6
    axes = edges.sum() / strength, (edges**2 / (abs(edges) + 1e-6)).sum() / strength
    paint = lab[inside]
    ground = np.median(paint[::3], axis=0)
    return Paintwork(
        colours=colours,
        lines=lines.astype(np.complex64),
        slopes=slopes.astype(np.float32),
        ground=ground,
        contrast=float(abs(paint - ground).mean()),
        headings=np.array([*_grain(cutout, px_per_span), *axes], np.complex64),
    )


def colours_at_crack(paint: Paintwork, distance: float) -> Array:
    """(n, len(DEPTHS), 3): the paint carried along its lines to `distance` outside each sample."""
    count = len(paint.colours)
    shifts = paint.slopes[:, None] * (distance + np.array(DEPTHS)) / STEP
    where = np.round(2 * (np.arange(count // 2)[:, None] + shifts)).astype(int) % count
    return paint.colours[where, np.arange(len(DEPTHS))]


def _resized(image: Image, zoom: float) -> tuple[Image, tuple[float, float]]:
    rows, columns = image.shape[:2]
    width, height = max(4, round(columns * zoom)), max(4, round(rows * zoom))
    method = cv2.INTER_AREA if zoom < 1 else cv2.INTER_LINEAR
    return cv2.resize(image, (width, height), interpolation=method), (width / columns, height / rows)


def _colours(image: Image) -> Array:
    return cv2.cvtColor(image, cv2.COLOR_RGBA2RGB).astype(np.float32)


def _depth(image: Image) -> Array:
    opaque = cv2.copyMakeBorder((cv2.extractChannel(image, 3) > 200).view(np.uint8), 1, 1, 1, 1, cv2.BORDER_CONSTANT)
    return cv2.distanceTransform(opaque, cv2.DIST_L2, 3)[1:-1, 1:-1]


def _spread(field: Array, weight: Array, sigma: float) -> Array:
    """Blur a three-channel field over the pixels that count, and carry it a little beyond them."""
    weighted = cv2.merge([*(channel * weight for channel in cv2.split(field)), weight])
    blurred = cv2.GaussianBlur(weighted, (0, 0), sigma) + 1e-3 * cv2.blur(weighted, (13, 13))
    floors = 1e-6 * np.array(cv2.mean(weighted), np.float32)
    *sums, total = (channel + floor for channel, floor in zip(cv2.split(blurred), floors, strict=True))
    total += 1e-20
    return cv2.merge([channel / total for channel in sums])


def _structure(image: Array) -> tuple[Array, Array, Array]:
    """The structure tensor as (real, imaginary) of the squared gradient, and its energy."""
    dx, dy = (cv2.Scharr(image, cv2.CV_32F, *order, scale=1 / 32) for order in ((1, 0), (0, 1)))
    xx, yy, xy = dx * dx, dy * dy, dx * dy
    if image.ndim == 3:
        xx, yy, xy = (cv2.transform(product, np.ones((1, 3))) for product in (xx, yy, xy))
    xy *= 2
    return xx - yy, xy, np.add(xx, yy, out=xx)


def _grain(cutout: Image, px_per_span: float) -> list[complex]:
    """The shared direction of faint marks at two scales, away from the rim and from painted edges."""
    image = _resized(cutout, _GRAIN_PX / px_per_span)[0] if px_per_span > 1.2 * _GRAIN_PX else cutout
    grey = cv2.cvtColor(_colours(image), cv2.COLOR_RGB2GRAY)
    inside = _depth(image) > 0.05 * min(px_per_span, _GRAIN_PX) + 2
    grains = []
    for _ in range(2):
        tensor = _structure(grey - cv2.GaussianBlur(grey, (0, 0), 3))
        energy = cv2.blur(tensor[2], (7, 7))
        if inside.sum() < 30:
            grains.append(0j)
        else:
            quiet = inside & (energy < 3 * np.median(energy[inside][::5]) + 1e-4)
            real, imaginary, total, _ = cv2.mean(cv2.merge(tensor), quiet.view(np.uint8))
            grains.append(complex(real, imaginary) / (total + 1e-3))
        grey, inside = cv2.pyrDown(grey), inside[::2, ::2]
    return grains
