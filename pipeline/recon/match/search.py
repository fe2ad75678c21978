"""The search for candidate seams: propose, align, filter and score, in tasks that any worker can run."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from recon.arrays import Array
from recon.match.align import align_seeds
from recon.match.bank import WIDE_GAP, Bank
from recon.match.contact import SEAM
from recon.match.filters import sift
from recon.match.painting.proposals import painted_seams
from recon.match.plaster import Plaster
from recon.match.rim import Rim, pack
from recon.match.score.scorer import score_seams
from recon.match.seeds import SEED, renumber_locally, seeds_of_pairs
from recon.match.sieve import least_promise, weigh_seeds
from recon.match.stretches import left_free
from recon.running.compiled import kernel
from recon.running.memory import give_back_memory
from recon.running.workers import Workers

EXHAUSTIVE_UP_TO = 250  # fragments
KEPT_FOR_EACH = 60  # candidates of a fragment
SAME_FIT = 0.07  # spans within which two seams of a pair have settled into one fit
_CONVINCING = 5.0  # the score of a seam whose stretches of rim need no second look
_TRIED_IF_ERODED = -4.5  # a seed's promise; one in ten true seams of real, eroded plaster has little more
_SEED_BUDGET = 40_000  # an exhaustive search spends this on few pairs as well as on many
_MOSTLY_OPEN = 0.7  # with more of the rim open than this, a second search would repeat the first
_BLOCK = 24  # fragments along each side of a block of pairs
_SEEDS_A_TASK = 4_000


@dataclass(frozen=True, eq=False)
class Task:
    """Either seeds to align, or pairs in which to find them first. Fragments are numbered as in `rims`."""

    rims: Sequence[Rim]
    numbers: Array  # of those rims in the whole collection
    gaps: Array
    seeds: Array
    least_promise: float  # of a seed that is aligned
    pairs: Array = field(default_factory=lambda: np.empty((0, 2), int))
    free: Array | None = None
    per_pair: int = 0
    plaster: Plaster | None = None  # of those rims


def prune(task: Task, plaster: Plaster | None) -> Task:
    """Without the pairs that the register rules out. `plaster` is that of the whole collection."""
    if plaster is None:
        return task
    own, seeds, pairs = plaster.excerpt(task.numbers), task.seeds, task.pairs
    seeds, pairs = seeds[own.allows(seeds["a"], seeds["b"])], pairs[own.allows(*pairs.T)]
    return replace(task, seeds=seeds, pairs=pairs, plaster=own)


def run(task: Task) -> tuple[Array, Counter[str]]:
    """Scored seams, and how many seeds were tried and removed."""
    bank = pack(task.rims, task.gaps)
    seeds = [task.seeds]
    if task.free is not None:
        for a in np.unique(task.pairs[:, 0]):
            others = task.pairs[task.pairs[:, 0] == a, 1]
            seeds.append(weigh_seeds(bank, seeds_of_pairs(bank, a, others, task.per_pair, task.free)))
    tried = np.concatenate(seeds)
    unlike = tried["promise"] < task.least_promise
    tried = tried[~unlike]
    seams = np.zeros(len(tried), SEAM)
    align_seeds(bank.shapes, tried, seams)
    if task.free is not None:
        seams = np.concatenate([seams, painted_seams(bank.shapes, task.pairs, task.free)], dtype=SEAM)
    proposed = len(seams)
    if task.plaster:
        seams = seams[task.plaster.allows(seams["a"], seams["b"], seams["turn"])]
    seams, tally = sift(bank, seams)
    tally["proposed"], tally["unlike"] = proposed + int(unlike.sum()), int(unlike.sum())
    score_seams(bank, seams)
    seams = shortlist(seams, plaster=task.plaster)
    seams["a"], seams["b"] = task.numbers[seams["a"]], task.numbers[seams["b"]]
    return seams, tally


def compares_every_pair(fragments: int, exhaustive: bool | None) -> bool:
    return fragments <= EXHAUSTIVE_UP_TO if exhaustive is None else exhaustive


def looks(
    rims: Sequence[Rim], bank: Bank, asking: Array, exhaustive: bool | None, threads: int,
    lots: Sequence[Array] | None = None,
) -> list[Callable[[Array], list[Task]]]:  # fmt: skip
    """The steps of a whole search, within each of the masks `lots`. Each plans its tasks from the seams found so far.

    A quick look through the index explains most of the rim, so a thorough one of the rest costs little.
    """
    lots = [np.ones(len(rims), bool)] if lots is None else lots
    indexed = [lot for lot in lots if not compares_every_pair(lot.sum(), exhaustive)]

    def everywhere(_: Array) -> list[Task]:
        free = np.ones(bank.shapes.start[-1], bool)
        return [task for lot in lots for task in plan(rims, bank, asking, free, exhaustive, threads, among=lot)]

    def where_unexplained(seams: Array) -> list[Task]:
        free = left_free(bank.shapes.start, seams[seams["score"] > _CONVINCING])
        return [task for lot in indexed for task in plan(rims, bank, asking, free, False, threads, True, lot)]

    return [everywhere, where_unexplained] if indexed else [everywhere]


def plan(
    rims: Sequence[Rim], bank: Bank, asking: Array, free: Array, exhaustive: bool | None, threads: int,
    thorough: bool = False, among: Array | None = None,
) -> list[Task]:  # fmt: skip
    """Tasks that match the `asking` fragments with the others `among` which they are, along the `free` samples."""
    among = np.ones(len(rims), bool) if among is None else among
    free = free & np.repeat(among, np.diff(bank.shapes.start))
    open_rims = np.add.reduceat(free, bank.shapes.start[:-1]) > 0
    if not (asking & open_rims).any() or open_rims.sum() < 2:
        return []
    least = least_promise(among.sum())
    if bank.gaps[among].max() >= WIDE_GAP:
        least = min(least, _TRIED_IF_ERODED)
    if compares_every_pair(among.sum(), exhaustive):
        each_free = np.split(free, bank.shapes.start[1:-1])
        return list(_every_pair(rims, bank.gaps, each_free, asking, np.flatnonzero(open_rims), least))
    from recon.match.retrieval import retrieve

    seeds = retrieve(bank, asking, free, threads, thorough)
    give_back_memory()
    seeds = seeds[np.lexsort((seeds["b"], seeds["a"] // 256, seeds["b"] // 256))]  # so that a task needs few rims
    return [
        _seeded(rims, bank.gaps, seeds[first : first + _SEEDS_A_TASK].copy(), least)
        for first in range(0, len(seeds), _SEEDS_A_TASK)
    ]


def _seeded(rims: Sequence[Rim], gaps: Array, seeds: Array, least: float) -> Task:
    numbers = renumber_locally(seeds)
    return Task([rims[number] for number in numbers], numbers, gaps[numbers], seeds, least)


def _every_pair(
    rims: Sequence[Rim], gaps: Array, free: list[Array], asking: Array, present: Array, least: float
) -> Iterator[Task]:
    wear = max(gaps[present].max(), 0) / 0.05  # which buries the true seed deeper
    per_pair = int(np.clip(2 * _SEED_BUDGET * (1 + 2 * wear**2) / len(present) ** 2, 4, 8 + 150 * wear**1.5))
    side = min(_BLOCK, int(np.sqrt(3 * _SEEDS_A_TASK / per_pair)))
    blocks = [present[first : first + side] for first in range(0, len(present), side)]
    for index, rows in enumerate(blocks):
        for columns in blocks[index:]:
            i, j = np.nonzero((rows[:, None] < columns) & (asking[rows, None] | asking[columns]))
            if len(i):
                numbers, local = np.unique([rows[i], columns[j]], return_inverse=True)
                mask = np.concatenate([free[number] for number in numbers])
                yield Task(
                    [rims[n] for n in numbers],
                    numbers,
                    gaps[numbers],
                    np.empty(0, SEED),
                    least,
                    local.reshape(2, -1).T,
                    mask,
                    per_pair,
                )


def search(tasks: list[Task], workers: Workers) -> tuple[Array, Counter[str]]:
    results = list(workers.map(run, tasks))
    return shortlist(*(seams for seams, _ in results)), sum((tally for _, tally in results), Counter())


def rematch(
    rims: Sequence[Rim], bank: Bank, workers: Workers, lots: Sequence[Array], asking: Array, free: Array
) -> Array:
    """Search again along the rim that is still open, where what joins have used up no longer competes."""
    lengths = np.diff(bank.shapes.start)
    used = [lot for lot in lots if free[np.repeat(lot, lengths)].mean() <= _MOSTLY_OPEN]
    eroded = bool(np.median(bank.gaps) > WIDE_GAP)
    tasks = [task for lot in used for task in plan(rims, bank, asking, free, None, workers.count, eroded, lot)]
    return search(tasks, workers)[0]


def shortlist(*batches: Array, plaster: Plaster | None = None) -> Array:
    """Best first: one seam for each pose of a pair, and only those that rank well for one of their fragments."""
    seams = np.concatenate([np.empty(0, SEAM), *batches], dtype=SEAM)
    seams = seams[np.lexsort((-seams["score"], seams["b"], seams["a"]))]
    seams = seams[first_of_pose(seams, SAME_FIT)]
    seams = seams[np.argsort(-seams["score"] - (plaster.worth(seams) if plaster else 0), kind="stable")]
    return seams[ranked_within(seams, KEPT_FOR_EACH)]


@kernel
def first_of_pose(seams: Array, tolerance: float) -> Array:
    """Which seams, sorted by pair, have no earlier one at much the same pose."""
    kept = np.ones(len(seams), np.bool_)
    for index, seam in enumerate(seams):
        earlier = index - 1
        while kept[index] and earlier >= 0 and seams[earlier].a == seam.a and seams[earlier].b == seam.b:
            apart = abs(seams[earlier].shift - seam.shift) + abs(seams[earlier].turn - seam.turn) / 2
            kept[index] = not kept[earlier] or apart > tolerance
            earlier -= 1
    return kept


def ranked_within(seams: Array | dict[str, Array], limit: int) -> Array:
    """Which seams, given best first, are among the first `limit` of either of their fragments."""
    ends = np.column_stack([seams["a"], seams["b"]]).ravel()
    order, ranks = np.argsort(ends, kind="stable"), np.empty(len(ends), int)
    ranks[order] = np.arange(len(ends)) - np.searchsorted(ends[order], ends[order])
    return ranks.reshape(-1, 2).min(axis=1) < limit
