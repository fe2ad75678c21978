"""Retrain every shipped network from simulated walls: `python -m models.train`."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
import torch
from threadpoolctl import threadpool_limits

from models.outlines.train import train_outlines
from models.train_encoder import Lesson, lesson, train_encoder
from models.train_gauge import gauge_example, train_gauge
from models.train_pairs import PairExamples, pair_examples, train_pairs
from models.train_scorer import Examples, examples, train_scorer
from models.train_weighing import make_scene, record, start_weighing, train_weighing
from models.walls import Wall, make_wall
from recon.arrays import Array
from recon.workers import open_workers

ENCODER_WALLS, ENCODER_STEPS = 480, 9_000
GAUGE_WALLS = 200
SCORER_WALLS, SCORER_STEPS = 700, 24_000
PAIR_WALLS, PAIR_STEPS = 160, 3_000
SCENE_WALLS, SCENES, WEIGHING_STEPS = 120, 150, 3_000
# Each network learns from walls that the ones before it have never seen.
_SCORER_SEEDS, _SCENE_SEEDS, _PAIR_SEEDS = 1_000, 2_000, 3_000


def _lesson(seed: int) -> Lesson:
    return lesson(make_wall(seed))


def _gauge_example(seed: int) -> tuple[Array, float]:
    with threadpool_limits(1):
        return gauge_example(make_wall(seed, with_sides=True), np.random.default_rng(seed))


def _examples(seed: int) -> Examples:
    with threadpool_limits(1):
        return examples(make_wall(seed, with_sides=True), np.random.default_rng(seed))


def _pair_examples(seed: int) -> PairExamples:
    with threadpool_limits(1):
        return pair_examples(seed)


def _scaled(count: int, share: float) -> int:
    return max(6, round(count * share))


def _seeded() -> np.random.Generator:
    torch.manual_seed(0)
    return np.random.default_rng(0)


def _pool() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(mp_context=get_context("spawn"))


def train_seams(share: float) -> None:
    rng, scaled = _seeded(), partial(_scaled, share=share)
    with _pool() as pool:
        train_encoder(list(pool.map(_lesson, range(scaled(ENCODER_WALLS)))), scaled(ENCODER_STEPS), rng)
        train_gauge(list(pool.map(_gauge_example, range(_SCORER_SEEDS, _SCORER_SEEDS + scaled(GAUGE_WALLS)))))
        seeds = range(_SCORER_SEEDS, _SCORER_SEEDS + scaled(SCORER_WALLS))
        train_scorer(list(pool.map(_examples, seeds)), scaled(SCORER_STEPS), rng)


def train_whole_pairs(share: float) -> None:
    with _pool() as pool:
        walls = list(pool.map(_pair_examples, range(_PAIR_SEEDS, _PAIR_SEEDS + _scaled(PAIR_WALLS, share))))
    train_pairs(walls, _scaled(PAIR_STEPS, share), _seeded())


def train_matches(share: float) -> None:
    rng, scaled = _seeded(), partial(_scaled, share=share)
    with _pool() as pool:
        seeds = range(_SCENE_SEEDS, _SCENE_SEEDS + scaled(SCENE_WALLS))
        walls: list[Wall] = list(pool.map(partial(make_wall, with_sides=True), seeds))
    with open_workers() as workers:
        scenes = list(workers.map(partial(make_scene, walls), range(scaled(SCENES))))
        start_weighing()
        # The second pass learns from the layouts that the first pass's networks lead to.
        for some in (scenes[: len(scenes) // 2], scenes):
            train_weighing(list(workers.map(record, some)), scaled(WEIGHING_STEPS), rng)


# Each but the first two learns from what the one before it gives.
_PARTS = {"ingest": train_outlines, "seams": train_seams, "pairs": train_whole_pairs, "matches": train_matches}


def main() -> None:
    parser = argparse.ArgumentParser(description="Retrain the networks and overwrite models/weights.")
    parser.add_argument("--share", type=float, default=1.0, help="do only this share of the work, for a trial")
    parser.add_argument("--only", choices=list(_PARTS), help="train only this part")
    options = parser.parse_args()
    for part in [options.only] if options.only else _PARTS:
        _PARTS[part](options.share)


if __name__ == "__main__":
    main()
