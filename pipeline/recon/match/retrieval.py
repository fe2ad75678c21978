"""Finding likely mates through a nearest-neighbour index of rim codes, so that cost grows with the fragments."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import faiss
import numpy as np

from recon.arrays import Array
from recon.match.bank import WIDE_GAP, Bank
from recon.match.encoder import CODE, MIRROR, SHARPNESS
from recon.match.seeds import SEED, seeds_from_hits, within_quota
from recon.match.sieve import weigh_seeds
from recon.match.stretches import without_scraps


class _Effort(NamedTuple):
    ask_every: int  # samples; neighbouring ones find the same stretches
    neighbours: int
    quota: int  # seeds at each place on a rim


_QUICK, _THOROUGH = _Effort(3, 12, 2), _Effort(2, 28, 6)
_FOR_ERODED = _Effort(1, 48, 18)  # wide gaps leave a true mate among dozens that are as alike
_PROBES, _TRAINING = 10, 48  # lists searched; samples for each list
_PADDED, _A_BYTE = 64, faiss.ScalarQuantizer.QT_8bit
_HITS_A_BATCH, _STORED_A_BATCH = 240_000, 1 << 18  # bound memory
_FEW_QUERIES = 6_000  # below this, building lists costs more than it saves


def retrieve(bank: Bank, asking: Array, free: Array, threads: int, thorough: bool = False) -> Array:
    """Seeds, best first, between the fragments masked by `asking` and all others, along the `free` samples."""
    start, codes, commonness = bank.shapes.start, bank.surfaces.codes, bank.surfaces.commonness
    owner = np.repeat(np.arange(len(start) - 1), np.diff(start))
    ask_every, neighbours, quota = (
        (_FOR_ERODED if np.median(bank.gaps) > WIDE_GAP else _THOROUGH) if thorough else _QUICK
    )
    stored = np.flatnonzero(without_scraps(start, free))
    queries, batch_size = stored[asking[owner[stored]]][::ask_every], _HITS_A_BATCH // neighbours
    if not len(queries):
        return np.empty(0, SEED)
    faiss.omp_set_num_threads(threads)
    nearest = _searcher(codes, commonness, stored, len(queries))

    def seeds_of(first: int) -> Array:
        faiss.omp_set_num_threads(threads if len(queries) <= batch_size else 1)
        batch = queries[first : first + batch_size]
        wanted = np.column_stack([codes[batch] * MIRROR, np.ones(len(batch), np.float32)])
        found = nearest(wanted, neighbours).ravel()
        own, theirs = np.repeat(batch, neighbours)[found >= 0], stored[found[found >= 0]]
        one, other = (end[owner[own] != owner[theirs]] for end in (np.minimum(own, theirs), np.maximum(own, theirs)))
        order = np.argsort(owner[one] * len(start) + owner[other], kind="stable")
        a, b = owner[one[order]], owner[other[order]]
        hits = np.column_stack([a, b, one[order] - start[a], other[order] - start[b]])
        seeds = weigh_seeds(bank, seeds_from_hits(start, bank.shapes.turning, codes, commonness, hits, free))
        # Too many to hold: keep what has a chance on the rims that asked.
        return _best(start, seeds, 2 * quota, np.bincount(owner[batch], minlength=len(asking)) > 0)

    with ThreadPoolExecutor(threads) as pool:
        seeds = np.concatenate(list(pool.map(seeds_of, range(0, len(queries), batch_size))))
    return _best(start, seeds, quota, asking)


def _best(start: Array, seeds: Array, quota: int, counted: Array) -> Array:
    seeds = seeds[np.sort(np.unique(_diagonal(seeds, start), return_index=True)[1])]
    seeds = seeds[np.argsort(-seeds["promise"], kind="stable")]
    return seeds[within_quota(start, seeds, quota, counted)]


def _diagonal(seeds: Array, start: Array) -> Array:
    """Equal for one stretch found from both of its rims."""
    pair = seeds["a"].astype(np.int64) * len(start) + seeds["b"]
    return (pair * 4096 + seeds["i"]) * 4096 + seeds["j"]


def _searcher(codes: Array, commonness: Array, stored: Array, queries: int) -> Callable[[Array, int], Array]:
    """For wanted vectors, the places in `stored` of so many nearest samples. These are copied a batch at a time."""

    def vectors(samples: Array) -> Array:
        # One more coordinate makes the inner product rank by likeness, which discounts common stretches of rim.
        return np.column_stack([codes[samples], (usual - commonness[samples]) / (2 * SHARPNESS)])

    def directly(wanted: Array, count: int) -> Array:
        likeness, places = [], []
        for first in firsts:
            found = faiss.knn(wanted, vectors(stored[first : first + _STORED_A_BATCH]), count, product)
            likeness.append(found[0])
            places.append(np.where(found[1] < 0, -1, found[1] + first))
        return np.take_along_axis(np.hstack(places), np.argsort(-np.hstack(likeness), kind="stable")[:, :count], 1)

    usual, product, firsts = commonness.mean(), faiss.METRIC_INNER_PRODUCT, range(0, len(stored), _STORED_A_BATCH)
    if queries <= _FEW_QUERIES:
        return directly
    lists = int(1.5 * np.sqrt(len(stored)))
    if len(firsts) > 1:  # a byte to a number; Faiss searches those ten times as fast where they come in sixteens
        index = faiss.IndexIVFScalarQuantizer(faiss.IndexFlatIP(_PADDED), _PADDED, lists, _A_BYTE, product)
        whole = faiss.IndexPreTransform(faiss.RemapDimensionsTransform(CODE + 1, _PADDED, False), index)
    else:
        index = whole = faiss.IndexIVFFlat(faiss.IndexFlatIP(CODE + 1), CODE + 1, lists, product)
    index.cp.niter, index.cp.max_points_per_centroid, index.nprobe = 6, _TRAINING, _PROBES
    shuffled = np.empty(len(stored), np.int32)  # the sample that Faiss would draw, without a copy of all the rest
    faiss.rand_perm(faiss.swig_ptr(shuffled), len(stored), index.cp.seed)
    whole.train(vectors(stored[shuffled[: _TRAINING * lists]] if len(stored) > _TRAINING * lists else stored))
    for first in firsts:
        whole.add(vectors(stored[first : first + _STORED_A_BATCH]))
    return lambda wanted, count: whole.search(wanted, count)[1]
