"""What might fit against a fragment or into a gap, as the fragments lie on the light table."""

from dataclasses import dataclass

import shapely

from recon.core.constraints import Constraints
from recon.geometry.poses import Pose
from recon.layout import Layout
from recon.review.answered import Refusals
from recon.review.shapes import Placed, Shapes

MOST_FITS = 8
_MOST_CHECKED = 80


@dataclass(eq=False)
class Fit:
    fragment: str
    pose: Pose  # on the table
    against: str
    probability: float  # of the best of the suggestions that put it there
    seams: int = 1
    miss: float = 1.0  # the chance that all of those are false


def fits(layout: Layout, shapes: Shapes, constraints: Constraints, around: Placed, target: str | complex) -> list[Fit]:
    """Fragments that have room among those `around`, and join the `target` fragment or cover the `target` point."""
    rejected = Refusals(shapes, constraints)
    available = shapes.fragments.keys() - {exclusion.fragment for exclusion in constraints.excluded}
    anchors = available & around.keys() & ({target} if isinstance(target, str) else available)
    found: list[Fit] = []
    for one in layout.suggestions:
        for anchor, partner in ((one.a, one.b), (one.b, one.a)):
            if anchor not in anchors or partner not in available:
                continue
            relative = shapes.relative_pose(one.a, one.b, one.transform)
            if rejected.holds(one.a, one.b, relative):
                continue
            pose = around[anchor] @ (relative if anchor == one.a else relative.inverse())
            if isinstance(target, str) or _covers(shapes, partner, pose, target):
                _count(found, shapes, Fit(partner, pose, anchor, one.probability, miss=1 - one.probability))
    found.sort(key=lambda fit: fit.miss)
    return [fit for fit in found[:_MOST_CHECKED] if _has_room(shapes, around, fit)][:MOST_FITS]


def _count(found: list[Fit], shapes: Shapes, fit: Fit) -> None:
    for known in found:
        if known.fragment == fit.fragment and shapes.same_place(fit.pose, known.pose):
            if known.against != fit.against:
                known.seams += 1
                known.miss *= fit.miss
            return
    found.append(fit)


def _covers(shapes: Shapes, name: str, pose: Pose, point: complex) -> bool:
    if abs(point - pose.shift) > shapes.reach[name]:
        return False
    return bool(shapely.contains_xy(shapes.polygon(name, pose), point.real, point.imag))


def _has_room(shapes: Shapes, around: Placed, fit: Fit) -> bool:
    if fit.fragment in around and shapes.same_place(fit.pose, around[fit.fragment]):
        return False
    others = {name: pose for name, pose in around.items() if name not in (fit.fragment, fit.against)}
    return not any(shapes.overlaps(others, {fit.fragment: fit.pose}))
