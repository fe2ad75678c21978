"""The rounds in which places are chosen. Each round's answer suggests places for the neighbours, and bars rivals."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from recon.arrays import Array
from recon.errors import ContradictionError, ReconError
from recon.geometry.poses import Pose
from recon.match.contact import SEAM
from recon.reference.wall import PicturedWall
from recon.solve.clingo.choosing import UnsatisfiableError
from recon.solve.fit.arrangement import Arrangement
from recon.solve.fit.contacts import neighbours, pair_keys, with_all_seams
from recon.solve.fit.refine import refine
from recon.solve.grow.constraints import tilted
from recon.solve.grow.grower import Grower
from recon.solve.places.problem import Problem, Seams
from recon.solve.places.relations import relate, rivalry
from recon.solve.places.spots import PlaceWord, Spot, Spots
from recon.solve.ranking import CERTAIN, rank

_MOST_ROUNDS = 6
_FAINTEST_SEAM = -3.5


@dataclass(frozen=True, eq=False)
class Placed:
    layout: Arrangement
    spots: Sequence[Spot] = ()
    odds: Array = field(default_factory=lambda: np.empty(0))
    chosen: Array = field(default_factory=lambda: np.empty(0, bool))
    instances: Sequence[str] = ()


def place_on_walls(
    grower: Grower, layout: Arrangement, walls: Sequence[PicturedWall], names: Sequence[str], span: float,
    words: Sequence[PlaceWord], rules: str,
) -> Placed:  # fmt: skip
    """`names` are the walls', quoted. Raises ContradictionError where accepted places cannot all hold."""
    seams, usable = _seams(grower, layout), np.ones(len(layout.group), bool)
    usable[[fragment for _, fragment in grower.constraints.excluded]] = False
    spots = Spots(walls, seams.rows[seams.sure], usable, words)
    spots.add_searched(layout.group)
    taken: set[Spot] = set()
    for number in range(_MOST_ROUNDS):
        grower.progress("Choosing places", number, _MOST_ROUNDS)
        offered = _upright(grower, spots.all)
        if not offered:
            return Placed(layout)
        relations = relate(grower.bank.shapes, offered, seams.rows, seams.sure, grower.constraints)
        choice = np.array([walls[spot.wall].choice for spot in offered])
        against = choice + rivalry(offered, relations, choice, np.array([spot in taken for spot in offered]))
        problem = Problem(grower, names, span, seams, offered, relations, against + grower.threshold)
        try:
            joined, chosen, instances = problem.solve(rules)
        except UnsatisfiableError as error:
            raise _unsatisfiable([number for number in error.decisions if number]) from None
        before, taken = taken, {offered[number] for number in np.flatnonzero(chosen).tolist()}
        if before == taken or grower.deadline.passed():
            break
        _suggest_neighbours(spots, seams, sorted(taken - before, key=offered.index))
    odds = _odds(problem, against, joined, chosen)
    return Placed(_laid_out(problem, layout, joined, chosen, odds), offered, odds, chosen, instances)


def _seams(grower: Grower, layout: Arrangement) -> Seams:
    """The pins, the layout's other joins, and the doubtful seams that might be joins."""
    ranking, pins = rank(grower, layout), grower.constraints.pins
    pinned = np.isin(pair_keys(ranking.seams["a"], ranking.seams["b"]), pair_keys(pins["a"], pins["b"]))
    ranking = ranking.picked(~pinned & (ranking.joined | (ranking.odds > _FAINTEST_SEAM)))
    return Seams(
        np.concatenate([pins, ranking.seams], dtype=SEAM),
        np.r_[np.full(len(pins), CERTAIN), ranking.odds],
        np.r_[np.ones(len(pins), bool), ranking.joined],
        np.r_[grower.constraints.pin_decisions, np.full(len(ranking.odds), -1)].astype(int),
    )


def _upright(grower: Grower, spots: Sequence[Spot]) -> list[Spot]:
    """A picture is taken to hang the right way up."""
    ups = {fragment: up for _, fragment, up in grower.constraints.ups}
    return [spot for spot in spots if spot.decision or not tilted(spot.pose.turn * ups.get(spot.fragment, 0), -1j)]


def _suggest_neighbours(spots: Spots, seams: Seams, newly: Sequence[Spot]) -> None:
    placed = {spot.fragment: spot for spot in newly}
    for a, b, turn, shift in seams.rows[~seams.sure][["a", "b", "turn", "shift"]].tolist():
        for own, other, pose in ((a, b, Pose(turn, shift)), (b, a, Pose(turn, shift).inverse())):
            if own in placed and other not in placed:
                spots.add_beside(placed[own], other, pose)


def _odds(problem: Problem, against: Array, joined: Array, chosen: Array) -> Array:
    """A place is as sure as its own evidence makes it, or as the surest chain of seams to a sure place."""
    spots, spread, seams = problem.spots, problem.relations.spread, problem.seams
    support = np.array([spot.support for spot in spots])
    odds = support - against
    together = np.bincount(spread, np.where(chosen == chosen[spread], support, 0))[spread] - against
    order = np.lexsort((-support, ~chosen, spread))
    leaders = order[np.unique(spread[order], return_index=True)[1]]
    odds[leaders] = np.maximum(odds[leaders], together[leaders])
    odds[[bool(spot.decision) for spot in spots]] = np.inf
    s, p, q = problem.relations.links.T
    s, p, q = np.array([np.r_[s, s], np.r_[p, q], np.r_[q, p]])
    s, p, q = np.array([s, p, q])[:, (chosen[p] | seams.sure[s]) & (joined[s] | ~chosen[q])]
    for _ in range(len(spots)):
        before = odds.copy()
        np.maximum.at(odds, q, np.minimum(odds[p], seams.odds[s] + support[q]))
        if np.array_equal(before, odds):
            break
    # What the solver has turned down cannot be likelier than the threshold, or than being wrong about what it chose.
    firmest = np.full(len(problem.grower.names), -np.inf)
    owner = np.array([spot.fragment for spot in spots])
    firmest[owner[chosen]] = odds[chosen]
    return np.where(chosen, odds, np.minimum(odds, np.minimum(problem.grower.threshold - 0.01, -firmest[owner])))


def _laid_out(problem: Problem, layout: Arrangement, joined: Array, chosen: Array, odds: Array) -> Arrangement:
    """Placed fragments lie as the picture has them, and those that then touch are joined."""
    grower, seams, count = problem.grower, problem.seams, len(layout.group)
    shapes, pins = grower.bank.shapes, grower.constraints.pins
    rows = seams.rows[joined & (seams.decisions < 0)]
    parted = seams.rows[seams.sure & ~joined]
    kept = ~np.isin(pair_keys(layout.joins["a"], layout.joins["b"]), pair_keys(parted["a"], parted["b"]))
    group, turn, shift, firmness = layout.group.copy(), layout.turn.copy(), layout.shift.copy(), np.full(count, np.nan)
    for number in np.flatnonzero(chosen).tolist():
        spot = problem.spots[number]
        group[spot.fragment], (turn[spot.fragment], shift[spot.fragment]) = count + spot.wall, spot.pose
        firmness[spot.fragment] = min(odds[number], CERTAIN)
    on_walls = replace(layout, group=group, turn=turn, shift=shift)
    kept &= on_walls.holds(layout.joins, 0.3)
    new = rows[~np.isin(pair_keys(rows["a"], rows["b"]), pair_keys(layout.joins["a"], layout.joins["b"])[kept])]
    joins = np.concatenate([layout.joins[kept], new], dtype=SEAM)
    on_walls = replace(on_walls, joins=joins, odds=np.r_[layout.odds[kept], np.full(len(new), -np.inf)])
    near = neighbours(shapes, on_walls, count + np.arange(len(problem.walls)))
    on_walls = with_all_seams(grower.fitter, on_walls, near[~grower.constraints.forbidden(shapes, near)])
    vouched = np.minimum(firmness[on_walls.joins["a"]], firmness[on_walls.joins["b"]])
    done = replace(on_walls, odds=np.fmax(on_walls.odds, vouched)).keeping(np.ones(len(vouched), bool), pins)
    return refine(shapes, done, pins, done.group[pins["a"][~np.isnan(firmness[pins["a"]])]])


def _unsatisfiable(decisions: list[int]) -> ReconError:
    if not decisions:
        return ReconError(
            "No choice of places satisfies your rules.", "A rule can demand only a place that is suggested."
        )
    return ContradictionError(
        f"Decisions {', '.join(map(str, decisions))} cannot all hold on the picture: two fragments would overlap, "
        "or a join or one of your rules would break.",
        "`recon decide list` shows them. Undo one with `recon decide undo NUMBER`; nothing has been lost.",
        tuple(decisions),
    )
