"""The surface of a face, beyond its paint: grit, flaking, cracks, relief, a rounded rim and glare."""

from dataclasses import dataclass

import cv2
import numpy as np

from recon.arrays import Array
from recon.simulate.noise import fractal, grains, log_uniform, often
from recon.simulate.photo.colours import blurred, cover, drawn, filled, lighten, slopes
from recon.simulate.photo.light import Light


@dataclass(frozen=True)
class Finish:
    """Lengths are shares of the fragment's diameter; the rest are strengths, where zero is none."""

    grit: float = 0.0
    crust: float = 0.0
    flaking: float = 0.0  # paint lost anywhere, which bares the body
    chipping: float = 0.0  # how far in from the rim the paint alone is lost
    cracks: float = 0.0  # for each fragment
    grooves: float = 0.0
    curvature: float = 0.0
    bevel: float = 0.0  # the width of a rounded rim
    gloss: float = 0.0

    @classmethod
    def random(cls, rng: np.random.Generator, rough: bool) -> "Finish":
        """Plaster or card; or, if `rough`, pottery and stone."""
        often_if_rough = 0.6 if rough else 0.12
        return cls(
            grit=often(rng, 0.8 if rough else 0.4, 0.01, 0.16 if rough else 0.05),
            crust=often(rng, often_if_rough, 0.15, 0.9),
            flaking=often(rng, often_if_rough * 0.6, 0.1, 1),
            chipping=often(rng, 0.12 if rough else 0.4, 0.004, 0.04),
            cracks=often(rng, 0.3, 0.2, 1),
            grooves=often(rng, 0.45 * rough, 0.15, 2),
            curvature=often(rng, often_if_rough * 1.4, 0.05, 0.5),
            bevel=often(rng, 0.4, 0.003, 0.02),
            gloss=often(rng, 0.25, 0.2, 1.2),
        )


def apply_finish(
    rng: np.random.Generator, finish: Finish, face: Array, share: Array, size: float, body: Array, light: Light
) -> None:
    """In place. `share` is the face's coverage, and `body` the colour under its paint."""
    shape = share.shape
    depth = cv2.distanceTransform((share > 0.5).view(np.uint8), cv2.DIST_L2, 5)
    if finish.crust:
        spots = grains(rng, shape, max(1.5, size * log_uniform(rng, 0.006, 0.03)), rng.uniform(0.3, 1.8))
        patches = np.clip(fractal(rng, shape, size / 2, size / 8, 0.6) + rng.uniform(-0.5, 1), 0, 1)
        cover(face, body * rng.choice([0.3, 0.6, 1.1]), finish.crust * spots * patches)
    if finish.flaking or finish.chipping:
        lobes = fractal(rng, shape, size * rng.uniform(0.04, 0.15), size * rng.uniform(0.01, 0.05), 0.5)
        lost = size * finish.chipping * (lobes + rng.uniform(-0.3, 0.6)) - depth + 0.5 if finish.chipping else 0 * depth
        if finish.flaking:
            lost = np.maximum(lost, 8 * (fractal(rng, shape, size / 3, size / 60, 0.65) - 2 + 1.6 * finish.flaking))
        bared = filled(shape, body if finish.flaking else np.array([212, 203, 188]) * rng.uniform(0.75, 1.12))
        lighten(bared, 1 + log_uniform(rng, 0.005, 0.06) * fractal(rng, shape, 4, 1.5, 1))
        cover(face, bared, np.clip(lost, 0, 1))
    if finish.grit:
        lighten(face, 1 + np.float32(finish.grit) * fractal(rng, shape, size / 15, size / rng.uniform(80, 250), 1.1))
    for _ in range(rng.poisson(finish.cracks)):
        steps = rng.normal(0, 1, 2) + rng.normal(0, 0.7, (24, 2))
        path = rng.uniform(0, 1, 2) * shape[::-1] + np.cumsum(steps, axis=0) * size / 40
        lighten(face, 1 - rng.uniform(0.2, 0.7) * drawn(shape, [path], False, size * rng.uniform(0.002, 0.007)))
    if finish.grooves or finish.curvature or finish.bevel or finish.gloss:
        _shade(rng, finish, face, depth, size, light)


def _shade(rng: np.random.Generator, finish: Finish, face: Array, depth: Array, size: float, light: Light) -> None:
    shape = depth.shape
    height: Array = np.float32(size * (0.01 + finish.curvature) / 2) * fractal(rng, shape, size, size, 1)
    if finish.curvature and rng.random() < 0.3:  # a ridge, or the facets of a flake
        height = np.abs(height - np.median(height))
    if finish.grooves:
        pitch = max(3.0, size * log_uniform(rng, 0.04, 0.16))
        waves = np.sin(fractal(rng, shape, 1.5 * size, size / rng.choice([1, 3]), 0.4) * np.float32(2.5 * size / pitch))
        where = np.clip(3 * fractal(rng, shape, size / 2, size / 2, 1) + rng.uniform(-2, 4), 0, 1)
        cut = np.clip((waves - rng.uniform(-0.5, 0.8)) * 2, 0, 1) * where
        height = height - np.float32(finish.grooves * pitch / 4) * blurred(cut, 0.8)
        lighten(face, 1 - np.float32(rng.uniform(0, 0.55)) * cut)
    if finish.bevel:
        width = max(0.8, size * finish.bevel)
        height = height - np.float32(width * rng.uniform(0.5, 2.5)) * np.exp(-blurred(depth, 0.7) / np.float32(width))
        edge = np.clip(1.5 - depth / np.float32(width), 0, 1)  # worn pale by handling, or grimy
        cover(face, rng.choice([30.0, 200.0]) * np.ones(3), edge * np.float32(often(rng, 0.5, 0.1, 0.5)))
    across, down = slopes(height.astype(np.float32))
    lighten(face, light.on_slope(across, down))
    if finish.gloss:
        x, y = rng.normal(0, 0.1 + finish.curvature, 2)
        ripples = np.float32(often(rng, 0.7, 0.02, 0.2)) * fractal(rng, shape, size / 25, 2, 0.8)
        off = (across + ripples - np.float32(x)) ** 2 + (down - np.float32(y)) ** 2
        cover(face, (250, 252, 255), np.minimum(finish.gloss * np.exp(-off / log_uniform(rng, 0.03, 0.2) ** 2), 1))
