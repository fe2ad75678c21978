"""One call to clingo: a few dozen bodies, the matches among them, and all that a worker needs to choose."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from recon.arrays import Array
from recon.match.search import ranked_within
from recon.solve.clingo import facts
from recon.solve.clingo.choosing import Choice, Effort, UnofferedError, UnsatisfiableError, choose
from recon.solve.clingo.propagator import GeometryPropagator, Link
from recon.solve.fit.arrangement import Arrangement, components, is_place
from recon.solve.fit.contacts import with_ties
from recon.solve.fit.matches import Matches
from recon.solve.parameters import Parameters
from recon.solve.score.prices import Prices
from recon.solve.score.walls import WallRules
from recon.solve.search.loops import long_loops, relate
from recon.solve.search.offers import Offers
from recon.solve.search.space import GroupSpace, WallPropagator

OwnRules = Callable[[Array], str]  # the user's rules, with the facts of these fragments


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    matches: Matches  # the heaviest first, but for those that others imply
    margins: Array  # what each adds to the score, as a merge
    price: float  # of a merge
    links: list[Link]
    space: GroupSpace
    bodies: list[str]  # their names, quoted
    loops: list[tuple[int, ...]]
    conflicts: list[list[int]]
    slivers: list[tuple[int, int, float]]
    walls: WallRules
    covered: dict[str, int]  # the fragments that the wall rules cover, by their quoted names
    other_facts: str  # all but the weights of the matches
    rules: str = ""
    effort: Effort = Effort()  # noqa: RUF009

    @property
    def facts(self) -> str:
        ends = np.array([link[:2] for link in self.links]).T
        return "\n".join([*facts.match_facts(self.bodies, ends[0], ends[1], self.margins), self.other_facts])

    @property
    def could_pay(self) -> bool:
        """Whether any choice may beat that of nothing. A loop counts as paying where it nearly does alone."""
        return self.margins.max() > 0 or any(
            self.margins[list(loop)].sum() + 1.3 * self.price > 0 for loop in self.loops
        )

    def propagator(self) -> GeometryPropagator:
        return WallPropagator(self.links, self.space, self.walls, self.covered)


def solve(neighbourhood: Neighbourhood) -> Choice | None:
    """For any worker."""
    try:
        return choose(neighbourhood.facts, neighbourhood.propagator(), neighbourhood.effort, rules=neighbourhood.rules)
    except (UnsatisfiableError, UnofferedError):  # the user's rules may make sense only of the whole layout
        return choose(neighbourhood.facts, neighbourhood.propagator(), neighbourhood.effort)


def partition(
    bodies: Arrangement, matches: Matches, priority: Array, whole: Array, roomy: Array, parameters: Parameters
) -> Iterator[Array]:
    """For each neighbourhood, the indices of its matches, the likeliest first. No two share a body.

    Bodies gather along the likeliest matches. A group has room for as many more as it is `roomy`. What the matches
    masked as `whole` connect is never parted, or clingo could not choose to leave it as it is.
    """
    offered = np.flatnonzero(priority > parameters.faintest_offer)
    offered = offered[np.lexsort((-priority[offered], ~whole[offered]))]
    a, b = (groups[offered] for groups in matches.groups(bodies).values())
    part: dict[int, list[int]] = {}
    for *ends, unparted in zip(a.tolist(), b.tolist(), whole[offered].tolist(), strict=True):
        one, other = sorted((part.setdefault(group, [group]) for group in ends), key=lambda own: -roomy[own[0]])
        room = min(parameters.bodies + roomy[one[0]], parameters.most_bodies)
        if one is not other and (unparted or len(one) + len(other) <= room):
            one += other
            part.update(dict.fromkeys(other, one))
    label_a, label_b = (np.array([part[group][0] for group in end.tolist()], int) for end in (a, b))
    inside = label_a == label_b
    inside[inside] = ranked_within({"a": a[inside], "b": b[inside]}, parameters.offers_for_each)
    inside |= whole[offered]
    for label in np.unique(label_a[inside]):
        yield offered[inside & (label_a == label)]


def pose_problem(
    offers: Offers, names: Sequence[str], walls: WallRules, prices: Prices, bodies: Arrangement, matches: Matches,
    margins: Array, threshold: float, present: Array, kept: Array,
) -> Neighbourhood:  # fmt: skip
    """`present` masks the matches that one layout has at once, and `kept` those of them to start from."""
    together, shapes = relate(offers, prices, bodies, matches, margins, present), offers.bank.shapes
    matches = together.matches
    margins = np.append(margins, prices.log_odds(matches)[len(margins) :] - threshold)
    groups = np.unique(list(matches.groups(bodies).values()))
    space = GroupSpace(shapes, bodies, groups, offers.constraints.group_ups(bodies))
    links, walls = space.offer(bodies, matches.lead), walls.among(np.concatenate(space.members))
    loops, price = sorted({*together.loops, *long_loops(links, np.flatnonzero(present))}), prices.merge + threshold
    seams = ~is_place(matches.ties)
    owner = matches.owner[seams]
    lines = [
        f"merge_price({facts.weight(price)}).",
        *(f"kept({number})." for number in np.flatnonzero(kept)),
        *facts.seam_facts(names, matches.ties[seams], owner),
        *facts.rim_facts(shapes.start, matches.ties[seams], owner, np.isin(owner, np.flatnonzero(present))),
        *place_facts(offers, names, bodies, matches),
        *(f"conflict({m},{n})." for m, n in together.conflicts.tolist()),
        *(f"sliver({m},{n},{facts.weight(cost)})." for m, n, cost in together.slivers),
        *(f"loop({k},{last}). on_loop({k},({';'.join(map(str, rest))}))." for k, (*rest, last) in enumerate(loops)),
        *walls.facts(names),
        *(
            f"held({names[a]},{names[b]})."
            for own in space.members
            for a, b in combinations(own[walls.covered[own]], 2)
        ),
    ]
    covered = {names[one]: one for one in np.flatnonzero(walls.covered).tolist()}
    named = [
        names[nodes[-1] if len(nodes) > len(own) else own[0]]
        for nodes, own in zip(space.nodes, space.members, strict=True)
    ]
    relations = loops, together.conflicts.tolist(), together.slivers
    effort = Effort(offers.parameters.proving_conflicts, offers.parameters.improving_conflicts)
    return Neighbourhood(
        matches, margins, price, links, space, named, *relations, walls, covered, "\n".join(lines), "", effort
    )


def place_facts(offers: Offers, names: Sequence[str], bodies: Arrangement, matches: Matches) -> Iterator[str]:
    pictures, circle, placed = offers.pictures, offers.lots.circle, is_place(matches.ties)
    if not placed.any():
        return
    rows = matches.ties[placed][["a", "b", "turn", "shift"]].tolist()
    for number, (fragment, node, turn, shift) in zip(matches.owner[placed].tolist(), rows, strict=True):
        at, picture = -shift / turn * pictures.span, pictures.names[node - pictures.first]
        yield f"place({number},{names[fragment]},{picture},{round(at.real)},{round(at.imag)})."
        if circle[fragment] >= 0:
            yield f"belongs({names[fragment]},{circle[fragment]})."
    under = pictures.node_under(bodies)[: pictures.first]
    for own, node in np.unique(np.column_stack([circle, under])[(circle >= 0) & (under >= 0)], axis=0).tolist():
        yield f"lies_on({own},{pictures.names[node - pictures.first]})."


def carry_out(bodies: Arrangement, choices: Sequence[tuple[Neighbourhood, Sequence[int]]]) -> Arrangement:
    """The bodies, moved together by the matches chosen in each neighbourhood. They are not yet settled."""
    turn, shift, made = bodies.turn.copy(), bodies.shift.copy(), [Matches.none()]
    for one, chosen in choices:
        for nodes, motion in zip(one.space.nodes, one.space.motions([one.links[k] for k in chosen]), strict=True):
            turn[nodes], shift[nodes] = motion.turn * turn[nodes], motion.move(shift[nodes])
        made.append(one.matches.picked(np.array(chosen, int)))
    turn /= abs(turn)  # each round composes turns of the last, so their rounding errors would multiply
    group = components(len(turn), *(matches.groups(bodies) for matches in made))[bodies.group]
    ties = np.concatenate([matches.ties for matches in made], dtype=bodies.ties.dtype)
    return with_ties(replace(bodies, group=group, turn=turn, shift=shift), ties)
