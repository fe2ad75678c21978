"""Leads between two sets of open rim, from a much deeper search than a whole collection can afford."""

from functools import partial

import numpy as np

from recon.arrays import Array
from recon.match.align import align_seeds
from recon.match.bank import Bank
from recon.match.contact import SEAM
from recon.match.corners import fill_corners, open_corners
from recon.match.filters import sift
from recon.match.painting.proposals import painted_seams
from recon.match.score.scorer import score_seams
from recon.match.search import SAME_FIT, first_of_pose
from recon.match.seeds import SEED, seeds_of_pairs
from recon.match.sieve import weigh_seeds
from recon.solve.finding.effort import Effort
from recon.solve.fit.arrangement import Arrangement, contact_length, in_order, no_ties, pair_keys
from recon.solve.fit.reading import Spread

_ROWS_A_TASK = 256
_PAIRS_A_TASK = 32
_PROPOSED_FOR_EACH_ALIGNED = 2


def fragments_of(start: Array, samples: Array) -> Array:
    """The fragments that have any of the samples in this mask."""
    return np.flatnonzero(np.add.reduceat(samples, start[:-1]))


def along_rims(bank: Bank, own: Array, theirs: Array, effort: Effort, spread: Spread) -> Array:
    """Scored seams between the samples of two masks, which share no fragment."""
    seeds = _seeds(bank, own, theirs, effort, spread)
    seeds = seeds[np.argsort(-seeds["promise"], kind="stable")[: effort.seeds]]
    likeliest = seeds[np.sort(np.unique(pair_keys(seeds), return_index=True)[1])[: effort.painted_pairs]]
    pairs = np.column_stack([likeliest["a"], likeliest["b"]]).astype(int)

    def align(some: Array) -> Array:
        seams = np.zeros(len(some), SEAM)
        align_seeds(bank.shapes, some, seams)
        return seams

    # In the order that matching has them in, or the kernel would be compiled a second time.
    painted = spread(
        partial(painted_seams, bank.shapes, free=own | theirs), map(np.asfortranarray, in_tasks(pairs, _PAIRS_A_TASK))
    )
    seams = np.concatenate([*painted, *spread(align, in_tasks(seeds))], dtype=SEAM)
    return scored(bank, each_pose_once(sift(bank, seams)[0]), spread)


def in_corners(bank: Bank, layout: Arrangement, own: Array, theirs: Array, effort: Effort) -> Array:
    """Measured seams that put a fragment of either side into a corner of a group on the other."""
    joins, found = layout.as_placed(layout.joins), [no_ties()]
    for cornered, filling in ((own, theirs), (theirs, own)):
        corners = open_corners(bank.shapes, joins, cornered).picked(slice(effort.corners))
        if len(corners.a):
            side = np.zeros(len(layout.group), int)
            side[fragments_of(bank.shapes.start, filling)] = 1
            count = max(effort.corner_poses // (1 if cornered is own else 6), 1)
            found.append(fill_corners(bank, corners, own | theirs, side, 0 * side, count, filling))
    return np.concatenate(found, dtype=SEAM)


def each_pose_once(seams: Array, tolerance: float = SAME_FIT) -> Array:
    """With a < b. Of those at one pose, the longest stays."""
    seams = in_order(seams)
    seams = seams[np.lexsort((-contact_length(seams), pair_keys(seams)))]
    return seams[first_of_pose(seams, tolerance)]


def scored(bank: Bank, seams: Array, spread: Spread) -> Array:
    """In place."""
    list(spread(partial(score_seams, bank), in_tasks(seams)))
    return seams


def in_tasks(rows: Array, size: int = _ROWS_A_TASK) -> list[Array]:
    return np.split(rows, range(size, len(rows), size))


def _seeds(bank: Bank, own: Array, theirs: Array, effort: Effort, spread: Spread) -> Array:
    asking, others = (fragments_of(bank.shapes.start, side) for side in (own, theirs))
    pairs = len(asking) * len(others)
    if pairs > effort.most_pairs:
        from recon.match.retrieval import retrieve  # slow to import

        is_asking = np.isin(np.arange(len(bank.gaps)), min(asking, others, key=len))
        seeds = retrieve(bank, is_asking, own | theirs, 2, thorough=True)
        return seeds[is_asking[seeds["a"]] != is_asking[seeds["b"]]]
    for_each = int(np.clip(_PROPOSED_FOR_EACH_ALIGNED * effort.seeds / max(pairs, 1), 3, effort.seeds_for_a_pair))
    tasks = [(a, some) for a in asking for some in in_tasks(others, _PAIRS_A_TASK)]
    free = own | theirs
    found = spread(lambda task: weigh_seeds(bank, seeds_of_pairs(bank, task[0], task[1], for_each, free)), tasks)
    return np.concatenate([np.empty(0, SEED), *found])
