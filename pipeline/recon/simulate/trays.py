"""Laying fragments out on trays, and photographing them with a scale bar and a label."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np
import shapely
import shapely.affinity

from recon.arrays import Array, Image, Matrix
from recon.geometry.shapes import solid
from recon.geometry.transforms import apply, scaling, translation
from recon.simulate.photo import cards
from recon.simulate.photo.backdrops import Table, add_floor, spread_backdrop
from recon.simulate.photo.camera import Sensor, Viewpoint
from recon.simulate.photo.finishes import Finish
from recon.simulate.photo.light import LIGHTS
from recon.simulate.photo.scene import compose
from recon.simulate.photo.slabs import Mortar, Slab
from recon.simulate.wear import Shard

_FOOTER = 170  # pixels
_THICKNESS_SPREAD = 0.12


@dataclass(frozen=True)
class Setup:
    """How the photos are taken. Lengths are millimetres."""

    backdrop: str = "blue"
    thickness: float = 12
    distance: float = 800  # from the lens down to the table
    tilt: float = 0  # degrees
    light: str = "soft"
    glare: bool = False
    touching: float = 0  # the share of fragments that lie against a neighbour
    surroundings: str = "none"  # or "floor" beyond the backdrop, or a "tray" rim too


@dataclass(frozen=True, eq=False)
class TrayPhoto:
    pixels: Image
    placed: dict[int, Matrix]  # by the shard's index, from its pixels to the photo's


def photograph_trays(
    rng: np.random.Generator, shards: Sequence[Shard], setup: Setup, size: float, px_per_mm: float
) -> Iterator[TrayPhoto]:
    """`size` is a typical fragment's diameter in pixels, at the level of the table."""
    mortar, spacing = Mortar.random(rng, size), round(36 + 0.3 * setup.thickness * px_per_mm)
    longest = max(max(shard.pixels.shape[:2]) for shard in shards) + 2 * spacing
    extent = np.array([max(11 * size, longest, 1200), max(7.4 * size, longest + _FOOTER)], int)
    for spots in _fill_trays(shards, extent, spacing):
        spots = _pushed_together(rng, shards, spots, setup.touching)
        yield _photograph(rng, shards, spots, extent, mortar, setup, size, px_per_mm)


def _fill_trays(shards: Sequence[Shard], extent: Array, spacing: int) -> Iterator[dict[int, Array]]:
    """Row by row. Each tray gives the top left of its shards, by index."""
    tray: dict[int, Array] = {}
    x = y = below = spacing
    for index, shard in enumerate(shards):
        rows, columns = shard.pixels.shape[:2]
        if x + columns + spacing > extent[0]:
            x, y = spacing, below
        if tray and y + rows + _FOOTER > extent[1]:
            yield tray
            tray, x, y, below = {}, spacing, spacing, spacing
        tray[index] = np.array([x, y], float)
        x, below = x + columns + spacing, max(below, y + rows + spacing)
    if tray:
        yield tray


def _pushed_together(
    rng: np.random.Generator, shards: Sequence[Shard], spots: dict[int, Array], share: float
) -> dict[int, Array]:
    shapes = {index: solid(shards[index].outline + spot) for index, spot in spots.items()}
    moved = dict(spots)
    for index in spots:
        if rng.random() < share and len(spots) > 1:
            others = shapely.multipolygons([shape for other, shape in shapes.items() if other != index])
            start, end = shapely.get_coordinates(shapely.shortest_line(shapes[index], others))
            push = (end - start) * max(0, 1 - 1 / (np.hypot(*(end - start)) + 1e-9))
            moved[index], shapes[index] = spots[index] + push, shapely.affinity.translate(shapes[index], *push)
    return moved


def _photograph(
    rng: np.random.Generator, shards: Sequence[Shard], spots: dict[int, Array], extent: Array, mortar: Mortar,
    setup: Setup, size: float, px_per_mm: float,
) -> TrayPhoto:  # fmt: skip
    distance, tilt, heading = setup.distance * px_per_mm, np.radians(setup.tilt), rng.uniform(0, 2 * np.pi)
    spread = 1.3 * setup.thickness / (setup.distance - 1.3 * setup.thickness)
    margin = np.ceil(spread * (extent / 2 + distance * np.tan(tilt)) + 0.6 * size * (setup.surroundings != "none"))
    width, height = (extent + 2 * margin).astype(int).tolist()
    middle = np.array([width, height]) / 2
    view = Viewpoint(middle - distance * np.tan(tilt) * np.array([np.cos(heading), np.sin(heading)]), distance)
    table = Table(rng, (height, width), size, LIGHTS[setup.light](rng))
    backdrop = spread_backdrop(table, setup.backdrop)
    if setup.surroundings != "none":
        corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (middle - 0.3 * size)
        add_floor(table, backdrop, middle + corners + rng.normal(0, size / 30, (4, 2)), setup.surroundings == "tray")
    slabs, finish = {}, Finish(gloss=0.6, curvature=0.05) if setup.glare else Finish()
    for index, spot in spots.items():
        thickness = setup.thickness * px_per_mm * (1 + np.clip(rng.normal(0, _THICKNESS_SPREAD), -0.3, 0.3))
        lens = translation(*view.foot) @ scaling(view.magnification(thickness)) @ translation(*-view.foot)
        move, shard = lens @ translation(*spot + margin), shards[index]
        paint = np.ascontiguousarray(shard.pixels[..., :3])
        slabs[index] = Slab(paint, move, apply(move, shard.outline), thickness, mortar, 3.0 * (not thickness), finish)
    scene = compose(rng, backdrop, [*_cards(rng, margin, extent, px_per_mm), *slabs.values()], view, table.light)
    pixels = Sensor(softness=0.45, gains=(1 + rng.normal(0, 0.03),) * 3).record(rng, scene.picture)
    turn = np.eye(3)
    if setup.tilt:
        turn = view.tilted_towards(middle)
        corners = apply(turn, np.array([(0, 0), (width, 0), (width, height), (0, height)]))
        turn, frame = translation(*-corners.min(axis=0)) @ turn, np.ptp(corners, axis=0).astype(int).tolist()
        beyond = np.median(pixels[::20, ::20], axis=(0, 1)).tolist()
        pixels = cv2.warpPerspective(pixels, turn, frame, flags=cv2.INTER_CUBIC, borderValue=beyond)
    return TrayPhoto(pixels, {index: turn @ slab.to_photo for index, slab in slabs.items()})


def _cards(rng: np.random.Generator, margin: Array, extent: Array, px_per_mm: float) -> list[Slab]:
    """In the footer: a bar of 10 mm blocks on the left, and a label on the right."""
    zoom, (width, height) = 10 * px_per_mm / cards.BLOCK, extent
    bar = cards.scale_bar(rng, int(min(10, (width - 650) / px_per_mm / 10)), margin=10)
    label = cards.label(rng, f"SU {rng.integers(100, 999)}")
    spots = (rng.integers(50, 200) + zoom * bar.shape[1] / 2, height - 85), (width - 215, height - 85)
    return [
        replace(cards.lay_card(rng, picture, margin + spot, scale, rng.normal(0, 0.01)), thickness=1.0)
        for picture, spot, scale in zip((bar, label), spots, (zoom, 260 / label.shape[1]), strict=True)
    ]
