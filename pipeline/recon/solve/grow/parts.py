"""One round's choice: its matches split into parts that share no group, each put to clingo on its own."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from recon.arrays import Array
from recon.geometry.poses import Pose
from recon.match.bank import Shapes
from recon.match.contact import SEAM
from recon.solve.clingo.choosing import Choice
from recon.solve.clingo.propagator import Link
from recon.solve.fit.arrangement import Arrangement, components
from recon.solve.fit.contacts import pair_keys
from recon.solve.fit.matches import Matches
from recon.solve.grow import facts
from recon.solve.grow.loops import Loops
from recon.solve.grow.space import GroupSpace

# Groups in a part. Longer chains of poses drift until true loops fail to close; the next round joins the parts.
LARGEST_PART = 32


@dataclass(frozen=True, eq=False)
class Part:
    facts: str
    links: list[Link]
    space: GroupSpace
    margins: Array  # of its matches
    seams: Array
    owner: Array


Chooser = Callable[[Part], Choice | None]


def merge_round(
    shapes: Shapes,
    names: Sequence[str],
    layout: Arrangement,
    matches: Matches,
    loops: Loops,
    threshold: float,
    choose: Chooser,
    ups: Array,
) -> tuple[Arrangement, Array]:
    """The layout with the chosen matches made, and the numbers of those matches. `ups` is each group's way up."""
    margins, gains = matches.odds - threshold, loops.joint.odds - matches.odds[loops.second]
    worth = np.minimum(margins[loops.first] + loops.joint.odds - threshold, loops.joint.odds - threshold)
    useful = np.flatnonzero((worth > 0) & (gains > 0.5))
    priority = margins.copy()
    for match in (loops.first, loops.second):
        np.maximum.at(priority, match[useful], worth[useful])
    order, first = layout.members()
    taken: list[int] = []
    for inside in _parts(matches, priority):
        own = matches.only(inside)
        groups, ends = np.unique([own.a, own.b], return_inverse=True)
        members = [order[first[group] : first[group + 1]] for group in groups]
        space = GroupSpace(shapes, layout, members, ups[groups])
        rows = zip(*ends.reshape(2, -1).tolist(), own.turn.tolist(), own.shift.tolist(), strict=True)
        links = [space.link(a, b, Pose(*motion)) for a, b, *motion in rows]
        own_loops = useful[inside[loops.first[useful]] & inside[loops.second[useful]]]
        lines = [
            *facts.match_facts(names, own.a, own.b, margins[inside]),
            *facts.seam_facts(names, own.seams, own.owner),
            *facts.rim_facts("uses", shapes.start, own.seams, own.owner),
            *facts.loop_facts(shapes.start, loops, own_loops, np.cumsum(inside) - 1, gains),
        ]
        choice = choose(Part("\n".join(lines), links, space, margins[inside], own.seams, own.owner))
        if not choice or not choice.matches:
            continue
        odds = matches.odds.copy()
        for ends in (loops.first, loops.second):
            np.maximum.at(odds, ends[choice.loops], worth[choice.loops] + threshold)
        layout = with_matches(layout, replace(own, odds=odds[inside]), np.array(choice.matches), links, space, members)
        taken += np.flatnonzero(inside)[choice.matches].tolist()
    return layout, np.array(taken, int)


def with_matches(
    layout: Arrangement, matches: Matches, chosen: Array, links: Sequence[Link], space: GroupSpace,
    members: Sequence[Array],
) -> Arrangement:  # fmt: skip
    """With the `chosen` matches made. `members` are the fragments of each body of the space."""
    strongest_first = chosen[np.argsort(-matches.odds[chosen], kind="stable")]
    turn, shift = layout.turn.copy(), layout.shift.copy()
    for fragments, motion in zip(members, space.motions([links[number] for number in strongest_first]), strict=True):
        turn[fragments], shift[fragments] = motion.turn * turn[fragments], motion.move(shift[fragments])
    made = np.isin(matches.owner, chosen)
    joins = np.concatenate([layout.joins, matches.seams[made]], dtype=SEAM)
    distinct = np.sort(np.unique(pair_keys(joins["a"], joins["b"]), return_index=True)[1])
    group = components(len(turn), {"a": matches.a[chosen], "b": matches.b[chosen]})[layout.group]
    odds = np.concatenate([layout.odds, matches.odds[matches.owner[made]]])
    return Arrangement(group, turn, shift, joins[distinct], odds[distinct])


def _parts(matches: Matches, priority: Array) -> Iterator[Array]:
    """Masks of the matches worth offering. Groups gather along the strongest matches first."""
    offered = np.flatnonzero(priority > 0)
    part: dict[int, list[int]] = {}
    for index in offered[np.argsort(-priority[offered], kind="stable")]:
        one, other = (part.setdefault(group, [group]) for group in (int(matches.a[index]), int(matches.b[index])))
        if one is not other and len(one) + len(other) <= LARGEST_PART:
            one += other
            part.update(dict.fromkeys(other, one))
    label_a, label_b = (
        np.array([part[group][0] for group in end[offered].tolist()], int) for end in (matches.a, matches.b)
    )
    for label in np.unique(label_a[label_a == label_b]):
        inside = np.zeros(len(matches), bool)
        inside[offered[(label_a == label) & (label_b == label)]] = True
        yield inside
