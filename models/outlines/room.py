"""Laying things out in a training photo."""

from dataclasses import replace

import cv2
import numpy as np
import shapely
import shapely.affinity

from recon.arrays import Array, Image, Points
from recon.geometry.shapes import solid
from recon.geometry.transforms import translation
from recon.simulate.noise import log_uniform, often
from recon.simulate.photo import cards
from recon.simulate.photo.finishes import Finish
from recon.simulate.photo.slabs import Slab

SIDE = 896
_CLUTTER = {cards.any_scale_bar: 0.35, cards.label: 0.33, cards.colour_card: 0.17, cards.ruler: 0.07, cards.coin: 0.08}


class Room:
    """Finds room for one thing after another. In a crowd, some are pushed up against a neighbour."""

    def __init__(
        self, rng: np.random.Generator, free: shapely.Polygon, size: float, crowded: bool, tries: int = 12
    ) -> None:
        self.rng, self.free, self.size, self.crowded, self.tries = rng, free, size, crowded, tries
        self.taken: list[shapely.Polygon] = []

    def find(self, ring: Points) -> Array | None:
        """A shift of the ring."""
        rng, hull = self.rng, solid(ring[:: 1 + len(ring) // 90])
        touching = self.crowded and rng.random() < 0.5
        clearance = self.size * (log_uniform(rng, 0.002, 0.05) if touching else log_uniform(rng, 0.05, 0.3))
        for shift in rng.uniform(-0.03, 1.03, (self.tries, 2)) * SIDE:
            moved = shapely.affinity.translate(hull, *shift)
            if self.free.contains(moved) and not shapely.dwithin(self.taken, moved, clearance).any():
                if touching and self.taken:
                    apart = shapely.distance(moved, self.taken)
                    start, end = shapely.get_coordinates(shapely.shortest_line(moved, self.taken[apart.argmin()]))
                    shift = shift + (end - start) * (1 - clearance / apart.min())
                self.taken.append(shapely.affinity.translate(hull, *shift))
                shapely.prepare(self.taken[-1])
                return shift
        return None


def lay_clutter(rng: np.random.Generator, room: Room) -> list[Slab]:
    slabs = []
    for _ in range(rng.choice([0, 1, 2, 3], p=[0.4, 0.35, 0.15, 0.1])):
        make = list(_CLUTTER)[rng.choice(len(_CLUTTER), p=list(_CLUTTER.values()))]
        picture, is_coin = make(rng), make is cards.coin
        length = room.size * (log_uniform(rng, 0.3, 0.9) if is_coin else log_uniform(rng, 0.8, 3.4))
        slabs += lay_card(rng, room, picture, length, is_coin)
    return slabs


def lay_card(rng: np.random.Generator, room: Room, picture: Image, length: float, round_: bool = False) -> list[Slab]:
    """Empty if there is no room for it."""
    angle = rng.integers(4) * np.pi / 2 + rng.normal(0, rng.choice([0.0, 0.03, 0.4]))
    card = cards.lay_card(rng, picture, np.zeros(2), length / picture.shape[1], angle, round_)
    if (shift := room.find(card.outline)) is None:
        return []
    paint = cv2.convertScaleAbs(card.paint, alpha=rng.uniform(0.7, 1.08), beta=often(rng, 0.5, 3, 30))
    finish = Finish(curvature=often(rng, 0.3, 0.02, 0.15), gloss=often(rng, 0.15, 0.1, 0.5))
    to_photo = translation(*shift) @ card.to_photo
    return [replace(card, paint=paint, to_photo=to_photo, outline=card.outline + shift, finish=finish)]
