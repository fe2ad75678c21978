"""Answers that stand against strong evidence. They hold all the same, but a slip should be noticed at once."""

from collections.abc import Sequence

from recon.layout import Layout, Suggestion
from recon.project.decisions import Decision
from recon.review.answered import Answered, Refusals
from recon.review.shapes import Shapes

_STRONG = 0.98  # probability
_OF_POSITIONS = ("accept", "lock", "reject", "never")


def second_thoughts(
    layout: Layout, shapes: Shapes, now: Answered, refused: Refusals, decisions: Sequence[Decision]
) -> dict[Decision, str]:
    """In words, for each of the `decisions` that undoes a strong join. They are those since the layout was made."""
    thoughts: dict[Decision, str] = {}
    excluded = {one.ids[0] for one in decisions if one.kind == "exclude"}  # their joins go on purpose
    for join in (one for one in layout.joins if one.a in shapes and one.b in shapes and _is_strong(one)):
        a, b, pose = join.a, join.b, shapes.relative_pose(join.a, join.b, join.transform)
        is_there = now.groups.connected(a, b) and shapes.same_position(pose, now.between(a, b))
        if (is_there and not refused.holds(a, b, pose)) or excluded & {a, b}:
            continue
        named = {a, b} if is_there else {*now.groups.subset(a), *now.groups.subset(b)}
        near = [one for one in decisions if named & {*one.ids}]
        blamed = max(near, key=lambda one: (len({a, b} & {*one.ids}), one.number), default=None)
        if blamed and blamed.kind in _OF_POSITIONS and (blamed not in thoughts or {a, b} == {*blamed.ids}):
            why = "a loop of other joins supports it" if join.in_loop else f"it is more than {_STRONG:.0%} likely"
            pair = " and ".join(shapes.fragments[name].label for name in (a, b))
            thoughts[blamed] = f"It stands against strong evidence: it undoes the join of {pair}, though {why}."
    return thoughts


def _is_strong(join: Suggestion) -> bool:
    return not (join.accepted or join.doubtful) and (join.in_loop or join.probability > _STRONG)
