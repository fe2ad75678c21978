"""A fragment's best places on one sheet, and what each is worth.

Nearly all of a fragment's best poses are wrong, so they show how well it fits by chance. A place counts by how far it
stands out from those, whatever the paint and the picture are like.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from recon.arrays import Array
from recon.reference.discs import search
from recon.reference.sheet import Sheet
from recon.reference.template import Template
from recon.running.workers import Workers

_ROUGH, _FINE, _KEPT = 80, 22, 8  # poses of each fragment that are aligned coarsely, then finely, and kept
_USUAL_TAIL = 0.11  # so few ranks give the tail only roughly
_CHANCE = slice(4, 20)  # the ranks that are taken to be chance
_SAME_PLACE = 0.15  # spans


@dataclass(frozen=True, eq=False)
class Places:
    fits: Array  # FIT rows, the best first
    chance: float  # the merit of the last rank that is taken to be chance
    tail: float  # each so much more is e times rarer
    slope: float  # of the fragment's paint

    def surprise(self, fits: Array) -> Array:
        """The log of how many times rarer each is than the best that chance would give."""
        return (fits["merit"] - self.chance) / self.tail - np.log(_CHANCE.stop)


def find_places(
    sheet: Sheet, templates: Sequence[Template | None], workers: Workers, is_late: Callable[[], bool] = bool,
    give: float = 0.012,
) -> Iterator[tuple[int, Places]]:  # fmt: skip
    """`give` is how much a fragment may stretch."""

    def refined(found: tuple[int, Array]) -> tuple[int, Places | None]:
        template = templates[found[0]]
        return found[0], _places(template, found[1], give) if template and not is_late() else None

    rough = search(sheet, templates, _ROUGH, workers, is_late)
    return ((number, places) for number, places in workers.map(refined, rough) if places)


def _places(template: Template, rough: Array, give: float) -> Places | None:
    fits, correlations = template.aligned(rough, coarsely=True, give=give)
    best = distinct(fits[np.argsort(-correlations, kind="stable")])[: _FINE // 3]
    fits = distinct(np.concatenate([best, _by_merit(template.compared(fits))]))[:_FINE]
    fits = distinct(_by_merit(template.compared(template.aligned(fits, coarsely=False, give=give)[0])))
    usual = fits["merit"][_CHANCE]
    if len(usual) < 4:
        return None
    tail, chance = np.polyfit(np.log(_CHANCE.stop / (np.arange(len(usual)) + _CHANCE.start + 1)), usual, 1)
    return Places(fits[:_KEPT], float(chance), float(np.sqrt(max(tail, 0.02) * _USUAL_TAIL)), template.slope)


def _by_merit(fits: Array) -> Array:
    return fits[np.argsort(-fits["merit"], kind="stable")]


def distinct(fits: Array) -> Array:
    apart = abs(fits["shift"] - fits["shift"][:, None]) + abs(fits["turn"] - fits["turn"][:, None]) / 2
    return fits[~np.tril(apart < _SAME_PLACE, -1).any(axis=1)]
