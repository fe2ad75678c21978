"""Fitting the line that reads a collection's usual gap from how well its likeliest pairs fit."""

from itertools import compress

import numpy as np

from models.fitting import save_arrays
from models.truth import Known
from models.walls import Wall
from recon.arrays import Array
from recon.match.encoder import GAP_FLOOR
from recon.match.gauge import gauge_features


def gauge_example(wall: Wall, known: Known, rng: np.random.Generator) -> tuple[Array, float]:
    kept = (rng.random(len(wall.poses)) < rng.uniform(0.5, 1.3)) & (wall.gaps == wall.gaps[0])
    return gauge_features(list(compress(known.rims, kept))), float(np.log(max(wall.gaps[0], 0) + GAP_FLOOR))


def train_gauge(examples: list[tuple[Array, float]]) -> None:
    features, wanted = (np.array(column) for column in zip(*examples, strict=True))
    centred = features - features.mean(axis=0)
    slopes = np.linalg.solve(centred.T @ centred + 0.5 * np.eye(centred.shape[1]), centred.T @ wanted)
    print(f"gauge: spread of the log error {np.std(centred @ slopes - wanted):.2f}")
    save_arrays(
        "gauge", {"line.weight": slopes[None], "line.bias": np.array([wanted.mean() - features.mean(axis=0) @ slopes])}
    )
