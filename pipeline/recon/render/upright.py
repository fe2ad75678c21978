"""Turns each group so that it lies square in its pictures."""

import math
from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from recon.arrays import Matrix, Points
from recon.fragment import Fragment
from recon.geometry.transforms import apply, rotation, translation
from recon.layout import Layout, Placement


def turn_upright(layout: Layout, fragments: Sequence[Fragment]) -> Layout:
    """The same layout, with the smallest rectangle round each group level and its corner at the origin.

    Nothing tells which side was the top, so the least turn is taken, and doing it twice changes nothing.
    """
    outlines = {fragment.id: fragment.outline for fragment in fragments}
    motions = {
        group: _levelling(np.vstack([apply(layout.placements[name].transform, outlines[name]) for name in names]))
        for group, names in layout.groups.items()
        if len(names) > 1
    }
    placements = {
        name: Placement(old.group, motions[old.group] @ old.transform) if old.group in motions else old
        for name, old in layout.placements.items()
    }
    return replace(layout, placements=placements)


def _levelling(points: Points) -> Matrix:
    degrees = cv2.minAreaRect((points - points.mean(axis=0)).astype(np.float32))[2]
    turn = rotation(-math.radians((degrees + 45) % 90 - 45))
    return translation(*-apply(turn, points).min(axis=0)) @ turn
