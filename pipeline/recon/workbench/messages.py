"""What the server tells the page. A pose is [cos, sin, x, y], from a fragment's own frame to a plane."""

import hashlib
import math
from typing import Any, TypeAlias

import numpy as np
import shapely

from recon.actions.upkeep.wording import describe, local_time
from recon.arrays import Matrix, Points
from recon.core.constraints import Constraints
from recon.core.fragment import Fragment
from recon.geometry.polylines import diameter, stretch
from recon.geometry.poses import Pose
from recon.geometry.transforms import apply
from recon.layout import Draft, Layout, Suggestion
from recon.project import PhotoRecord
from recon.project.decisions import Decision
from recon.review.answered import Answered
from recon.review.changes import Changes
from recon.review.fits import Fit
from recon.review.queue import Question
from recon.review.shapes import Shapes

Json: TypeAlias = dict[str, Any]
_DETAIL = 1 / 200  # of a diameter
_MOST_PICTURED = 40


def pose(value: Pose) -> list[float]:
    return [round(part, 7) for number in value for part in (number.real, number.imag)]


def turn_of(transform: Matrix | None) -> float:
    """That which makes a sighting lie like the other; a back, like the other turned over from left to right."""
    if transform is None:
        return 0.0
    linear = transform[:2, :2] * ([[-1], [1]] if np.linalg.det(transform) < 0 else 1)
    return round(math.atan2(linear[1, 0] - linear[0, 1], linear[0, 0] + linear[1, 1]), 3)


def fragment(one: Fragment, shapes: Shapes) -> Json:
    outline, size = apply(shapes.to_local[one.id], one.outline), shapes.diameter[one.id]
    sides = [stretch(outline, side.start, side.end) for side in one.sides] or [stretch(outline, 0, 0)]
    return {
        **{
            name: getattr(one, name)
            for name in ("id", "source", "digest", "inventory", "context", "note", "flags", "folder", "lot")
        },
        "sightings": [
            {"id": s.id, "back": s.back, "turn": turn_of(s.to_source)} for s in one.sightings or [one.in_use]
        ],
        "diameter": size,
        "reach": shapes.reach[one.id],
        "pixels": math.ceil(2 * shapes.reach[one.id] * shapes.plane.px_per_unit(one)),
        "sides": [_simplified(side, size) for side in sides],
    }


def photo(one: PhotoRecord) -> Json:
    objects = [
        {
            "id": found.id,
            "aside": found.set_aside,
            "flags": found.flags,
            "outline": _simplified(found.outline, diameter(found.outline)),
        }
        for found in one.objects
    ]
    return {"key": one.key, "source": one.source, "size": one.size, "version": one.content[:16], "objects": objects}


def table(now: Answered, layout: Layout, shapes: Shapes, constraints: Constraints, shown: set[str]) -> Json:
    excluded = sorted({exclusion.fragment for exclusion in constraints.excluded})
    members = sorted(map(sorted, now.groups.subsets()), key=lambda ids: (-len(ids), ids[0] in excluded, ids[0]))
    groups = [[[name, pose(now.poses[name])] for name in ids] for ids in members if shown.intersection(ids)]
    in_place = [one for one in layout.joins if one.a in shapes and one.b in shapes and not one.doubtful]
    return {
        "groups": groups,
        "arrangement_version": hashlib.sha256(ascii((shapes.version, groups)).encode()).hexdigest()[:16],
        "bodies": [sorted(body) for body in now.bodies.subsets() if len(body) > 1],
        "unsupported": [[j.a, j.b] for j in in_place if not j.in_loop and not now.bodies.connected(j.a, j.b)],
        "group_numbers": {name: layout.placements[name].group for name in sorted(shown & layout.placements.keys())},
        "excluded": excluded,
        "edges": [[e.fragment, apply(shapes.to_local[e.fragment], e.stretch).tolist()] for e in constraints.edges],
        "ups": [[up.fragment, apply(shapes.to_local[up.fragment], up.arrow).tolist()] for up in constraints.ups],
    }


def draft(one: Draft, shapes: Shapes) -> Json:
    groups = Layout("", one.placements, ()).groups.values()
    return {
        "lot": one.lot,
        "groups": [[[name, pose(shapes.pose(name, one.placements[name].transform))] for name in ids] for ids in groups],
        "joins": [_join(join) for join in one.joins],
    }


def question(one: Question) -> Json:
    return _join(one.suggestion) | {
        **{name: getattr(one.suggestion, name) for name in ("evidence", "seam_length", "gap", "share")},
        **{name: getattr(one, name) for name in ("reason", "put_off")},
        "pose": pose(one.pose),
    }


def decision(one: Decision) -> Json:
    plain = {name: getattr(one, name) for name in ("number", "kind", "ids", "applies", "author", "note", "status")}
    return plain | {"text": describe(one), "time": local_time(one)}


def decision_scene(one: Decision, shapes: Shapes) -> Json:
    """The fragments as the decision has them, or else in a row."""
    members = [member for member in one.present if member.id in shapes][:_MOST_PICTURED]
    if one.kind in ("accept", "reject", "maybe", "lock"):
        first = members[0] if members else one.members[0]
        poses = [shapes.relative_pose(first.id, m.id, one.pair(first, m).transform) for m in members]
    else:
        reaches = np.array([1.1 * shapes.reach[member.id] for member in members])
        poses = [Pose(shift=complex(x)) for x in 2 * reaches.cumsum() - reaches]
    line = apply(shapes.to_local[members[0].id], one.stretch).tolist() if members and one.stretch is not None else None
    return {"poses": [[member.id, pose(at)] for member, at in zip(members, poses, strict=True)], "line": line}


def fit(one: Fit) -> Json:
    placed = {"id": one.fragment, "pose": pose(one.pose), "against": one.against}
    return placed | {"probability": one.probability, "seams": one.seams}


def solved(outcome: Changes) -> Json:
    return {
        "made": [_join(join) for join in outcome.made],
        "broken": [_join(join) for join in outcome.broken],
        "changed": sorted({name for join in outcome.made + outcome.broken for name in (join.a, join.b)})
        if outcome.before.placements
        else [],
        "before": _counts(outcome.before),
        "after": _counts(outcome.after),
        "stopped_early": outcome.after.stopped_early,
    }


def _join(one: Suggestion) -> Json:
    return {
        "a": one.a,
        "b": one.b,
        "probability": float(one.probability),
        "accepted": bool(one.accepted),
        "doubtful": bool(one.doubtful),
    }


def _counts(layout: Layout) -> Json:
    sizes = [len(members) for members in layout.groups.values()]
    return {
        "joins": len(layout.joins),
        "doubtful": sum(join.doubtful for join in layout.joins),
        "groups": len(sizes) - sizes.count(1),
        "alone": sizes.count(1),
        "placed": sum(place.chosen for place in layout.places),
    }


def _simplified(line: Points, size: float) -> list[list[float]]:
    return list(np.round(shapely.get_coordinates(shapely.LineString(line).simplify(size * _DETAIL)), 2).tolist())
