"""Putting the expert's decisions to clingo: it places the accepted pairs, or names the decisions that conflict."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from recon.arrays import Array
from recon.errors import ContradictionError
from recon.geometry.poses import SAME_POSITION, Pose, pose_distance
from recon.match.align import polish
from recon.match.bank import Shapes
from recon.match.contact import intrusion
from recon.match.stretches import share_free
from recon.solve.clingo import facts
from recon.solve.clingo.choosing import UnsatisfiableError, choose
from recon.solve.clingo.propagator import GeometryPropagator, Link, grown, links_of
from recon.solve.fit.arrangement import Arrangement, components, contact_length, is_place, no_ties, pair_keys
from recon.solve.fit.contacts import neighbours, touching, with_ties
from recon.solve.fit.refine import refine
from recon.solve.given.constraints import NumberedConstraints

# An expert's word is doubted only for gross faults: accepted poses are rough, and drift along a chain.
_LOOP_TOLERANCE, _DEPTH_ALLOWED = 0.45, 0.06  # spans
_SUNK, _MOST_INTRUSION, _MOST_EASED = 0.015, 0.1, 0.35  # of the smaller fragment's area
_GIVE, _MOST_GIVE = 0.01, 0.08  # spans by which an accepted pose should, and may, move so that all of them fit together
_LOOSE_CHAIN = 0.035  # spans of usual gap along a chain of accepted joins, from which its far end is uncertain
_CLOSING = 8  # samples of contact
_EASINGS = 6


@dataclass(frozen=True, eq=False)
class Pinned:
    layout: Arrangement  # the accepted pairs alone
    constraints: NumberedConstraints  # with the pins eased, and less the rejections that have given way
    facts: str = ""  # that clingo was given
    overruled: tuple[int, ...] = ()  # those rejections


class _DecidedSpace:
    """The nodes, then a marker for each rejection, which rides on node a and clashes with b at that pose."""

    def __init__(self, shapes: Shapes, nodes: int, bans: Array) -> None:
        self._shapes, self._bans, self._nodes = shapes, bans, nodes
        self.radii = np.concatenate([shapes.radius, np.zeros(nodes - len(shapes.radius)), abs(bans["shift"]) + 1])

    def closes(self, link: Link, implied: Pose) -> bool:
        return bool(pose_distance(*np.array([*link.pose, *implied])) < _LOOP_TOLERANCE)

    def clash(self, a: int, b: int, pose: Pose) -> bool:
        if max(a, b) < len(self._shapes.radius):
            return bool(intrusion(self._shapes, a, b, *pose, _DEPTH_ALLOWED) > _MOST_INTRUSION)
        if max(a, b) < self._nodes:
            return min(a, b) >= len(self._shapes.radius)  # two pictures
        if a < b:
            a, b, pose = b, a, pose.inverse()
        ban = self._bans[a - self._nodes]
        return bool(b == ban["b"] and pose_distance(ban["turn"], ban["shift"], *np.array(pose)) < SAME_POSITION / 2)


def chained(count: int, pins: Array) -> Arrangement:
    """Each node where the first of the pins that reach it put it."""
    turn, shift = np.array(list(map(grown(links_of(pins), count).pose, range(count)))).T
    return Arrangement(components(count, pins), turn, shift, no_ties())


def place_pins(shapes: Shapes, names: Sequence[str], constraints: NumberedConstraints) -> Pinned:
    """`names` are those of all the nodes. Raises ContradictionError."""
    count = len(names)
    if not len(constraints.pins):
        return Pinned(Arrangement.scattered(count), constraints)
    pins = eased(shapes, count, constraints.pins)
    layout = chained(count, pins)
    gives_way = _overruled(shapes, layout, constraints)
    overruled = tuple(np.array(constraints.ban_decisions, int)[gives_way].tolist())
    constraints = replace(constraints.only_bans(~gives_way), pins=pins)
    text = _check(shapes, names, constraints)
    for pair in constraints.at_odds(layout)[:1]:
        holding = np.array(constraints.pin_decisions)[layout.group[pins["a"]] == layout.group[pair[0]]]
        raise _contradiction(
            sorted({*holding.tolist(), *(number for number, one, _ in constraints.ups if one in pair)})
        )
    return Pinned(layout, constraints, text, overruled)


def eased(shapes: Shapes, count: int, pins: Array) -> Array:
    """The pins, each moved a little so that their loops close and no rims overlap; where a little is enough."""
    layout = chained(count, pins)
    groups = np.unique(layout.group[pins["a"]])
    layout = refine(shapes, layout, pins, groups, _GIVE)
    for again in range(_EASINGS):
        near = neighbours(shapes, layout, groups)
        near = near[~np.isin(pair_keys(near), pair_keys(pins))]
        sunk = near[(near["overlap"] > _SUNK) & (near["overlap"] < _MOST_EASED)]
        # The seams that a chain of pins brings about close its loops, and so take out its drift.
        implied = no_ties() if again else near[(near["overlap"] <= _SUNK) & (contact_length(near) >= _CLOSING)]
        if not len(sunk) + len(implied):
            break
        polish(shapes, sunk, 0.1)
        polish(shapes, implied, 0.02)
        layout = refine(shapes, with_ties(layout, touching(np.append(sunk, implied))), pins, groups, _GIVE)
    forced = np.isin(layout.group[pins["a"]], layout.group[pins["a"][~layout.holds(pins, _MOST_GIVE)]])
    return np.where(forced, pins, layout.as_placed(pins))


def _overruled(shapes: Shapes, layout: Arrangement, constraints: NumberedConstraints) -> Array:
    """Masks the rejections of a position that accepted joins imply, where one of those is the later word.

    So too where the joins are worn: each may then be right, and the position at the end of their chain still be off.
    """
    forest, implied = grown(links_of(constraints.pins), len(layout.group)), layout.holds(constraints.bans)
    for row in np.flatnonzero(implied).tolist():
        path = forest.path(*constraints.bans[["a", "b"]][row].tolist())
        is_later = max(constraints.pin_decisions[link] for link in path) > constraints.ban_decisions[row]
        is_loose = len(path) > 1 and len(path) * np.median(shapes.gaps) > _LOOSE_CHAIN
        implied[row] = (is_later or is_loose) and constraints.ban_decisions[row] > 0
    return implied


def _check(shapes: Shapes, names: Sequence[str], constraints: NumberedConstraints) -> str:
    """Returns the facts that clingo found an answer to."""
    count, pins = len(names), constraints.pins
    links = links_of(pins) + [Link(int(a), count + k, Pose()) for k, a in enumerate(constraints.bans["a"])]
    demands = [*constraints.pin_decisions, *constraints.ban_decisions]
    limits = [number for kind in (constraints.excluded, constraints.edges, constraints.never) for number, *_ in kind]
    decisions = sorted({*demands, *limits})
    bodies = [*names, *(f"rejection({decision})" for decision in constraints.ban_decisions)]
    ends = np.array([link[:2] for link in links]).T
    lines = [
        *(f"decision({decision})." for decision in decisions),
        *facts.match_facts(bodies, ends[0], ends[1], np.ones(len(links))),
        *facts.rim_facts(shapes.start, _middle_halves(pins), np.arange(len(pins))),
        *(f"demands({decision},{number})." for number, decision in enumerate(demands)),
        *_forbidding(shapes, constraints),
    ]
    text, space = "\n".join(lines), _DecidedSpace(shapes, count, constraints.bans)
    try:
        choose(text, GeometryPropagator(links, space), decisions=decisions)
    except UnsatisfiableError as error:
        raise _contradiction(error.decisions, _overlap(shapes, names, constraints, error.decisions)) from None
    return text


def _overlap(shapes: Shapes, names: Sequence[str], constraints: NumberedConstraints, decisions: list[int]) -> str:
    """Two fragments that these decisions lay on one another, if that is their fault."""
    pins = constraints.pins[np.isin(constraints.pin_decisions, decisions)]
    layout, space = chained(len(names), pins), _DecidedSpace(shapes, len(names), no_ties())
    for a, b in combinations(np.union1d(pins["a"], pins["b"][~is_place(pins)]).tolist(), 2):
        pose = layout.pose(a).inverse() @ layout.pose(b)
        near = abs(pose.shift) < space.radii[a] + space.radii[b]
        if layout.group[a] == layout.group[b] and near and space.clash(a, b, pose):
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


def _middle_halves(seams: Array) -> Array:
    halves = seams.copy()
    for side in "ab":
        halves[f"{side}_from"] += seams[f"{side}_length"] // 4
        halves[f"{side}_length"] = np.where(seams[f"{side}_length"] >= 12, seams[f"{side}_length"] // 2, 0)
    return halves


def _forbidding(shapes: Shapes, constraints: NumberedConstraints) -> Iterator[str]:
    pins = constraints.pins
    ruled_out = [
        (decision, (pins["a"] == fragment) | (pins["b"] == fragment)) for decision, fragment in constraints.excluded
    ]
    ruled_out += [(never[0], NumberedConstraints(never=[never]).never_joined(pins)) for never in constraints.never]
    for edge in constraints.edges:
        usable = NumberedConstraints(edges=[edge]).usable_rim(shapes.start)
        ruled_out.append((edge[0], (contact_length(pins) >= 8) & (share_free(shapes.start, pins, usable) < 0.5)))
    for decision, mask in ruled_out:
        yield from (f"forbids({decision},{number})." for number in np.flatnonzero(mask))


def conform(shapes: Shapes, layout: Arrangement, pinned: Pinned) -> tuple[Arrangement, Array]:
    """Take a layout apart where it goes against the decisions. Also masks the nodes that were set anew."""
    pins, alone = pinned.constraints.pins, pinned.layout
    unmet = pins[~layout.holds(pins, SAME_POSITION)]
    broken, fragments = np.isin(alone.group, alone.group[unmet["a"]]), len(shapes.radius)
    joins, disputed = layout.joins, np.union1d(unmet["a"], unmet["b"])
    beside = joins[np.isin(joins["a"], disputed) | np.isin(joins["b"], disputed)]
    offences = pinned.constraints.offences(shapes, layout).ravel()
    lifted = np.concatenate([np.flatnonzero(broken), beside["a"], beside["b"], offences[offences < fragments]])
    layout = layout.without(lifted, pins)
    return layout.patched(alone, broken), np.isin(np.arange(len(broken)), lifted)
