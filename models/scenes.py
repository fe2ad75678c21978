"""Crates and lots drawn from simulated walls, with the candidate seams that the matcher finds in them."""

from dataclasses import dataclass, replace

import numpy as np

from models.truth import Known
from models.walls import PATCHES_APART, Wall
from recon.arrays import Array
from recon.match.rim import pack
from recon.match.search import plan, search
from recon.running.workers import open_workers

# How many walls a crate holds, the share of each that survives, and how often such a crate is drawn.
_CRATES = ((1, 1.0), (1, 0.7), (2, 1.0), (2, 0.5), (4, 0.6), (5, 0.25), (20, 0.07), (14, 0.02))
_CRATE_CHANCES = (0.34, 0.16, 0.05, 0.12, 0.03, 0.14, 0.06, 0.1)
_SORTED_CRATES = 0.15  # the share that a user would call one lot all the same


@dataclass(frozen=True, eq=False)
class Scene:
    """Some of the fragments of a few walls, and their candidate seams."""

    known: Known
    gaps: Array
    is_lot: bool
    candidates: Array


def make_crate(walls: list[Wall], seed: int) -> Scene:
    rng = np.random.default_rng(seed)
    first = walls[rng.integers(len(walls))]
    alike = sorted(walls, key=lambda wall: abs(np.log(_wear(wall) / _wear(first))))[1:25]
    count, share = _CRATES[rng.choice(len(_CRATES), p=_CRATE_CHANCES)]
    chosen = [first, *(alike[index] for index in rng.permutation(len(alike))[: count - 1])]
    # What survives of a wall tends to lie together.
    clumping = rng.choice([0.0, 1.0]) if share > 0.1 else 0.0
    keys = [rng.random(len(w.poses)) + clumping * abs(np.array(w.poses)[:, 1] - w.poses[0].shift) for w in chosen]
    kept = np.flatnonzero(np.concatenate([key <= np.quantile(key, share) for key in keys]))
    return _searched(rng, chosen, kept, rng.random() < _SORTED_CRATES)


def make_lot(walls: list[Wall], seed: int) -> Scene:
    """A few fragments that a conservator has put together, mostly with reason."""
    rng = np.random.default_rng([1, seed])
    wall = walls[rng.choice(len(walls), p=(worn := np.array(list(map(_wear, walls)))) / worn.sum())]
    places, kept = np.array(wall.poses)[:, 1], set[int]()
    for _ in range(rng.choice([1, 2, 3], p=[0.75, 0.17, 0.08])):
        distances = abs(places - rng.choice(places))
        nearest = np.argsort(distances)[: rng.integers(3, 16)]
        kept.update(nearest[distances[nearest] < PATCHES_APART / 2].tolist())
    kept.update(rng.integers(len(places), size=rng.poisson(0.4) + 2 * (len(kept) < 2)).tolist())
    return _searched(rng, [wall], np.array(sorted(kept)), rng.random() > _SORTED_CRATES)


def _wear(wall: Wall) -> float:
    return float(abs(wall.gaps).mean() + 0.005)


def _searched(rng: np.random.Generator, walls: list[Wall], kept: Array, is_lot: bool) -> Scene:
    known = Known.of(walls, kept)
    gaps = np.concatenate([wall.gaps for wall in walls])[kept] * np.exp(rng.normal(0, 0.2))  # as if gauged
    bank = pack(known.rims, gaps)
    everything = np.ones(len(known.rims), bool), np.ones(bank.shapes.start[-1], bool)
    tasks = plan(known.rims, bank, *everything, exhaustive=len(kept) < 50, threads=1)
    with open_workers(1) as workers:
        quicker = [replace(task, per_pair=min(task.per_pair, 8 + 1200 // len(kept))) for task in tasks]
        return Scene(known, gaps, is_lot, search(quicker, workers)[0])
