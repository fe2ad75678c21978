"""Loops of three: two matches that share a group, and make a further seam between the other two."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from recon.arrays import Array
from recon.geometry.poses import Pose
from recon.match.bank import Shapes
from recon.match.contour import FINE
from recon.running.compiled import kernel
from recon.solve.fit.arrangement import Arrangement
from recon.solve.fit.fingerprints import lead_prints
from recon.solve.fit.fitter import Fitter
from recon.solve.fit.matches import Matches, joined_up

_JUNCTION = 0.25  # two seams whose ends are this close may meet


@dataclass(frozen=True, eq=False)
class Loops:
    first: Array  # matches
    second: Array
    joint: Matches  # for each loop, the second match's outer group set against both groups of the first
    closing: Array  # masks the seams of `joint` that neither match has


class _Closed(NamedTuple):
    """The loops of one trial."""

    joint: Matches
    partners: Array  # for each, its place among the partners that were tried
    closing: Array


class LoopFinder:
    """Remembers each trial for as long as its groups and its partners stay as they are."""

    def __init__(self, fitter: Fitter) -> None:
        self._fitter = fitter
        self._known: dict[bytes, _Closed | None] = {}

    def find(self, layout: Arrangement, matches: Matches, trials: Array, partners: Array) -> Loops:
        """Suppose each trial match true, and fit beside it the partners that end where one of its seams ends."""
        nobody = np.empty(0, int)
        if not len(trials):
            return Loops(nobody, nobody, Matches.none(), np.empty(0, bool))
        prints = lead_prints(layout, matches.lead)
        cases = {
            prints[trial].tobytes() + prints[near].tobytes(): (trial, near)
            for trial, near in _neighbouring(self._fitter.bank.shapes, layout, matches, trials, partners)
        }
        new = [key for key in cases if key not in self._known]
        tried = self._fitter.spread(partial(self._try, layout, matches), (cases[key] for key in new))
        self._known = {key: self._known.get(key) for key in cases} | dict(zip(new, tried, strict=True))
        found = [(*cases[key], closed) for key, closed in self._known.items() if closed]
        return Loops(
            np.concatenate([nobody, *(np.full(len(closed.joint), trial) for trial, _, closed in found)]),
            np.concatenate([nobody, *(near[closed.partners] for _, near, closed in found)]),
            self._fitter.scored(joined_up([Matches.none(), *(closed.joint for _, _, closed in found)])),
            np.concatenate([np.empty(0, bool), *(closed.closing for _, _, closed in found)]),
        )

    def _try(self, layout: Arrangement, matches: Matches, case: tuple[int, Array]) -> _Closed | None:
        trial, near = case
        moved, motion = layout.group == matches.b[trial], Pose(matches.turn[trial], matches.shift[trial])
        supposed = replace(layout, group=layout.group.copy(), turn=layout.turn.copy(), shift=layout.shift.copy())
        supposed.group[moved] = matches.a[trial]
        supposed.turn[moved], supposed.shift[moved] = motion.turn * layout.turn[moved], motion.move(layout.shift[moved])
        joint = self._fitter.follow(supposed, matches.lead[near])
        places = {key: place for place, key in enumerate(_lead_keys(matches.lead[near]))}
        partners = np.array([places[key] for key in _lead_keys(joint.lead)], int)
        second = near[partners[joint.owner]]
        across = np.sort([layout.group[joint.seams["a"]], layout.group[joint.seams["b"]]], axis=0)
        new = (across != [matches.a[second], matches.b[second]]).any(axis=0)
        closed = joint.any_seam(new) & joint.any_seam(~new)
        return _Closed(joint.only(closed), partners[closed], new[closed[joint.owner]]) if closed.any() else None


def _neighbouring(
    shapes: Shapes, layout: Arrangement, matches: Matches, trials: Array, partners: Array
) -> Iterator[tuple[int, Array]]:
    """Each trial that any partners may meet at a junction, and those partners."""
    ends, bounds = _seam_ends(shapes, layout, matches.seams), matches.bounds()
    groups = np.column_stack([matches.a, matches.b])
    order = np.argsort(groups[partners].ravel(), kind="stable")
    first = np.searchsorted(groups[partners].ravel()[order], np.arange(len(layout.group) + 1))
    touching = partners[order // 2]
    for trial in trials.tolist():
        near = np.concatenate([touching[first[group] : first[group + 1]] for group in groups[trial]])
        near = np.sort(near[_meeting(ends, bounds, groups, trial, near)])
        if len(near):
            yield trial, near


def _lead_keys(leads: Array) -> list[tuple[int, int, float]]:
    """The same for a seam and its reverse."""
    low, high = np.sort([leads["a"], leads["b"]], axis=0).tolist()
    return list(zip(low, high, (leads["turn"].real + leads["score"]).tolist(), strict=True))


def _seam_ends(shapes: Shapes, layout: Arrangement, seams: Array) -> Array:
    """(seams, side, end): where each seam begins and ends, in the plane of the group on that side."""
    ends = np.empty((len(seams), 2, 2), complex)
    for side, name in enumerate("ab"):
        fragment = seams[name]
        for end in range(2):
            sample = (seams[f"{name}_from"] + end * seams[f"{name}_length"]) % np.diff(shapes.start)[fragment]
            point = shapes.points[FINE * (shapes.start[fragment] + sample)]
            ends[:, side, end] = layout.turn[fragment] * point + layout.shift[fragment]
    return ends


@kernel
def _meeting(ends: Array, bounds: Array, groups: Array, trial: int, others: Array) -> Array:
    meets = np.zeros(len(others), np.bool_)
    for index, other in enumerate(others):
        for side in range(2):
            for their_side in range(2):
                shared = groups[trial, side] == groups[other, their_side]
                if shared and groups[trial, 1 - side] != groups[other, 1 - their_side]:
                    for own in ends[bounds[trial] : bounds[trial + 1], side]:
                        for theirs in ends[bounds[other] : bounds[other + 1], their_side]:
                            meets[index] |= min(abs(own[0] - theirs[1]), abs(own[1] - theirs[0])) < _JUNCTION
    return meets
