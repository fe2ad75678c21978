"""Which fragments are compared with which. A small field of choice makes each match in it likelier."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from recon.arrays import Array
from recon.match.plaster import Plaster
from recon.solve.fit.arrangement import components


@dataclass(frozen=True, eq=False)
class Lots:
    """A lot shares a folder or a context. A circle is what the expert says belongs together, in whatever lots."""

    names: tuple[str, ...]  # one, and empty, where the collection is not sorted
    lot: Array  # for each fragment
    circle: Array  # the circle's lowest fragment, or -1
    plaster: Plaster | None = None  # what the register says, which rules out some pairs of one lot too

    @classmethod
    def unsorted(cls, count: int) -> "Lots":
        return cls.named([""] * count)

    @classmethod
    def named(cls, labels: Sequence[str]) -> "Lots":
        numbers = {name: number for number, name in enumerate(sorted(set(labels)))}
        return cls(tuple(numbers), np.array([numbers[label] for label in labels], int), np.full(len(labels), -1))

    def with_circles(self, together: Sequence[Array]) -> "Lots":
        """Sets that share a fragment are one circle."""
        if not together:
            return self
        members = np.concatenate(together)
        circle = components(len(self.lot), {"a": members, "b": np.concatenate([0 * one + one[0] for one in together])})
        return replace(self, circle=np.where(np.isin(np.arange(len(circle)), members), circle, -1))

    @property
    def is_sorted(self) -> bool:
        return self.names != ("",)

    def lot_masks(self) -> list[Array]:
        return [self.lot == number for number in range(len(self.names))]

    def circle_masks(self) -> list[Array]:
        return [self.circle == number for number in np.unique(self.circle[self.circle >= 0])]

    def in_a_circle(self, seams: Array) -> Array:
        return (self.circle[seams["a"]] >= 0) & (self.circle[seams["a"]] == self.circle[seams["b"]])

    def compared(self, seams: Array) -> Array:
        allowed = self.plaster.allows(seams["a"], seams["b"], seams["turn"]) if self.plaster else True
        return (self.lot[seams["a"]] == self.lot[seams["b"]]) & allowed | self.in_a_circle(seams)

    def small(self, most: int, unsorted_too: bool) -> Array:
        """Masks the fragments of each circle and each sorted lot that has no more than so many."""
        in_lot = (np.bincount(self.lot)[self.lot] <= most) & (self.is_sorted or unsorted_too)
        return in_lot | (self.circle >= 0) & (np.bincount(self.circle + 1)[self.circle + 1] <= most)
