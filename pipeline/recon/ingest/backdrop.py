"""A model of the bare backdrop: its colour at every place, and how much it varies."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from recon.arrays import Array

_THUMBNAIL = 200  # pixels along the longer side
MOST_SHADOW_TINT = 0.25
_HALO = 0.07  # share of the backdrop's brightness


@dataclass(frozen=True, eq=False)
class Backdrop:
    field: Array  # thumbnail of the colour that the backdrop has, or would have, at each place
    bare: Array  # thumbnail; True where it is in plain view
    tint_tolerance: float  # in 8-bit levels
    light_tolerance: float
    shadow_tint: float = 0.07  # shadows take colour from the sky and from what casts them: so much for each level

    @cached_property
    def colour(self) -> Array:
        return np.median(self.field[self.bare], axis=0)

    def resized(self, shape: tuple[int, ...]) -> Array:
        return cv2.resize(self.field, shape[1::-1], interpolation=cv2.INTER_LINEAR)

    @property
    def allowed_glare(self) -> float:
        """Light thrown back by a fragment, or a phone's sharpening, leaves a bright halo on a pale backdrop."""
        return self.light_tolerance + _HALO * float(self.colour.mean())

    def allowed_tint(self, light: Array, close_by: Array | bool = False) -> Array:
        """How far off its hue the backdrop may be; further in a shadow `close_by` a fragment."""
        rate = np.where(close_by, np.float32(MOST_SHADOW_TINT), np.float32(self.shadow_tint))
        return self.tint_tolerance + rate * np.abs(light)

    @property
    def is_key_colour(self) -> bool:
        return bool(self.colour.max() > 240 and self.colour.min() < 25)


def shade_axes(difference: Array, colour: Array) -> tuple[Array, Array, Array]:
    """A difference of colours along the line on which light and shade move `colour`, and in two directions off it."""
    axes = np.linalg.svd((colour + 6)[None])[2]
    axes *= np.sign(axes[0].sum()) / np.sqrt(3)
    return cv2.split(cv2.transform(difference, axes))


def departure(difference: Array, colour: Array) -> tuple[Array, Array]:
    """How much lighter than a backdrop of this colour, and how far off its hue."""
    light, *off = shade_axes(difference, colour)
    return light, cv2.magnitude(*off)


def estimate_backdrop(pixels: Array, within: Array | None, named: tuple[int, int, int] | None) -> Backdrop:
    """From a reduced photo, looking only `within` a mask if one is given, and near a `named` colour."""
    zoom = min(1.0, _THUMBNAIL / max(pixels.shape))
    size = tuple(max(1, round(side * zoom)) for side in pixels.shape[1::-1])
    small = cv2.resize(pixels, size, interpolation=cv2.INTER_AREA).astype(np.float32)
    allowed = np.ones(small.shape[:2], bool)
    if within is not None:
        allowed = cv2.resize(within.astype(np.float32), size, interpolation=cv2.INTER_AREA) > 0.99
    roughness = cv2.morphologyEx(small, cv2.MORPH_GRADIENT, np.ones((3, 3))).max(axis=2)
    smooth = allowed & (roughness <= max(5.0, 2.5 * float(np.percentile(roughness[allowed], 25))))
    bare = _main_region(small, smooth, allowed, named)

    field = np.maximum(_term_grid(bare.shape) @ fit_quadratic(small, bare), 0).astype(np.float32)
    for reach in (0.12, 0.05, 0.03):
        light, tint = departure(small - field, field[bare].mean(axis=0))
        spread = 1.5 * float(np.median(np.abs(light[bare])))
        close = smooth & (tint < max(4.0, 4 * float(np.median(tint[bare]))))
        agreeing = close & (np.abs(light) < max(3.0, 3 * spread))
        # Within the main region a lighter patch is better lit backdrop; a darker one may be shadow.
        bare = (agreeing | (bare & close & (light > 0))) if agreeing.any() else bare
        field = field + _spread_out(small - field, bare, reach * max(size))
    field = np.clip(field, 0, 255)

    seen = cv2.resize(cv2.blur(pixels, (2, 2)), size, interpolation=cv2.INTER_NEAREST_EXACT).astype(np.float32)
    light, tint = (values[bare] for values in departure(seen - field, field[bare].mean(axis=0)))
    return Backdrop(field, bare, 2.5 + 2 * float(np.percentile(tint, 90)), 3.0 + 2 * float(np.percentile(light, 95)))


def _main_region(small: Array, smooth: Array, allowed: Array, named: tuple[int, int, int] | None) -> Array:
    """The smooth region that is largest and runs furthest along the frame."""
    count, labels = cv2.connectedComponents(smooth.astype(np.uint8), connectivity=4)
    areas = np.bincount(labels.ravel(), minlength=count) + 1e-9
    depth = cv2.distanceTransform(np.pad(allowed, 1).astype(np.uint8), cv2.DIST_C, 3)[1:-1, 1:-1]
    border = allowed & (depth <= 3)
    score = areas / allowed.sum() + np.bincount(labels[border], minlength=count) / border.sum()
    means = np.column_stack([np.bincount(labels.ravel(), small[..., c].ravel(), count) for c in range(3)])
    means = means / areas[:, None]
    if named is not None:
        score = np.sqrt(areas) * np.exp(-np.linalg.norm(means - named, axis=1) / 25)
    else:
        # A closely cropped fragment cuts its backdrop into several corners, which vote together.
        rivals = np.argsort(-score[1:])[:12] + 1
        alike = np.linalg.norm(means[rivals, None] - means[None, rivals], axis=2) < 8
        score[rivals] += alike @ score[rivals] * 4
    score[0] = -1
    return (labels == score.argmax()) & allowed


def quadratic_terms(x: Array, y: Array) -> Array:
    """Both run from -1 to 1 across the photo."""
    return np.stack([np.ones_like(x), x, y, x * x, x * y, y * y], axis=-1)


def _term_grid(shape: tuple[int, ...]) -> Array:
    return quadratic_terms(*np.meshgrid(np.linspace(-1, 1, shape[1]), np.linspace(-1, 1, shape[0])))


def fit_quadratic(small: Array, bare: Array) -> Array:
    """Six coefficients for each channel, fitted where `bare` and proof against outliers."""
    known, colours = _term_grid(bare.shape)[bare], small[bare]
    weights = np.ones(len(known))
    damping = np.diag([0, 1, 1, 1, 1, 1]) * 1e-3
    for _ in range(4):
        weighted = known.T * weights / weights.sum()
        coefficients = np.linalg.solve(weighted @ known + damping, weighted @ colours)
        error = np.abs(known @ coefficients - colours).sum(axis=1)
        weights = 1 / (1 + (error / (2 * np.median(error) + 1)) ** 2)
    return coefficients


def _spread_out(values: Array, known: Array, reach: float) -> Array:
    """A smooth average of the known values, which fades to zero far from any."""
    weighted = np.dstack([values * known[..., None], known]).astype(np.float32)
    width = 2 * round(reach) + 1
    for _ in range(2):
        weighted = cv2.blur(weighted, (width, width))
    return weighted[..., :3] / (weighted[..., 3:] + 0.003)
