"""The trained weights: plain arrays, so that running needs neither PyTorch nor a pickle."""

import hashlib
from functools import cache

import numpy as np

from recon.arrays import Array
from recon.running.resources import bundled

FOLDER = "models/weights"
NETWORKS = ("encoder", "gauge", "sieve", "scorer", "score")


@cache
def load_weights(network: str) -> dict[str, Array]:
    with np.load(bundled(f"{FOLDER}/{network}.npz"), allow_pickle=False) as stored:
        return {name: np.ascontiguousarray(stored[name].T, np.float32) for name in stored.files}


def dense(weights: dict[str, Array], layer: str, inputs: Array) -> Array:
    matrix = weights[f"{layer}.weight"]
    outputs = inputs.reshape(-1, len(matrix)) @ matrix
    outputs += weights[f"{layer}.bias"]
    return outputs.reshape(*inputs.shape[:-1], matrix.shape[1])


def weights_digest() -> str:
    """Changes with the model, which makes stored matches stale."""
    digest = hashlib.sha256()
    for path in sorted(bundled(FOLDER).glob("*.npz")):
        digest.update(path.read_bytes())
    return digest.hexdigest()
