"""The photos that mislead: paint like a side along the rim, dark on dark, crumbs beside a plaque, and props."""

from dataclasses import replace

import cv2
import numpy as np
import shapely

from models.outlines import props
from models.outlines.paintings import OF_EACH_STYLE, PAINT_SIZE, painting
from models.outlines.photos import Shot, lay_fragments, pick, recorded, spread_backdrop
from models.outlines.rims import Decor, paint_to_the_rim
from models.outlines.room import SIDE, Room, lay_card, lay_clutter
from recon.arrays import Array, Points
from recon.core.pixel_kinds import Kind
from recon.geometry.polylines import resample
from recon.geometry.transforms import apply, rotation, scaling, translation
from recon.simulate.noise import log_uniform, often, ripple
from recon.simulate.photo.backdrops import Table
from recon.simulate.photo.camera import Viewpoint
from recon.simulate.photo.cards import write
from recon.simulate.photo.colours import drawn
from recon.simulate.photo.light import hard_light, soft_light
from recon.simulate.photo.scene import compose
from recon.simulate.photo.slabs import Mortar, Slab

_MATERIALS = {"plaster": 0.55, "pottery": 0.2, "card": 0.06, "flat": 0.08, "print": 0.11}
_BACKDROPS = {
    "blue": 0.08, "green": 0.03, "grey": 0.12, "black": 0.18, "white": 0.2, "any": 0.1,
    "cloth": 0.1, "sand": 0.08, "foam": 0.04, "wood": 0.04, "graph-paper": 0.03,
}  # fmt: skip
_PROPS = {props.add_uneven_light: 0.4, props.add_caption: 0.12}
_DARK = 70  # 8-bit levels


def take_awkward_photo(seed: int) -> Shot:
    rng = np.random.default_rng([6, seed])
    material = pick(rng, _MATERIALS)
    size = log_uniform(rng, 180 if material == "plaster" else 130, 360)
    light = hard_light(rng) if rng.random() < 0.4 else soft_light(rng)
    table = Table(rng, (SIDE, SIDE), size, light)
    backdrop, free = spread_backdrop(table, material, _BACKDROPS)
    for add, chance in _PROPS.items():
        if rng.random() < chance:
            add(table, backdrop)
    colour = np.array(cv2.mean(backdrop)[:3])
    distance = size * log_uniform(rng, 6, 30)
    foot = SIDE / 2 + apply(rotation(rng.uniform(0, 7)), np.array([[distance * 0.6 * rng.random(), 0]]))[0]
    room = Room(rng, free, size, crowded=rng.random() < 0.25)
    box = props.add_clear_box(table, backdrop) if rng.random() < 0.2 else []
    room.taken += map(shapely.Polygon, box)
    clutter = _contents(rng, box[0], size, colour) if box and rng.random() < 0.6 else []
    clutter += lay_clutter(rng, room) if rng.random() < 0.5 else []
    if rng.random() < 0.22:
        clutter += lay_card(rng, room, props.any_ruler(rng, colour), size * log_uniform(rng, 1.5, 6))
    if material == "print":
        slabs = _prints(rng, room)
    else:
        slabs = lay_fragments(rng, room, material, colour, plaque=often(rng, 0.12, 2, 3.5))
        decor = Decor.random(rng, size, slabs[0].mortar) if slabs else None
        chance = 0.9 if material == "plaster" else 0.5
        slabs = [paint_to_the_rim(rng, slab, decor) if decor and rng.random() < chance else slab for slab in slabs]
    if colour.max() < _DARK:
        slabs = [_darkened(rng, slab, colour) if rng.random() < 0.3 else slab for slab in slabs]
    scene = compose(rng, backdrop, clutter + slabs, Viewpoint(foot, distance), light)
    scene.kinds[(drawn(table.shape, box) > 0.5) & (scene.faces == 0)] = Kind.CLUTTER
    return Shot(recorded(rng, scene.picture), scene, clutter + slabs, size, material)


def _contents(rng: np.random.Generator, box: Points, size: float, backdrop: Array) -> list[Slab]:
    """Small finds in a box are set aside with it."""
    room = Room(rng, shapely.Polygon(box), size * rng.uniform(0.25, 0.5), crowded=True, tries=25)
    return [replace(slab, is_fragment=False) for slab in lay_fragments(rng, room, "pottery", backdrop)]


def _darkened(rng: np.random.Generator, slab: Slab, backdrop: Array) -> Slab:
    """Burnt through, and about as dark as what it lies on."""
    level, mortar = (backdrop.mean() + 8) * log_uniform(rng, 0.6, 2), slab.mortar
    mortar = replace(mortar, colour=mortar.colour * level / mortar.colour.mean(), pebbles=(), coat=0.0)
    paint = cv2.convertScaleAbs(slab.paint, alpha=level / (slab.paint[::8, ::8].mean() + 1))
    return replace(slab, paint=paint, mortar=mortar, finish=replace(slab.finish, chipping=0.0))


def _prints(rng: np.random.Generator, room: Room) -> list[Slab]:
    """Oblongs cut or torn from a picture, with deep shadows, highlights and lettering up to their edges."""
    aspect, torn = log_uniform(rng, 1, 6), often(rng, 0.4, 0.003, 0.02) * room.size
    box = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (aspect**0.5, aspect**-0.5) * 0.44 * room.size
    slabs = []
    for _ in range(int((SIDE / room.size) ** 2)):
        ring = resample(box + rng.normal(0, 0.008 * room.size, (4, 2)), 500)
        ring += torn * np.column_stack([ripple(rng, 500, 5), ripple(rng, 500, 5)])
        turn = rotation(rng.integers(2) * np.pi / 2 + rng.normal(0, rng.choice([0.02, 0.5])))
        if (shift := room.find(apply(turn, ring))) is None:
            continue
        paint = painting(str(rng.choice(["busy", "figured"])), int(rng.integers(OF_EACH_STYLE)))
        tones = (np.arange(256) / np.quantile(paint[::8, ::8], rng.uniform(0.8, 1))) ** log_uniform(rng, 1, 3)
        paint = cv2.LUT(paint, np.clip(240 * tones + 8, 0, 245).astype(np.uint8))
        for _ in range(rng.choice([0, 0, 4])):
            number, (left, base) = rng.integers(99999), rng.uniform(100, 500, 2)
            write(rng, paint, str(number), left, base, rng.uniform(20, 50))
        zoom = scaling(room.size / PAINT_SIZE * log_uniform(rng, 0.5, 1.2))
        to_photo = translation(*shift) @ turn @ zoom @ translation(*-rng.uniform(200, 440, 2))
        lift = room.size * often(rng, 0.8, 0.005, 0.05)
        slabs.append(Slab(paint, to_photo, apply(turn, ring) + shift, 0, Mortar.random(rng, room.size), lift))
    return slabs
