"""The indexed search against the exhaustive one: how much faster, and how many true candidates it keeps.

python -m benchmarks.retrieval SET [SET ...]

The exhaustive search is timed on a sample of its blocks of pairs. What it would find is measured by running it on
the pairs that truly join, so none of its finds is lost to rivals: the share kept is a lower bound.
"""

import argparse
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.trials import Trial
from recon.match import search
from recon.running.workers import Workers, open_workers

_SAMPLED_BLOCKS = 24


def compare(trial: Trial, workers: Workers) -> str:
    with trial.opened() as (_, material):
        everything = np.ones(len(material.rims), bool), np.ones(material.bank.shapes.start[-1], bool)
        blocks = search.plan(material.rims, material.bank, *everything, True, workers.count)
    began = time.perf_counter()
    indexed = trial.candidates(exhaustive=False)
    indexed_seconds = time.perf_counter() - began

    sample = [blocks[index] for index in np.random.default_rng(0).permutation(len(blocks))[:_SAMPLED_BLOCKS]]
    began = time.perf_counter()
    search.search(sample, workers)
    seconds = (time.perf_counter() - began) * sum(len(b.pairs) for b in blocks) / sum(len(b.pairs) for b in sample)

    true = set(trial.true_pairs)
    narrowed = [
        replace(b, pairs=b.pairs[[tuple(pair) in true for pair in b.numbers[b.pairs].tolist()]]) for b in blocks
    ]
    seams = search.search([block for block in narrowed if len(block.pairs)], workers)[0]
    # A candidate is one that would have made the shortlist of either fragment, among the rivals that the index found.
    rivals = indexed[[pair not in true for pair in indexed[["a", "b"]].tolist()]]
    found, kept = trial.true_pairs_among(search.shortlist(seams, rivals)), trial.true_pairs_among(indexed)
    return (
        f"{len(trial.ids)} fragments: indexed {indexed_seconds:.1f} s, exhaustive {seconds:.0f} s, "
        f"{seconds / indexed_seconds:.1f} times faster; of {len(true)} true joins exhaustive finds {len(found)}, "
        f"and indexed keeps {len(found & kept) / len(found):.1%} of those"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sets", type=Path, nargs="+")
    for folder in parser.parse_args().sets:
        with tempfile.TemporaryDirectory() as scratch, open_workers() as workers:
            print(f"{folder.name}: {compare(Trial(folder, Path(scratch)), workers)}", flush=True)


if __name__ == "__main__":
    main()
