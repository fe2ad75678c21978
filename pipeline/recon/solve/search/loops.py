"""What matches do together: two that share a body may overlap, leave a sliver, or close a loop with a third."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from recon.arrays import Array
from recon.solve.clingo.propagator import Link
from recon.solve.fit.arrangement import Arrangement, in_order, same_positions
from recon.solve.fit.group_pose import contact_buffer, meet_unfitted
from recon.solve.fit.matches import Matches, joined_up
from recon.solve.score.prices import Prices
from recon.solve.search.offers import Offers

_SLIVER, _WORTH_OFFERING = -1.0, 0.5  # what the seams between two matches are worth
_MOST_CLOSING_ERROR = 0.1  # spans
_LONGEST_LOOP = 12  # matches


@dataclass(frozen=True, eq=False)
class Together:
    matches: Matches  # those given, then the ones that they imply
    conflicts: Array  # rows of two matches
    slivers: list[tuple[int, int, float]]  # two matches, and the log-odds against the seam that they would make
    loops: list[tuple[int, ...]]  # of matches, in rising order


def relate(
    offers: Offers, prices: Prices, bodies: Arrangement, matches: Matches, margins: Array, present: Array
) -> Together:
    """`margins` are the matches' log-odds, less the threshold. Of two that are `present` all is known already."""
    first, second, ends, motions = _two_steps(bodies, matches, present)
    same = ends[:, 0] == ends[:, 1]
    rivals, (first, second, ends, motions) = np.column_stack([first, second])[same], (
        column[~same] for column in (first, second, ends, motions)
    )  # fmt: skip
    shapes, likely = offers.bank.shapes, margins[first] + margins[second] > offers.parameters.loop_reach
    placed = shapes, bodies.turn, bodies.shift, *bodies.members(len(shapes.radius))
    counts, seams = meet_unfitted(*placed, ends, motions, likely, contact_buffer())
    conflicts = np.vstack([rivals, np.column_stack([first, second])[counts < 0]])

    owner, seams = np.repeat(np.arange(len(counts)), np.maximum(counts, 0)), in_order(seams)
    own, theirs = same_positions(seams, matches.ties, _MOST_CLOSING_ERROR)
    closing = np.full(len(counts), -1)
    closing[owner[own][::-1]] = matches.owner[theirs][::-1]
    new = closing[owner] < 0
    rows, leads, numbers = np.unique(owner[new], return_index=True, return_inverse=True)
    implied = Matches(seams[new][leads], offers.fitter.reader.read(seams[new]), numbers)
    worth = implied.summed(prices.worth(implied.ties) - 99 * offers.constraints.forbidden(shapes, implied.ties))
    bad = worth < _SLIVER
    slivers = list(zip(first[rows[bad]].tolist(), second[rows[bad]].tolist(), (-worth[bad]).tolist(), strict=True))
    good = worth > _WORTH_OFFERING
    implied, rows = implied.picked(good), rows[good]
    own, theirs = same_positions(implied.lead, implied.lead, _MOST_CLOSING_ERROR)
    earliest = np.arange(len(implied))
    np.minimum.at(earliest, own, theirs)
    distinct, numbers = np.unique(earliest, return_inverse=True)
    closing[rows] = len(matches) + numbers
    loops = np.unique(np.sort(np.column_stack([first, second, closing])[closing >= 0], axis=1), axis=0)
    return Together(joined_up(matches, implied.picked(distinct)), conflicts, slivers, list(map(tuple, loops.tolist())))


def _two_steps(bodies: Arrangement, matches: Matches, present: Array) -> tuple[Array, Array, Array, Array]:
    """For each two matches that share a body: their numbers, their other two groups, and the motion between those."""
    groups, (turn, shift) = matches.groups(bodies), bodies.motions(matches.lead)
    shared, outer = np.append(groups["a"], groups["b"]), np.append(groups["b"], groups["a"])
    turn, shift = np.append(turn, np.conj(turn)), np.append(shift, -np.conj(turn) * shift)  # outer to shared
    one, other = np.nonzero(np.triu((shared[:, None] == shared) & ~np.outer(*[np.tile(present, 2)] * 2), 1))
    back = np.conj(turn[one])
    motions = np.column_stack([back * turn[other], back * (shift[other] - shift[one])])
    return one % len(matches), other % len(matches), np.column_stack([outer[one], outer[other]]), motions


def long_loops(links: list[Link], present: Array) -> list[tuple[int, ...]]:
    """The shortest loop that each of the `present` matches closes with earlier ones. One layout has them all."""
    around: dict[int, list[tuple[int, int]]] = defaultdict(list)
    loops = []
    for number in present.tolist():
        a, b, _ = links[number]
        ways: dict[int, tuple[int, ...]] = {a: ()}
        for body in (reached := [a]):
            for other, link in around[body] if len(ways[body]) < _LONGEST_LOOP and b not in ways else ():
                if other not in ways:
                    ways[other] = (*ways[body], link)
                    reached.append(other)
        if b in ways:
            loops.append((*sorted(ways[b]), number))
        around[a].append((b, number))
        around[b].append((a, number))
    return loops
