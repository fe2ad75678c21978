"""Retrain every shipped network from simulated walls: `python -m models.train`."""

import argparse
import pickle
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import cv2
import numpy as np
import torch
from threadpoolctl import threadpool_limits

from models.fitting import save_arrays
from models.outlines.train import train_outlines
from models.scenes import make_crate, make_lot
from models.train_encoder import Lesson, lesson, train_encoder
from models.train_gauge import gauge_example, train_gauge
from models.train_score import UNTRAINED, fit_weights, record
from models.train_scorer import Examples, examples, train_scorer
from models.train_sieve import sieve_examples, train_sieve
from models.truth import Known
from models.walls import Wall, make_wall
from recon.arrays import Array
from recon.files.whole import write_whole
from recon.running.workers import open_workers

ENCODER_WALLS, ENCODER_STEPS = 380, 7_000
SCORER_WALLS, SCORER_STEPS = 540, 20_000
SCENE_WALLS, CRATES, LOTS = 48, 44, 110
SIEVE_STEPS = 1_500
_GAUGE_EVERY = 2  # of the scorer's walls
# Each network learns from walls that the ones before it have never seen.
_SCORER_SEEDS, _SCENE_SEEDS = 1_000, 2_000


def _store_wall(folder: Path, seed: int) -> Path:
    path = folder / f"wall-{seed}"
    if not path.exists():
        write_whole(path, pickle.dumps(make_wall(seed, with_sides=seed >= _SCORER_SEEDS)))
    return path


def _wall(folder: Path, seed: int) -> Wall:
    return pickle.loads(_store_wall(folder, seed).read_bytes())


def _lesson(folder: Path, seed: int) -> Lesson:
    return lesson(_wall(folder, seed))


def _examples(folder: Path, seed: int) -> tuple[Examples, tuple[Array, float] | None]:
    """For the scorer, and from some walls for the gauge."""
    wall, rng = _wall(folder, seed), np.random.default_rng(seed)
    known = Known.of([wall])
    return examples(wall, known, rng), None if seed % _GAUGE_EVERY else gauge_example(wall, known, rng)


def _on_one_core() -> None:
    cv2.setNumThreads(1)
    threadpool_limits(1)


def _scaled(count: int, share: float) -> int:
    return max(6, round(count * share))


def _seeded() -> np.random.Generator:
    torch.manual_seed(0)
    torch.set_num_threads(1)  # the networks are too small to gain from more, and walls are made meanwhile
    return np.random.default_rng(0)


def _pool() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(mp_context=get_context("spawn"), initializer=_on_one_core)


def train_seams(share: float, folder: Path) -> None:
    rng, scaled = _seeded(), partial(_scaled, share=share)
    seeds = range(_SCORER_SEEDS, _SCORER_SEEDS + scaled(SCORER_WALLS))
    with _pool() as pool:
        lessons = list(pool.map(partial(_lesson, folder), range(scaled(ENCODER_WALLS))))
        stored = pool.map(partial(_store_wall, folder), seeds)
        train_encoder(lessons, scaled(ENCODER_STEPS), rng)
        list(stored)
        for_scorer, for_gauge = zip(*pool.map(partial(_examples, folder), seeds), strict=True)
    train_gauge(list(filter(None, for_gauge)))
    train_scorer(list(for_scorer), scaled(SCORER_STEPS), rng)


def train_matches(share: float, folder: Path) -> None:
    scaled, weights = partial(_scaled, share=share), UNTRAINED
    with _pool() as pool:
        walls = list(pool.map(partial(_wall, folder), range(_SCENE_SEEDS, _SCENE_SEEDS + scaled(SCENE_WALLS))))
    rng = _seeded()
    train_sieve([sieve_examples(wall, rng) for wall in walls], scaled(SIEVE_STEPS))
    with open_workers() as workers:
        scenes = list(workers.map(partial(make_crate, walls), range(scaled(CRATES))))
        scenes += workers.map(partial(make_lot, walls), range(scaled(LOTS)))
        # The second pass learns from the layouts that the first pass's weights lead to.
        for some in (scenes[::3], scenes):
            weights = fit_weights(list(workers.map(partial(record, weights), some)))
    save_arrays("score", {name: np.atleast_1d(values) for name, values in vars(weights).items()})


def main() -> None:
    parser = argparse.ArgumentParser(description="Retrain the networks and overwrite models/weights.")
    parser.add_argument("--share", type=float, default=1.0, help="do only this share of the work, for a trial")
    parser.add_argument("--only", choices=["ingest", "seams", "matches"], help="train only this part")
    parser.add_argument("--walls", type=Path, help="keep the simulated walls in this folder, and use those it has")
    options = parser.parse_args()
    with TemporaryDirectory() as scratch:
        folder = options.walls or Path(scratch)
        if options.only in (None, "ingest"):
            train_outlines(options.share)
        if options.only in (None, "seams"):
            train_seams(options.share, folder)
        if options.only in (None, "matches"):
            train_matches(options.share, folder)


if __name__ == "__main__":
    main()
