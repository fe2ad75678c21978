"""Turning candidate seams into matches between groups, with the further seams that those make."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from recon.arrays import Array
from recon.match.align import reversed_seams
from recon.match.bank import Bank
from recon.solve.fit.arrangement import Arrangement, in_order, is_among, pair_keys
from recon.solve.fit.group_pose import contact_buffer, follow_leads
from recon.solve.fit.matches import Matches, joined_up
from recon.solve.fit.reading import SeamReader, Spread

_LARGE_PAIR, _FEW_LEADS = 10_000, 8  # the product of two groups' sizes, and the leads followed beyond it
_PAIRS_A_TASK = 64
_CALLS_REMEMBERED = 6
_ODD_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
# Groups that give: the score of a lead that may vouch for another, where both have so many fragments, and elsewhere.
_PLAUSIBLE, _FEWEST_BENDING, _CONVINCING = -6.0, 3, 2.0
_MOST_VOTING, _MOST_MEETINGS = 400, 4  # leads between two groups, and the poses taken from them
_GIVE, _GIVE_PER_SPAN, _MOST_BEND = 0.15, 0.08, 0.25  # spans, and radians


class Fitter:
    """Remembers its last fits by a fingerprint of the two groups and their leads, since most outlast a round."""

    def __init__(self, bank: Bank, spread: Spread = map) -> None:
        self.bank, self.spread, self.reader = bank, spread, SeamReader(bank, spread)
        # For each call: the prints of the pairs of groups, their matches, and the print that each of those is for.
        self._calls: deque[tuple[Array, Matches, Array]] = deque(maxlen=_CALLS_REMEMBERED)

    def follow(self, layout: Arrangement, leads: Array) -> Matches:
        """The matches that these candidates, given best first, lead to. They come sorted by their two groups."""
        leads = _by_pair(layout, leads)
        pairs, firsts, pair_of_lead = np.unique(_pairs(layout, leads), return_index=True, return_inverse=True)
        prints = np.add.reduceat(_prints(layout, leads), firsts)
        parts, unknown = [], np.ones(len(pairs), bool)
        for tried, matches, of_match in reversed(self._calls):
            parts.append(matches.picked(np.isin(of_match, prints[unknown])))
            unknown &= ~np.isin(prints, tried)
        changed = leads[unknown[pair_of_lead]]
        fresh = self.read(self.fit(layout, changed))
        matches = joined_up(*parts, fresh, _giving(layout, changed, fresh))
        matches = matches.picked(np.argsort(_pairs(layout, matches.lead), kind="stable"))
        self._calls.append((prints, matches, prints[np.searchsorted(pairs, _pairs(layout, matches.lead))]))
        return matches

    def fit(self, layout: Arrangement, leads: Array) -> Matches:
        """Matches whose seams are measured, but not yet read."""
        leads = _by_pair(layout, leads)
        # Two large groups are costly to fit, and a rigid meeting of them is among their best few leads.
        sizes = np.bincount(layout.group)[layout.group]
        leads = leads[(sizes[leads["a"]] * sizes[leads["b"]] < _LARGE_PAIR) | (_ranks(layout, leads) < _FEW_LEADS)]
        cuts = np.unique(_pairs(layout, leads), return_index=True)[1][_PAIRS_A_TASK::_PAIRS_A_TASK]
        fit = partial(self._fit, layout, layout.members(len(self.bank.gaps)))
        return joined_up(*self.spread(fit, np.split(leads, cuts)))

    def read(self, matches: Matches) -> Matches:
        return replace(matches, ties=self.reader.read(matches.ties))

    def _fit(self, layout: Arrangement, members: tuple[Array, Array], leads: Array) -> Matches:
        followed, motions, seams, counts = follow_leads(
            self.bank.shapes, layout.turn, layout.shift, layout.group, *members, leads, contact_buffer()
        )
        leads, (turn, shift) = leads[followed], motions.T
        a, b, back = leads["a"], leads["b"], np.conj(layout.turn[leads["a"]])
        leads["turn"] = back * turn * layout.turn[b]
        leads["shift"] = back * (turn * layout.shift[b] + shift - layout.shift[a])
        return Matches(leads, seams, np.repeat(np.arange(len(counts)), counts))


def _giving(layout: Arrangement, leads: Array, rigid: Matches) -> Matches:
    """Where several plausible leads roughly agree, and no rigid fit has them all, the groups must bend to meet.

    Photos of a wrinkled cloth bend a large group, and one false fragment or a tip of mortar can stand in its way.
    """
    sizes = np.bincount(layout.group)[layout.group]
    can_bend = np.minimum(sizes[leads["a"]], sizes[leads["b"]]) >= _FEWEST_BENDING
    leads = leads[leads["score"] > np.where(can_bend, _PLAUSIBLE, _CONVINCING)]
    leads = leads[_ranks(layout, leads) < _MOST_VOTING]
    _, first, count = np.unique(_pairs(layout, leads), return_index=True, return_counts=True)
    found = []
    for own in (leads[k : k + n] for k, n in zip(first, count, strict=True) if n > 1):
        for anchor, seams in islice(_meetings(layout, own), _MOST_MEETINGS):
            if rigid.summed(is_among(rigid.ties, seams)).max(initial=0) < len(seams):
                found.append(Matches(anchor, seams, np.zeros(len(seams), int)))
    return joined_up(*found)


def _meetings(layout: Arrangement, leads: Array) -> Iterator[tuple[Array, Array]]:
    """Of leads between two groups: one that others roughly agree with, and their seams. The best supported first."""
    (turn, shift), centres = layout.motions(leads), layout.shift[leads["b"]]
    moved = turn[:, None] * centres + shift[:, None]  # by each lead, each lead's fragment
    agree = abs(moved - moved.diagonal()) < _GIVE + _GIVE_PER_SPAN * abs(centres - centres[:, None])
    agree &= (abs(turn - turn[:, None]) < _MOST_BEND) & (pair_keys(leads) != pair_keys(leads)[:, None])
    votes = leads["score"] - _PLAUSIBLE
    while agree.any():
        anchor = int((agree @ votes + votes * agree.any(axis=1)).argmax())
        rows = np.append(anchor, np.flatnonzero(agree[anchor]))
        seams, agree[rows], agree[:, rows] = in_order(leads[rows]), False, False
        yield leads[[anchor]], seams[np.sort(np.unique(pair_keys(seams), return_index=True)[1])]


def _pairs(layout: Arrangement, leads: Array) -> Array:
    return pair_keys({end: layout.group[leads[end]] for end in "ab"})


def _by_pair(layout: Arrangement, leads: Array) -> Array:
    """Sorted by their two groups, the lower one first."""
    leads = leads.copy()
    backwards = layout.group[leads["a"]] > layout.group[leads["b"]]
    leads[backwards] = reversed_seams(leads[backwards])
    return leads[np.argsort(_pairs(layout, leads), kind="stable")]


def _ranks(layout: Arrangement, leads: Array) -> Array:
    """Of sorted leads, each among those of its two groups."""
    pairs = _pairs(layout, leads)
    return np.arange(len(pairs)) - np.searchsorted(pairs, pairs)


def _prints(layout: Arrangement, leads: Array) -> Array:
    """A number for each lead, which changes when it does, or the ties of either of its groups."""
    groups, ties = np.zeros(len(layout.group), np.uint64), layout.ties
    np.add.at(groups, layout.group, _mixed(np.arange(len(groups))))
    np.add.at(groups, layout.group[ties["a"]], _mixed(ties["a"], ties["b"], np.round(ties["shift"].real, 1)))
    own = _mixed(leads["a"], leads["b"], leads["shift"].real)
    return _mixed(own, groups[layout.group[leads["a"]]], groups[layout.group[leads["b"]]])


def _mixed(*columns: Array) -> Array:
    state = np.ones(len(columns[0]), np.uint64)
    for column in columns:
        state ^= (column + 0.0).view(np.uint64) if column.dtype.kind == "f" else column.astype(np.uint64)
        for _ in range(2):
            state = (state ^ state >> np.uint64(32)) * _ODD_MULTIPLIER
    return state
