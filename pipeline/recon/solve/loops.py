"""Loops of three: two matches that share a group, and make a further seam between the other two."""

from dataclasses import dataclass, replace

import numpy as np

from recon.arrays import Array
from recon.geometry.poses import Pose
from recon.match.compiled import kernel
from recon.match.contour import FINE
from recon.match.rim import Shapes
from recon.solve.arrangement import Arrangement
from recon.solve.matches import Fitter, Matches, joined_up

_JUNCTION = 0.25  # two seams whose ends are this close may meet


@dataclass(frozen=True, eq=False)
class Loops:
    first: Array  # matches
    second: Array
    joint: Matches  # for each loop, the second match's outer group set against both groups of the first
    closing: Array  # masks the seams of `joint` that neither match has


def find_loops(fitter: Fitter, layout: Arrangement, matches: Matches, trials: Array, partners: Array) -> Loops:
    """Suppose each trial match true in turn, and fit beside it the partners that end where one of its seams ends."""
    shapes, partners = fitter.bank.shapes, partners if len(trials) else partners[:0]
    order, first = layout.members()
    ends, bounds = _seam_ends(shapes, layout, matches.seams), matches.bounds()
    groups = np.column_stack([matches.a, matches.b])
    touching: dict[int, list[int]] = {}
    for partner in partners.tolist():
        for group in groups[partner].tolist():
            touching.setdefault(group, []).append(partner)
    by_lead = {key: index for index, key in enumerate(_lead_keys(matches.lead))}
    supposed = replace(layout, group=layout.group.copy(), turn=layout.turn.copy(), shift=layout.shift.copy())
    found = [matches.only(np.zeros(len(matches), bool))]
    firsts, seconds, closing = [np.empty(0, int)], [np.empty(0, int)], [np.empty(0, bool)]
    for trial in trials.tolist():
        a, b = groups[trial].tolist()
        near = np.array(sorted({*touching.get(a, ()), *touching.get(b, ())}), int)
        near = near[_meeting(ends, bounds, groups, trial, near)]
        if not len(near):
            continue
        moved, motion = order[first[b] : first[b + 1]], Pose(matches.turn[trial], matches.shift[trial])
        supposed.group[moved] = a
        supposed.turn[moved], supposed.shift[moved] = motion.turn * layout.turn[moved], motion.move(layout.shift[moved])
        joint = fitter.follow(supposed, matches.lead[near])
        supposed.group[moved], supposed.turn[moved], supposed.shift[moved] = b, layout.turn[moved], layout.shift[moved]
        second = np.array([by_lead[key] for key in _lead_keys(joint.lead)], int)
        across = np.sort([layout.group[joint.seams["a"]], layout.group[joint.seams["b"]]], axis=0).T
        new = (across != groups[second[joint.owner]]).any(axis=1)
        closed = joint.any_seam(new) & joint.any_seam(~new)
        found.append(joint.only(closed))
        firsts.append(np.full(closed.sum(), trial))
        seconds.append(second[closed])
        closing.append(new[closed[joint.owner]])
    return Loops(
        np.concatenate(firsts), np.concatenate(seconds), fitter.scored(joined_up(found)), np.concatenate(closing)
    )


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
