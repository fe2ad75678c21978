"""Finding likely mates through a nearest-neighbour index of rim codes, so that cost grows with the fragments."""

import faiss
import numpy as np

from recon.arrays import Array
from recon.match.encoder import CODE, MIRROR, SHARPNESS
from recon.match.rim import Bank
from recon.match.seeds import seeds_from_hits, within_quota

_ASK_EVERY = 3  # samples; neighbouring ones find the same stretches
_NEIGHBOURS = 16
_PROBES = 12
_BATCH = 30_000  # queries, which bounds memory
_FEW_QUERIES = 6_000  # below this, building lists costs more than it saves


def retrieve(bank: Bank, asking: Array, free: Array, quota: int, threads: int) -> Array:
    """Seeds between the fragments masked by `asking` and all others, among the samples masked by `free`."""
    start, codes, commonness = bank.shapes.start, bank.surfaces.codes, bank.surfaces.commonness
    owner = np.repeat(np.arange(len(start) - 1), np.diff(start))
    stored = np.flatnonzero(free)
    queries = stored[asking[owner[stored]]][::_ASK_EVERY]
    faiss.omp_set_num_threads(threads)
    # One more coordinate makes the inner product rank by likeness, which discounts common stretches of rim.
    vectors = np.column_stack([codes[stored], (commonness.mean() - commonness[stored]) / (2 * SHARPNESS)])
    index = _index(vectors, len(queries))
    batches = []
    for first in range(0, len(queries), _BATCH):
        batch = queries[first : first + _BATCH]
        wanted = np.column_stack([codes[batch] * MIRROR, np.ones(len(batch), np.float32)])
        found = index.search(wanted, _NEIGHBOURS)[1].ravel()
        pairs = np.sort(np.column_stack([np.repeat(batch, _NEIGHBOURS), stored[found]])[found >= 0], axis=1)
        hits = np.hstack([owner[pairs], pairs - start[owner[pairs]]])
        hits = hits[hits[:, 0] != hits[:, 1]]
        hits = hits[np.argsort(hits[:, 0] * len(start) + hits[:, 1], kind="stable")]
        batches.append(seeds_from_hits(start, bank.shapes.turning, codes, commonness, hits, free))
    seeds = np.concatenate(batches)
    seeds = seeds[np.sort(np.unique(_diagonal(seeds, start), return_index=True)[1])]
    seeds = seeds[np.argsort(-seeds["score"], kind="stable")]
    return seeds[within_quota(start, seeds, quota, asking)]


def _diagonal(seeds: Array, start: Array) -> Array:
    """Equal for one stretch found from both of its rims."""
    pair = seeds["a"].astype(np.int64) * len(start) + seeds["b"]
    return (pair * 4096 + seeds["i"]) * 4096 + seeds["j"]


def _index(vectors: Array, queries: int) -> faiss.Index:
    index = faiss.IndexFlatIP(CODE + 1)
    if queries > _FEW_QUERIES:
        lists = int(1.5 * np.sqrt(len(vectors)))
        index = faiss.IndexIVFFlat(index, CODE + 1, lists, faiss.METRIC_INNER_PRODUCT)
        index.cp.niter, index.cp.max_points_per_centroid, index.nprobe = 6, 48, _PROBES
        index.train(vectors)
    index.add(vectors)
    return index
