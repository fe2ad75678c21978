"""Paint that reaches the rim of a face and looks like a broken side: worn bands, dark print and crusts."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from models.outlines.paintings import earthy
from recon.arrays import Array, Points
from recon.geometry.polylines import diameter
from recon.geometry.poses import as_complex
from recon.geometry.transforms import translation
from recon.simulate.noise import fractal, grains, log_uniform, often
from recon.simulate.photo.colours import any_colour, cover, filled, lighten
from recon.simulate.photo.slabs import Mortar, Slab

_MARGIN = 8  # pixels of paint beyond the outline


@dataclass(frozen=True, eq=False)
class Decor:
    """What the fragments of one wall have in common. Lengths are pixels."""

    ground: Array | None  # None keeps each fragment's own painting
    pigments: list[Array]
    width: float
    grain: float  # of the wear
    loss: float  # from 0 to 1
    speckle: float

    @classmethod
    def random(cls, rng: np.random.Generator, size: float, mortar: Mortar) -> "Decor":
        def pigment() -> Array:
            like_a_side = mortar.colour * rng.uniform(0.4, 1.1) * np.exp(rng.normal(0, 0.04, 3))
            choices = like_a_side, earthy(rng) * rng.uniform(0.6, 1), earthy(rng) * 0.25, any_colour(rng)
            return choices[rng.choice(4, p=[0.3, 0.35, 0.17, 0.18])]

        lime = rng.uniform(175, 240) * np.array([1, 0.97, 0.9]) ** rng.uniform(0, 2)
        return cls(
            ground=[lime, earthy(rng), any_colour(rng), None][rng.choice(4, p=[0.4, 0.15, 0.15, 0.3])],
            pigments=[pigment() for _ in range(rng.integers(1, 5))],
            width=size * log_uniform(rng, 0.05, 0.2),
            grain=max(1.2, size * log_uniform(rng, 0.004, 0.025)),
            loss=often(rng, 0.85, 0.15, 0.9),
            speckle=often(rng, 0.7, 0.02, 0.22),
        )


def paint_to_the_rim(rng: np.random.Generator, slab: Slab, decor: Decor) -> Slab:
    corner = np.floor(slab.outline.min(axis=0)) - _MARGIN
    outline, size = slab.outline - corner, diameter(slab.outline)
    columns, rows = (outline.max(axis=0) + _MARGIN).astype(int).tolist()
    shape = rows, columns
    if decor.ground is None:
        move = (translation(*-corner) @ slab.to_photo)[:2]
        face = cv2.warpAffine(slab.paint, move, (columns, rows), borderMode=cv2.BORDER_REFLECT).astype(np.float32)
    else:
        face = filled(shape, decor.ground)
        lighten(face, 1 + log_uniform(rng, 0.005, 0.05) * fractal(rng, shape, size / 2, decor.grain, 0.75))
    bared = face.copy() if rng.random() < 0.7 else slab.mortar.surface(rng, shape)
    for share in _bands(rng, outline, shape, decor.width) if rng.random() < 0.8 else _patches(rng, outline, shape):
        paint = filled(shape, decor.pigments[rng.integers(len(decor.pigments))])
        wear = fractal(rng, shape, decor.grain * log_uniform(rng, 2, 30), decor.grain, rng.uniform(0.7, 1.3))
        cover(paint, bared, np.clip((wear - 1.6) * log_uniform(rng, 0.15, 2) + 1.2 * decor.loss, 0, decor.loss))
        cover(paint, earthy(rng), often(rng, 0.3, 0.3, 1) * grains(rng, shape, 1.5 * decor.grain, rng.uniform(1, 2)))
        lighten(paint, 1 + np.float32(decor.speckle) * fractal(rng, shape, 4 * decor.grain, decor.grain, 1.1))
        cover(face, paint, share)
    return replace(slab, paint=cv2.convertScaleAbs(np.maximum(face, 0)), to_photo=translation(*corner))


def _bands(rng: np.random.Generator, outline: Points, shape: tuple[int, int], usual: float) -> list[Array]:
    """Each one's coverage. The first lies along a stretch of the rim; the others run beside it or across it."""
    rim, size = as_complex(outline), diameter(outline)
    corners = as_complex(cv2.approxPolyDP(outline.astype(np.float32), 0.03 * size, True)[:, 0])
    chords = corners - np.roll(corners, 1)
    along = rng.choice(len(chords), p=abs(chords) / abs(chords).sum())
    heading = chords[along] / abs(chords[along]) * np.exp(1j * rng.normal(0, rng.choice([0.03, 0.15])))
    start = corners[along] - chords[along] / 2
    rows, columns = np.indices(shape, np.float32)
    local, bend = (columns + 1j * rows - start) / heading, rng.normal(0, often(rng, 0.2, 0.2, 1)) / size
    tremor = np.float32(often(rng, 0.5, 0.001, 0.006) * size) * fractal(rng, shape, size / 4, size / 40, 0.6)
    bands = []
    for number in range(rng.integers(1, 6)):
        turn, width = 1j ** int(rng.integers(4)) if number else 1, usual * np.exp(rng.normal(0, 0.4))
        reach = ((rim - start) / heading / turn).imag
        at_rim = reach.min() + width * rng.uniform(-0.4, 0.2) if number else width * rng.uniform(-0.6, 0.15)
        outer = at_rim if not number or rng.random() < 0.45 else rng.uniform(reach.min(), reach.max())
        depth = ((local / turn).imag - bend * (local / turn).real ** 2 + tremor - outer).astype(np.float32)
        inside = np.minimum(depth, width - depth) if rng.random() < 0.75 or outer != at_rim else width - depth
        bands.append(np.clip(inside / log_uniform(rng, 0.8, 3) + 0.5, 0, 1))
        if rng.random() < 0.25:  # a fillet beside it
            bands.append(np.clip(width * rng.uniform(0.04, 0.15) - abs(depth - width * rng.uniform(1, 1.6)), 0, 1))
    return [bands[index] for index in rng.permutation(len(bands))]


def _patches(rng: np.random.Generator, outline: Points, shape: tuple[int, int]) -> list[Array]:
    """Soot, crust or dark print, with no ruled edge."""
    size, (rows, columns) = diameter(outline), np.indices(shape, np.float32)
    ragged = fractal(rng, shape, size / 3, size / rng.uniform(10, 60), rng.uniform(0.4, 0.8))
    patches = []
    for x, y in rng.choice(outline, rng.integers(1, 4)).tolist():
        near = 1 - np.hypot(columns - x, rows - y) / (size * rng.uniform(0.15, 0.55)) + 0.25 * ragged
        patches.append(np.clip(near * log_uniform(rng, 2, 40), 0, 1))
    return patches
