"""The sightings that recognition may compare, by number. Pixels and descriptors are fetched only when needed."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from recon.arrays import Array, Image, Matrix
from recon.core.fragment import CutoutLoader, Fragment
from recon.core.kinship import Kinship
from recon.identity.looks import Look
from recon.identity.paint import broad_colours


class Album:
    def __init__(
        self, names: Sequence[str], photos: Sequence[str], view: Callable[[str], Fragment], load_cutout: CutoutLoader
    ) -> None:
        """The eldest come first, and those of one photo together."""
        self.names, self.load_cutout = names, load_cutout
        self.number = {name: number for number, name in enumerate(names)}
        ranks = {photo: rank for rank, photo in enumerate(dict.fromkeys(photos))}
        self.photo = np.array([ranks[photo] for photo in photos], int)
        self.look: Callable[[int], Look] = lru_cache(2000)(lambda one: Look.of(view(names[one])))
        self.cutout: Callable[[int], Image] = lru_cache(4)(lambda one: load_cutout(self.look(one).view))
        self.colours: Callable[[int], tuple[Array, Matrix]] = lru_cache(1)(
            lambda one: broad_colours(self.look(one), self.cutout(one))
        )

    def kin(self, kinship: Kinship, one: int) -> list[int]:
        return [self.number[name] for name in kinship.kin(self.names[one]) if name in self.number]

    def __len__(self) -> int:
        return len(self.names)
