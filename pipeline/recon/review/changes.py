"""What solving again has changed."""

from collections.abc import Iterator
from dataclasses import dataclass

from recon.layout import Layout, Suggestion
from recon.review.shapes import Shapes


@dataclass(frozen=True)
class Changes:
    before: Layout
    after: Layout
    made: list[Suggestion]
    broken: list[Suggestion]


def changes(before: Layout, after: Layout, shapes: Shapes) -> Changes:
    return Changes(
        before, after, made=list(_not_in(before, after, shapes)), broken=list(_not_in(after, before, shapes))
    )


def _not_in(other: Layout, layout: Layout, shapes: Shapes) -> Iterator[Suggestion]:
    """The joins of `layout` whose two fragments lie apart, or otherwise, in `other`."""
    unmoved = {
        name
        for name, placed in layout.placements.items()
        if name in other.placements and placed.transform.tobytes() == other.placements[name].transform.tobytes()
    }
    for join in layout.joins:
        a, b = other.placements.get(join.a), other.placements.get(join.b)
        if a is None or b is None or a.group != b.group or join.a not in shapes or join.b not in shapes:
            yield join
            continue
        if join.a in unmoved and join.b in unmoved:
            continue
        there = shapes.pose(join.a, a.transform).inverse() @ shapes.pose(join.b, b.transform)
        if not shapes.same_position(there, shapes.relative_pose(join.a, join.b, join.transform)):
            yield join
