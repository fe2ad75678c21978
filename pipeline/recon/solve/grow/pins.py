"""Putting the expert's decisions to clingo: it places the accepted pairs, or names the decisions that conflict."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from recon.arrays import Array
from recon.errors import ContradictionError
from recon.geometry.poses import Pose
from recon.match.bank import Shapes
from recon.match.contact import intrusion
from recon.match.stretches import share_free
from recon.running.deadline import Deadline
from recon.solve.clingo.choosing import UnsatisfiableError, choose
from recon.solve.clingo.propagator import Link
from recon.solve.fit.arrangement import Arrangement, components, pose_distance
from recon.solve.grow import facts
from recon.solve.grow.constraints import SAME_JOIN, NumberedConstraints
from recon.solve.grow.space import placed_by

# An expert's word is doubted only for gross faults: accepted poses are rough, and drift along a chain.
_LOOP_TOLERANCE = 0.45
_DEPTH_ALLOWED = 0.06
_MOST_INTRUSION = 0.1
_HOLDS = 0.12


class _DecidedSpace:
    """The fragments, then a marker for each rejection, which rides on fragment a and clashes with b at that pose."""

    def __init__(self, shapes: Shapes, bans: Array) -> None:
        self._shapes, self._bans, self._count = shapes, bans, len(shapes.radius)
        self.radii = np.concatenate([shapes.radius, abs(bans["shift"])])

    def closes(self, link: Link, implied: Pose) -> bool:
        return bool(pose_distance(*np.array([*link.pose, *implied])) < _LOOP_TOLERANCE)

    def clash(self, a: int, b: int, pose: Pose) -> bool:
        if max(a, b) < self._count:
            return bool(intrusion(self._shapes, a, b, *pose, _DEPTH_ALLOWED) > _MOST_INTRUSION)
        if a < b:
            a, b, pose = b, a, pose.inverse()
        ban = self._bans[a - self._count]
        return bool(b == ban["b"] and pose_distance(ban["turn"], ban["shift"], *np.array(pose)) < SAME_JOIN / 2)


def place_pins(shapes: Shapes, names: Sequence[str], constraints: NumberedConstraints) -> tuple[Arrangement, str]:
    """The accepted pairs alone, and the facts that clingo was given. Raises ContradictionError."""
    count, pins = len(names), constraints.pins
    if not len(pins):
        return Arrangement.scattered(count), ""
    links = links_of(pins) + [Link(int(a), count + k, Pose()) for k, a in enumerate(constraints.bans["a"])]
    demands = [*constraints.pin_decisions, *constraints.ban_decisions]
    limits = [number for kind in (constraints.excluded, constraints.edges, constraints.never) for number, *_ in kind]
    decisions = sorted({*demands, *limits})
    bodies = [*names, *(f"rejection({decision})" for decision in constraints.ban_decisions)]
    ends = np.array([link[:2] for link in links]).T
    lines = [
        *(f"decision({decision})." for decision in decisions),
        *facts.match_facts(bodies, ends[0], ends[1], np.ones(len(links))),
        *facts.rim_facts("uses", shapes.start, _middle_halves(pins), np.arange(len(pins))),
        *(f"demands({decision},{number})." for number, decision in enumerate(demands)),
        *_forbidding(shapes, constraints),
    ]
    text = "\n".join(lines)
    try:
        choose(text, links, _DecidedSpace(shapes, constraints.bans), Deadline(), decisions)
    except UnsatisfiableError as error:
        raise _contradiction(error.decisions, _overlap(shapes, names, constraints, error.decisions)) from None
    turn, shift = np.array(placed_by(links[: len(pins)], count)).T
    pinned = replace(Arrangement.scattered(count), group=components(count, pins), turn=turn, shift=shift)
    for pair in constraints.at_odds(pinned)[:1]:
        holding = np.array(constraints.pin_decisions)[pinned.group[pins["a"]] == pinned.group[pair[0]]]
        raise _contradiction(
            sorted({*holding.tolist(), *(number for number, one, _ in constraints.ups if one in pair)})
        )
    return pinned, text


def _overlap(shapes: Shapes, names: Sequence[str], constraints: NumberedConstraints, decisions: list[int]) -> str:
    """Two fragments that these decisions lay on one another, if that is their fault."""
    pins = constraints.pins[np.isin(constraints.pin_decisions, decisions)]
    poses, group = placed_by(links_of(pins), len(names)), components(len(names), pins)
    space = _DecidedSpace(shapes, constraints.bans[:0])
    for a, b in combinations(np.union1d(pins["a"], pins["b"]).tolist(), 2):
        pose = poses[a].inverse() @ poses[b]
        if group[a] == group[b] and abs(pose.shift) < space.radii[a] + space.radii[b] and space.clash(a, b, pose):
            return f": {names[a]} and {names[b]} would overlap"
    return ""


def _contradiction(decisions: list[int], cause: str = "") -> ContradictionError:
    listed = ", ".join(map(str, decisions))
    return ContradictionError(
        f"Decisions {listed} cannot all hold{cause}."
        if len(decisions) > 1
        else f"Decision {listed} cannot hold{cause}.",
        "`recon decide list` shows them. Undo one with `recon decide undo NUMBER`; nothing has been lost.",
        tuple(decisions),
    )


def links_of(seams: Array) -> list[Link]:
    columns = (seams[name].tolist() for name in ("a", "b", "turn", "shift"))
    return [Link(a, b, Pose(turn, shift)) for a, b, turn, shift in zip(*columns, strict=True)]


def _middle_halves(seams: Array) -> Array:
    halves = seams.copy()
    for side in "ab":
        halves[f"{side}_from"] += seams[f"{side}_length"] // 4
        halves[f"{side}_length"] = np.where(seams[f"{side}_length"] >= 12, seams[f"{side}_length"] // 2, 0)
    return halves


def _forbidding(shapes: Shapes, constraints: NumberedConstraints) -> Iterator[str]:
    pins = constraints.pins
    touching = np.minimum(pins["a_length"], pins["b_length"]) >= 8
    ruled_out = [
        (decision, (pins["a"] == fragment) | (pins["b"] == fragment)) for decision, fragment in constraints.excluded
    ]
    ruled_out += [(never[0], NumberedConstraints(never=[never]).never_joined(pins)) for never in constraints.never]
    for edge in constraints.edges:
        usable = NumberedConstraints(edges=[edge]).usable_rim(shapes.start)
        ruled_out.append((edge[0], touching & (share_free(shapes.start, pins, usable) < 0.5)))
    for decision, mask in ruled_out:
        yield from (f"forbids({decision},{number})." for number in np.flatnonzero(mask))


def conform(
    shapes: Shapes, layout: Arrangement, pinned: Arrangement, constraints: NumberedConstraints
) -> tuple[Arrangement, Array]:
    """Take a layout apart where it goes against the decisions. Also returns the groups that were set anew."""
    pins = constraints.pins
    broken = np.isin(pinned.group, pinned.group[pins["a"][~layout.holds(pins, _HOLDS)]])
    a, b = layout.joins["a"], layout.joins["b"]
    unmet = pins[~layout.holds(pins, _HOLDS)]
    near_unmet = np.isin(a, [unmet["a"], unmet["b"]]) | np.isin(b, [unmet["a"], unmet["b"]])
    in_the_way = np.concatenate([a[near_unmet], b[near_unmet]])
    layout = layout.without(
        np.concatenate([np.flatnonzero(broken), in_the_way, constraints.offenders(shapes, layout)]), pins
    )
    stale = broken[layout.joins["a"]]
    layout = replace(
        layout,
        turn=np.where(broken, pinned.turn, layout.turn),
        shift=np.where(broken, pinned.shift, layout.shift),
        joins=layout.joins[~stale],
        odds=layout.odds[~stale],
    )
    return layout, np.unique(layout.group[broken])
