"""Working photos from a dig: plain sherds and lumps packed closely, under the sun or one lamp, seen at a slant."""

from dataclasses import replace

import cv2
import numpy as np

from models.outlines.paintings import OF_EACH_STYLE, PAINT_SIZE, painting, recoloured
from models.outlines.photos import Shot, recorded, spread_backdrop
from models.outlines.room import SIDE, Room, lay_clutter
from models.outlines.shapes import BREAKAGES, cracked_in_two, shapes
from recon.geometry.transforms import apply, rotation, scaling, translation
from recon.simulate.noise import log_uniform, often
from recon.simulate.photo.backdrops import Table
from recon.simulate.photo.camera import Viewpoint
from recon.simulate.photo.finishes import Finish
from recon.simulate.photo.light import Lamp, Light
from recon.simulate.photo.scene import compose
from recon.simulate.photo.slabs import Mortar, Slab

_BACKDROPS = {"cloth": 0.42, "black": 0.28, "grey": 0.08, "white": 0.06, "any": 0.08, "wood": 0.04, "sand": 0.04}
_PAINTINGS = OF_EACH_STYLE // 2


def take_crowd_photo(seed: int) -> Shot:
    rng = np.random.default_rng([5, seed])
    size, heading = log_uniform(rng, 150, 300), rng.uniform(0, 2 * np.pi)
    lamp = Lamp(heading, rng.uniform(0.4, 1.0), log_uniform(rng, 0.005, 0.15), rng.uniform(0.65, 0.95))
    light = Light((lamp,), contact=rng.uniform(0.2, 0.8), contrast=rng.uniform(0.5, 1), bounce=rng.uniform(0.2, 1.6))
    backdrop, free = spread_backdrop(Table(rng, (SIDE, SIDE), size, light), "pottery", _BACKDROPS)
    distance, against_the_light = size * log_uniform(rng, 6, 30), heading + rng.normal(np.pi, 1.3)
    foot = SIDE / 2 + apply(rotation(against_the_light), np.array([[distance * rng.uniform(0, 0.8), 0]]))[0]
    room = Room(rng, free, size, crowded=True, tries=50)
    slabs = lay_clutter(rng, room) if rng.random() < 0.3 else []
    slabs += _sherds(rng, room)
    scene = compose(rng, backdrop, slabs, Viewpoint(foot, distance), light)
    black = often(rng, 0.5, 3, 30) * min(1, cv2.mean(scene.picture)[1] / 90)  # a camera sinks its darkest tones
    return Shot(
        recorded(rng, (scene.picture - black) * (255 / (255 - black)), small=0.6), scene, slabs, size, "pottery"
    )


def _sherds(rng: np.random.Generator, room: Room) -> list[Slab]:
    size, clay = room.size, Mortar.random(rng, room.size, fine=rng.random() < 0.85)
    clay = replace(clay, jut=often(rng, 0.7, 0.05, 0.6), coat=0.0, roughness=clay.roughness * rng.uniform(0.15, 1))
    paints = [
        recoloured(
            rng, painting(style, int(rng.integers(_PAINTINGS))), clay.colour * rng.uniform(0.8, 1.2) if bare else None
        )
        for style, bare in (
            ("plain", True),
            ("plain", rng.random() < 0.6),
            ("plain" if rng.random() < 0.7 else "wall", False),
        )
    ]
    finish = replace(Finish.random(rng, rough=True), flaking=0.0, chipping=0.0, curvature=often(rng, 0.8, 0.03, 0.22))
    thickness, propped = size * log_uniform(rng, 0.08, 0.35), size * often(rng, 0.7, 0.03, 0.3)
    rings = shapes(5 * int(rng.integers(BREAKAGES // 10)) + int(rng.integers(1, 5)))
    wanted = int((SIDE / size) ** 2 * rng.uniform(0.6, 1.6))
    slabs = []
    for own in np.sort(size * np.exp(rng.uniform(0.15, 0.45) * rng.standard_normal(wanted)))[::-1]:
        ring = apply(rotation(rng.uniform(0, 7)), rings[rng.integers(len(rings))] * own)
        if (shift := room.find(ring)) is None:
            continue
        move = rotation(rng.uniform(0, 7)) @ scaling(size / PAINT_SIZE) @ translation(*-rng.uniform(120, 520, 2))
        paint, mates = paints[rng.integers(len(paints))], own > size and rng.random() < 0.15
        depth, lift = thickness * rng.uniform(0.5, 1.5) * min(1, 1.4 * own / size), propped * rng.uniform(0.3, 1.3)
        for part in cracked_in_two(rng, ring, size * log_uniform(rng, 0.015, 0.05)) if mates else [ring]:
            slabs.append(Slab(paint, translation(*shift) @ move, part + shift, depth, clay, lift, finish))
    return slabs
