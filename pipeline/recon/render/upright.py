"""Turns each group so that it lies square in its pictures."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from recon.arrays import Matrix, Points
from recon.core.constraints import WayUp
from recon.core.fragment import Fragment
from recon.geometry.polylines import diameter
from recon.geometry.poses import as_complex
from recon.geometry.transforms import apply, rotation, translation
from recon.layout import Layout, Placement
from recon.render.draw.scene import scenes_of
from recon.render.draw.shelves import shelved_corners

_SQUARE = np.radians(3)
_RULED_SHARE, _LEAST_RULED = 0.4, 0.8  # of the length of all straight edges; in diameters of a fragment


def turn_upright(layout: Layout, fragments: Sequence[Fragment], ups: Sequence[WayUp] = ()) -> Layout:
    """The same layout, with each group level and its corner at the origin.

    Ruled lines give the level, or else the smallest rectangle round the group. Unless the expert has said which way
    is up, the least turn is taken, and doing it twice changes nothing.
    """
    named = {fragment.id: fragment for fragment in fragments}
    drafts = [replace(one, placements=_spread(_levelled(one.placements, named, ups), named)) for one in layout.drafts]
    return replace(layout, placements=_levelled(layout.placements, named, ups), drafts=tuple(drafts))


def _levelled(
    placements: dict[str, Placement], named: dict[str, Fragment], ups: Sequence[WayUp]
) -> dict[str, Placement]:
    ways: dict[int, complex] = defaultdict(complex)
    for up in ups:
        if placed := placements.get(up.fragment):
            foot, head = as_complex(apply(placed.transform, up.arrow))
            ways[placed.group] += (head - foot) / abs(head - foot)
    motions = {}
    for group, names in Layout("", placements, ()).groups.items():
        if len(names) > 1 or group in ways:
            points = np.vstack([apply(placements[name].transform, named[name].outline) for name in names])
            ruled = _ruled_angle([(named[name], placements[name].transform) for name in names])
            turn = rotation(_turn(ruled, points, ways.get(group, 0j)))
            motions[group] = translation(*-apply(turn, points).min(axis=0)) @ turn
    return _moved(placements, motions)


def _moved(placements: dict[str, Placement], motions: dict[int, Matrix]) -> dict[str, Placement]:
    return {
        name: Placement(old.group, motions[old.group] @ old.transform) if old.group in motions else old
        for name, old in placements.items()
    }


def _turn(ruled: float | None, points: Points, up: complex) -> float:
    wanted = -math.pi / 2 - float(np.angle(up)) if up else 0.0
    if ruled is None and up:
        return wanted
    level = (
        math.radians(cv2.minAreaRect((points - points.mean(axis=0)).astype(np.float32))[2]) if ruled is None else ruled
    )
    return wanted - ((level + wanted + math.pi / 4) % (math.pi / 2) - math.pi / 4)


def _ruled_angle(placed: Sequence[tuple[Fragment, Matrix]]) -> float | None:
    """Up to quarter turns, where many of a group's straight edges agree on it."""
    headings, lengths = [np.empty(0, complex)], [np.empty(0)]
    for fragment, transform in placed:
        if fragment.ornament:
            edges = fragment.ornament.edges[fragment.ornament.edges["curvature"] == 0]
            across, down, _ = (transform @ np.linalg.inv(fragment.to_cutout))[:, 0]
            headings.append(edges["heading"] * complex(across, down) / math.hypot(across, down))
            lengths.append(edges["length"] / diameter(fragment.cutout_outline))
    fourfold, weights = np.concatenate(headings) ** 4, np.concatenate(lengths)
    longest = fourfold[np.argsort(-weights, kind="stable")[:100]]
    votes = weights * (abs(np.angle(fourfold / longest[:, None])) < 4 * _SQUARE)
    if not votes.size or votes.sum(axis=1).max() < max(_LEAST_RULED, _RULED_SHARE * weights.sum()):
        return None
    return float(np.angle(votes[votes.sum(axis=1).argmax()] @ fourfold)) / 4


def _spread(placements: dict[str, Placement], named: dict[str, Fragment]) -> dict[str, Placement]:
    """With the groups side by side."""
    scenes = scenes_of(Layout("", placements, ()), [named[name] for name in placements])
    corners = shelved_corners(scenes, 0.3)
    return _moved(placements, {s.group: translation(*at - s.corner) for s, at in zip(scenes, corners, strict=True)})
