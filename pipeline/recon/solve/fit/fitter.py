"""Turning candidate seams into matches between groups, and scoring the further seams that those make."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from recon.arrays import Array
from recon.match.align import polish, reversed_seams
from recon.match.bank import Bank
from recon.match.contact import SEAM
from recon.match.filters import compare_sides
from recon.match.score.scorer import score_seams
from recon.solve.fit.arrangement import Arrangement, pose_distance
from recon.solve.fit.fingerprints import lead_prints
from recon.solve.fit.group_pose import contact_buffer, follow_leads
from recon.solve.fit.matches import Matches, joined_up

Spread = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]  # like `map`, on this computer's cores

_LARGE_PAIR, _FEW_LEADS = 10_000, 8  # the product of two groups' sizes, and the leads followed beyond it
_PAIRS_A_TASK = 64
_SEAMS_A_TASK = 256
_MOST_REMEMBERED = 400_000  # seams


class Fitter:
    """Remembers its fits and the seams it has scored, since most outlast a round."""

    def __init__(self, bank: Bank, spread: Spread = map) -> None:
        self.bank, self.spread = bank, spread
        self._fitted, self._print_of_match = Matches.none(), np.empty(0, np.uint64)
        self._pair_prints = np.empty(0, np.uint64)
        self.forget_scores()

    def forget_scores(self) -> None:
        """A remembered score stands for poses close by too, so it depends on the way to a layout. Fits do not."""
        self._scored = np.empty(0, SEAM)
        self._rows: dict[bytes, int] = {}

    def follow(self, layout: Arrangement, leads: Array) -> Matches:
        """Matches whose new seams are not yet scored. Leads come best first. Any thread may call this."""
        return self._fit(layout, layout.members(), _by_pair(layout, leads))

    def follow_all(self, layout: Arrangement, leads: Array) -> Matches:
        """As `follow`, but fitting only the pairs of groups that have changed since the last call."""
        leads = _by_pair(layout, leads)
        pairs, firsts, pair_of_lead = np.unique(_pairs(layout, leads), return_index=True, return_inverse=True)
        prints = np.add.reduceat(lead_prints(layout, leads), firsts)
        changed = leads[~np.isin(prints, self._pair_prints)[pair_of_lead]]
        cuts = np.unique(_pairs(layout, changed), return_index=True)[1][_PAIRS_A_TASK::_PAIRS_A_TASK]
        fresh = self.spread(partial(self._fit, layout, layout.members()), np.split(changed, cuts))
        matches = joined_up([self._fitted.only(np.isin(self._print_of_match, prints)), *fresh])
        self._fitted = matches.reordered(np.argsort(_pairs(layout, matches.lead), kind="stable"))
        self._pair_prints = prints
        self._print_of_match = prints[np.searchsorted(pairs, _pairs(layout, self._fitted.lead))]
        return self._fitted

    def _fit(self, layout: Arrangement, members: tuple[Array, Array], leads: Array) -> Matches:
        followed, motions, seams, counts = follow_leads(
            self.bank.shapes, layout.turn, layout.shift, layout.group, *members, leads, contact_buffer()
        )
        leads, owner = leads[followed], np.repeat(np.arange(len(counts)), counts)
        a, b = layout.group[leads["a"]], layout.group[leads["b"]]
        return Matches(a, b, motions[:, 0], motions[:, 1], leads, np.zeros(len(a)), seams, owner, np.zeros(len(seams)))

    def scored(self, matches: Matches) -> Matches:
        seams, lead = matches.seams.copy(), matches.lead[matches.owner]
        fresh = (seams["turn"] != lead["turn"]) | (seams["shift"] != lead["shift"])
        seams[fresh] = self.read(seams[fresh])
        strain = pose_distance(seams["turn"], seams["shift"], matches.seams["turn"], matches.seams["shift"])
        return replace(matches, seams=seams, strain=strain)

    def read(self, seams: Array) -> Array:
        """Measured seams, each allowed to settle on its own and then scored."""
        if len(self._scored) > _MOST_REMEMBERED:
            self.forget_scores()
        pose = np.column_stack([seams["turn"], seams["shift"]]).view(float)
        keys = [
            row.tobytes() for row in np.column_stack([seams["a"], seams["b"], np.round(pose * 100)]).astype(np.int32)
        ]
        unknown = {key: index for index, key in enumerate(keys) if key not in self._rows}
        new = np.split(seams[list(unknown.values())], range(_SEAMS_A_TASK, len(unknown), _SEAMS_A_TASK))
        self._rows.update(zip(unknown, range(len(self._scored), len(self._scored) + len(unknown)), strict=True))
        self._scored = np.concatenate([self._scored, *self.spread(self._score, new)], dtype=SEAM)
        return self._scored[[self._rows[key] for key in keys]]

    def _score(self, seams: Array) -> Array:
        shapes, surfaces = self.bank
        polish(shapes, seams, 0.02)
        compare_sides(shapes.start, surfaces.side_colours, surfaces.side_textures, seams)
        score_seams(self.bank, seams)
        return seams


def _pairs(layout: Arrangement, leads: Array) -> Array:
    return layout.group[leads["a"]].astype(np.int64) * len(layout.group) + layout.group[leads["b"]]


def _by_pair(layout: Arrangement, leads: Array) -> Array:
    """Sorted by their two groups, the lower one first.

    Two large groups are costly to fit, and a true meeting of them is among their best few leads; the rest go.
    """
    leads = leads.copy()
    backwards = layout.group[leads["a"]] > layout.group[leads["b"]]
    leads[backwards] = reversed_seams(leads[backwards])
    leads = leads[np.argsort(_pairs(layout, leads), kind="stable")]
    sizes, pairs = np.bincount(layout.group), _pairs(layout, leads)
    small = sizes[layout.group[leads["a"]]] * sizes[layout.group[leads["b"]]] < _LARGE_PAIR
    return leads[small | (np.arange(len(pairs)) - np.searchsorted(pairs, pairs) < _FEW_LEADS)]
