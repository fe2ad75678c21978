"""Things with thickness: a face on top of a broken side."""

from dataclasses import dataclass, field

import cv2
import numpy as np

from recon.arrays import Array, Image, Matrix, Points
from recon.geometry.polylines import arc_lengths, diameter, outward_normals, resample
from recon.simulate.noise import fractal, grains, log_uniform, often, ripple
from recon.simulate.photo.camera import Viewpoint
from recon.simulate.photo.colours import any_colour, blurred, cover, filled, lighten, slopes
from recon.simulate.photo.finishes import Finish
from recon.simulate.photo.light import Light

# Lime, grey, pozzolana, crushed tile, buff clay, red clay, earth, volcanic sand.
_BODIES = np.array(
    [
        (218, 212, 198), (160, 156, 150), (140, 122, 108), (196, 150, 124),
        (206, 176, 132), (178, 104, 62), (112, 88, 62), (92, 90, 90),
    ]
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Mortar:
    """What a break shows. Lengths are pixels."""

    colour: Array
    grain: float
    roughness: float  # the steepness of its bumps
    mottle: float
    pebbles: tuple[tuple[Array, float], ...]  # colour and rarity
    coat: float  # the share of the thickness that is a fine top coat
    coat_colour: Array
    jut: float  # how far it reaches beyond the face, as a share of the thickness

    @classmethod
    def random(cls, rng: np.random.Generator, size: float, fine: bool = False) -> "Mortar":
        """Lime with sand and grit in it; or, if `fine`, clay or stone."""
        body = rng.choice(_BODIES, p=None if fine else [0.27, 0.25, 0.14, 0.1, 0.1, 0.03, 0.05, 0.06])
        colour = body * np.exp(rng.normal(0, 0.1) + rng.normal(0, 0.03, 3))
        colour = any_colour(rng) if rng.random() < 0.08 else np.minimum(colour, 240)
        pebbles = [
            (
                np.minimum(colour * rng.choice([0.3, 0.55, 1.35]) * np.exp(rng.normal(0, 0.08, 3)), 245),
                rng.uniform(1.2, 2.3),
            )
            for _ in range(rng.choice(4, p=[0.45, 0.25, 0.2, 0.1] if fine else [0.1, 0.2, 0.4, 0.3]))
        ]
        return cls(
            colour=colour,
            grain=max(1.3, size * log_uniform(rng, 0.005, 0.022)),
            roughness=log_uniform(rng, 0.04 if fine else 0.1, 0.55),
            mottle=log_uniform(rng, 0.015 if fine else 0.035, 0.16),
            pebbles=tuple(pebbles),
            coat=often(rng, 0.3, 0.08, 0.4),
            coat_colour=rng.choice(_BODIES[[0, 0, 0, 3, 4, 7]]) * rng.uniform(0.85, 1.1),
            jut=often(rng, 0.85, 0.04, 0.4),
        )

    def surface(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        picture = filled(shape, self.colour * rng.uniform(0.9, 1.1))
        for colour, rarity in self.pebbles:
            cover(picture, colour, grains(rng, shape, self.grain * rng.uniform(1, 2), rarity))
        lighten(picture, 1 + np.float32(self.mottle) * fractal(rng, shape, 8 * self.grain, self.grain, 1.1))
        return picture


@dataclass(frozen=True, eq=False)
class Slab:
    """Lengths are pixels of the photo."""

    paint: Image
    to_photo: Matrix  # from the pixels of `paint`
    outline: Points  # of the face, as the camera sees it
    thickness: float
    mortar: Mortar
    lift: float = 0.0  # of the underside above the table
    finish: Finish = field(default_factory=Finish)
    is_fragment: bool = True

    @property
    def top(self) -> float:
        return self.lift + self.thickness


def side_layers(rng: np.random.Generator, slab: Slab, view: Viewpoint) -> list[Points]:
    """The rim at even steps from the face down to the underside, as the camera sees it."""
    count = int(np.clip(arc_lengths(slab.outline)[-1] / 2, 24, 700))
    rim, per_diameter = resample(slab.outline, count), count * diameter(slab.outline) / arc_lengths(slab.outline)[-1]
    normals, jut = outward_normals(rim, 4), slab.mortar.jut * slab.thickness * np.exp(rng.normal(0, 0.3))
    lean = jut * (rng.uniform(-0.2, 0.9) + 0.7 * ripple(rng, count, per_diameter * rng.uniform(0.05, 0.3)))
    bulge = jut * (rng.uniform(0, 0.5) + 0.35 * ripple(rng, count, per_diameter * rng.uniform(0.02, 0.1)))
    lumps = np.array([ripple(rng, count, 0.5 + slab.mortar.grain * k) for k in (0.4, 0.8, 1.5)])
    lumps *= min(slab.mortar.roughness * slab.mortar.grain, 0.08 * slab.thickness)
    travel = np.abs(view.lowered(rim, slab.top, slab.lift) - rim).max() + jut
    layers = []
    for depth in np.linspace(0, 1, int(np.clip(travel / 1.5, 3, 16))):
        arch = np.sin(np.pi * depth**0.7)
        out = lean * depth**0.8 + bulge * arch + np.array([arch, depth, np.sin(5 * depth)]) @ lumps
        layers.append(view.lowered(rim + normals * out[:, None], slab.top, slab.top - depth * slab.thickness))
    return layers


def draw_side(
    rng: np.random.Generator, slab: Slab, layers: list[Points], shape: tuple[int, ...], light: Light
) -> tuple[Array, Array]:
    """The side's colours and coverage. `layers` are in the coordinates of a window of this shape."""
    mortar, levels = slab.mortar, np.zeros((2 * shape[0], 2 * shape[1]), np.uint8)
    for index in range(len(layers) - 1, -1, -1):
        ring = 2 * (layers[index] - 0.3 * outward_normals(layers[index], 2)) + 0.5
        cv2.fillPoly(levels, [np.rint(ring * 16).astype(np.int32)], 255 - index * 254 // len(layers), cv2.LINE_8, 4)
    share, level = (
        cv2.resize(field, shape[1::-1], interpolation=cv2.INTER_AREA).astype(np.float32) / 255
        for field in (cv2.compare(levels, 0, cv2.CMP_GT), levels)
    )
    picture = mortar.surface(rng, shape)
    if mortar.coat:
        ragged = level + 0.08 * fractal(rng, shape, 8 * mortar.grain, 2 * mortar.grain, 0.6)
        cover(picture, mortar.coat_colour, 0.85 * np.clip((ragged - 1 + mortar.coat) * 8, 0, 1))
    across, down = slopes(blurred(level, 1.5) * np.float32(slab.thickness * rng.uniform(0.4, 1)))
    steepness = 1 + cv2.magnitude(across, down) / rng.uniform(1, 4)
    bumps = slopes(
        fractal(rng, shape, 8 * mortar.grain, mortar.grain, 0.6) * np.float32(5 * mortar.grain * mortar.roughness)
    )
    shading = light.on_slope(across / steepness + bumps[0], down / steepness + bumps[1])
    light.deepen(picture, 1.3 * shading - 0.3)
    lighten(picture, shading * (1 - np.float32(rng.uniform(0, 0.45)) * (1 - level)))
    return picture, share
