"""Random photos of fragments, as careful and as careless as people take them."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
import shapely
import shapely.affinity

from models.outlines.paintings import OF_EACH_STYLE, PAINT_SIZE, STYLES, painting, partly_bare, recoloured
from models.outlines.room import SIDE, Room, lay_clutter
from models.outlines.shapes import BREAKAGES, cracked_in_two, shapes
from recon.arrays import Array, Image, Points
from recon.geometry.polylines import diameter
from recon.geometry.poses import as_complex
from recon.geometry.transforms import apply, rotation, scaling, translation
from recon.simulate.noise import fractal, log_uniform, often
from recon.simulate.photo import backdrops
from recon.simulate.photo.backdrops import Table
from recon.simulate.photo.camera import Sensor, Viewpoint
from recon.simulate.photo.colours import blurred, filled, lighten
from recon.simulate.photo.finishes import Finish
from recon.simulate.photo.light import Light, hard_light, soft_light
from recon.simulate.photo.scene import Scene, compose
from recon.simulate.photo.slabs import Mortar, Slab

_MATERIALS = {"plaster": 0.42, "pottery": 0.26, "card": 0.16, "flat": 0.14, "cut-out": 0.02}
_BACKDROPS = {
    "blue": 0.07, "green": 0.03, "grey": 0.07, "black": 0.15, "white": 0.17, "any": 0.1,
    "cloth": 0.15, "sand": 0.1, "foam": 0.04, "wood": 0.06, "graph-paper": 0.06,
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Shot:
    pixels: Image
    scene: Scene
    slabs: list[Slab]
    size: float  # a typical fragment's diameter
    material: str


def take_photo(seed: int) -> Shot:
    rng = np.random.default_rng([3, seed])
    material = pick(rng, _MATERIALS)
    size = log_uniform(rng, 190 if material == "plaster" else 120, 380)
    light = hard_light(rng) if rng.random() < 0.5 else soft_light(rng)
    table = Table(rng, (SIDE, SIDE), size, light)
    backdrop, free = spread_backdrop(table, material, _BACKDROPS)
    distance = size * log_uniform(rng, 5, 30)
    foot = SIDE / 2 + apply(rotation(rng.uniform(0, 7)), np.array([[distance * 0.7 * rng.random() ** 0.7, 0]]))[0]
    room = Room(rng, free, size, crowded=rng.random() < 0.45)
    slabs = [] if material == "cut-out" else lay_clutter(rng, room)
    slabs += lay_fragments(rng, room, material, np.array(cv2.mean(backdrop)[:3]))
    scene = compose(rng, backdrop, slabs, Viewpoint(foot, distance), Light(()) if material == "cut-out" else light)
    if material == "cut-out":
        key = filled(scene.kinds.shape, rng.choice([2.0, 250.0], 3))
        return Shot(
            cv2.convertScaleAbs(np.where(scene.faces[..., None] > 0, scene.picture, key)), scene, slabs, size, material
        )
    if rng.random() < 0.12:  # the photographer's own shadow
        looming = (fractal(rng, table.shape, SIDE, SIDE, 1) > 0.3).astype(np.float32)
        lighten(scene.picture, 1 - rng.uniform(0.15, 0.55) * blurred(looming, table.length(0.02, 0.4)))
    return Shot(recorded(rng, scene.picture), scene, slabs, size, material)


def pick(rng: np.random.Generator, chances: dict[str, float]) -> str:
    return str(rng.choice(list(chances), p=list(chances.values())))


def spread_backdrop(table: Table, material: str, chances: dict[str, float]) -> tuple[Array, shapely.Polygon]:
    """Its picture, and the part of it on which things may lie."""
    rng, name = table.rng, pick(table.rng, chances)
    if name in backdrops.CARDS:
        picture = backdrops.card(table, table.near(backdrops.CARDS[name], {"white": 0.07, "black": 0.5}.get(name, 0.2)))
    else:
        picture = backdrops.card(table) if name == "any" else backdrops.MATERIALS[name](table)
    backdrops.add_wear(table, picture)
    sheet = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * 2.0 * SIDE
    if material != "cut-out" and rng.random() < 0.33:
        sheet = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * SIDE * rng.uniform(0.25, 0.65, 2) + rng.normal(
            0, 12, (4, 2)
        )
        sheet = apply(rotation(rng.normal(0, rng.choice([0.02, 0.3]))), sheet) + rng.normal(SIDE / 2, SIDE / 7, 2)
        backdrops.add_floor(table, picture, sheet, rim=rng.random() < 0.3)
    return picture, shapely.Polygon(sheet).buffer(table.size * rng.uniform(-0.1, 0.05))


def lay_fragments(
    rng: np.random.Generator, room: Room, material: str, backdrop: Array, plaque: float = 0
) -> list[Slab]:
    """A `plaque` is one more, of so many times the usual diameter."""
    size, mortar = room.size, Mortar.random(rng, room.size, fine=material != "plaster")
    thickness = size * {
        "plaster": log_uniform(rng, 0.1, 0.45),
        "pottery": log_uniform(rng, 0.05, 0.3),
        "card": log_uniform(rng, 0.015, 0.08),
    }.get(material, 0)
    propped = size * {"pottery": often(rng, 0.7, 0.03, 0.35), "flat": often(rng, 0.85, 0.01, 0.06)}.get(material, 0)
    interlocking = rng.random() < {"card": 0.85, "flat": 0.12}.get(material, 0)
    breakage = 5 * rng.integers(BREAKAGES // 5) + (0 if interlocking else rng.integers(1, 5))
    finish = Finish.random(rng, rough=material == "pottery")
    if material == "card":
        mortar = replace(mortar, jut=0.0, roughness=0.03, pebbles=(), coat=0.0)
        finish = Finish(
            grit=often(rng, 0.5, 0.005, 0.04), bevel=often(rng, 0.85, 0.004, 0.025), gloss=often(rng, 0.3, 0.1, 0.5)
        )
    chances = {"pottery": [0.1, 0.6, 0.18, 0.12], "card": [0.08, 0.2, 0.5, 0.22]}.get(
        material, [0.26, 0.16, 0.13, 0.45]
    )
    styles = rng.choice(STYLES, rng.integers(1, 5), p=chances).tolist()
    likes = {0: backdrop, 1: mortar.colour, 2: mortar.colour, 3: np.array([236, 230, 218])}
    paints = [
        recoloured(rng, painting(style, int(rng.integers(OF_EACH_STYLE))), likes.get(int(rng.integers(16))))
        for style in styles
    ]
    if rng.random() < (0.3 if material == "card" else 0.1):
        paints = [partly_bare(rng, paint, backdrop) for paint in paints]
    variety = 0.06 if interlocking else rng.uniform(0.15, 0.55)
    wanted = int((SIDE / size) ** 2 * (1.6 if room.crowded else log_uniform(rng, 0.25, 1.2))) + 1
    slabs = []
    sizes = size * np.exp(variety * rng.standard_normal(wanted))
    sizes *= np.where(rng.random(wanted) < (0.02 if interlocking else 0.16), 0.35, 1)
    for own in [size * plaque] * bool(plaque) + sorted(sizes, reverse=True):
        rings, stretch = shapes(int(breakage)), 1 + often(rng, 0 if interlocking else 0.25, 0.1, 0.7)
        ring = apply(
            rotation(rng.uniform(0, 7) if rng.random() < 0.8 else 0),
            rings[rng.integers(len(rings))] * (stretch, 1 / stretch) * own,
        )
        if (shift := room.find(ring)) is None:
            continue
        mates = room.crowded and not interlocking and own > size and rng.random() < 0.3
        to_photo = (
            translation(*shift)
            @ rotation(_paint_heading(rng, ring))
            @ scaling(size / PAINT_SIZE * log_uniform(rng, 0.65, 1.5))
            @ translation(*-rng.uniform(120, 520, 2))
        )
        paint, deep = paints[rng.integers(len(paints))], thickness * rng.uniform(0.75, 1.25) * min(1, 1.6 * own / size)
        for part in cracked_in_two(rng, ring, size * log_uniform(rng, 0.012, 0.05)) if mates else [ring]:
            slabs.append(Slab(paint, to_photo, part + shift, deep, mortar, propped * rng.uniform(0.3, 1.3), finish))
    return slabs


def _paint_heading(rng: np.random.Generator, ring: Points) -> float:
    """Often along the straightest stretch of the rim, where a painted band is most like a side."""
    if rng.random() < 0.55:
        return rng.uniform(0, 7)
    corners = as_complex(cv2.approxPolyDP(ring.astype(np.float32), 0.04 * diameter(ring), True)[:, 0])
    return float(np.angle(max(corners - np.roll(corners, 1), key=abs))) + rng.integers(4) * np.pi / 2


def recorded(rng: np.random.Generator, picture: Array, small: float = 0.16) -> Image:
    """`small` is the chance of a photo with few pixels, which ingest will enlarge."""
    gains = np.exp(rng.normal(-0.07, 0.13) + often(rng, 0.08, 0.1, 0.4) + rng.normal(0, rng.choice([0.015, 0.08]), 3))
    softness = log_uniform(rng, 0.3, 1.0) + often(rng, 0.05, 0.5, 2.5)
    sensor = Sensor(
        softness, log_uniform(rng, 0.4, 4), often(rng, 0.4, 0.2, 1.5), log_uniform(rng, 0.01, 0.2), tuple(gains)
    )
    pixels = sensor.record(rng, picture)
    stored_side = round(SIDE / (1 + often(rng, small, 0.3, 2.5)))
    stored = cv2.resize(pixels, (stored_side, stored_side), interpolation=cv2.INTER_AREA)
    jpeg = cv2.imencode(".jpg", stored[..., ::-1], [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(65, 98))])[1]
    return cv2.resize(cv2.imdecode(jpeg, cv2.IMREAD_COLOR_RGB), (SIDE, SIDE), interpolation=cv2.INTER_CUBIC)
