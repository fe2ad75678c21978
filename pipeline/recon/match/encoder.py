"""The rim encoder: a small network that gives each rim sample a code, which its true mate's code mirrors."""

from dataclasses import dataclass

import numpy as np

from recon.arrays import Array
from recon.geometry.polylines import ahead
from recon.match.contour import FINE, Contour, turning
from recon.match.paintwork import Paintwork, colours_at_crack
from recon.match.weights import dense, load_weights

CODE = 48
MIRROR = np.repeat([1, -1], CODE // 2).astype(np.float32)  # a code times this is the code wanted of its mate
DILATIONS = (1, 2, 4, 1, 2)
REACH = sum(DILATIONS)
SHARPNESS = 16.0  # turns the cosine of two codes into a log-likelihood
LAB_MIDDLE = np.array([60, 5, 10], np.float32)
LAB_SPREAD = np.array([25, 15, 15], np.float32)
GAP_FLOOR = 0.004  # the network predicts log(gap + this)


@dataclass(frozen=True, eq=False)
class Encoding:
    codes: Array  # (n, CODE), each of length 1
    commonness: (
        Array  # (n,) the log-likelihood that a sample earns with just any other: high along a plain straight rim
    )
    gap: float  # how wide a gap the fragment's wear suggests


def rim_features(contour: Contour, paint: Paintwork) -> Array:
    """(n, features), unchanged when the fragment is turned."""
    smooth, normals = contour.smooth[::FINE], contour.normals[::FINE]

    turns = [turning(smooth, k) for k in (1, 2, 4, 8, 14)]
    skews = [
        2 * np.angle((ahead(smooth, 2 * k) - ahead(smooth, -2 * k)) * np.conj(ahead(smooth, k) - ahead(smooth, -k)))
        for k in (1, 2, 4, 8)
    ]
    ragged = np.roll(((contour.points - contour.smooth) * np.conj(contour.normals)).real, FINE // 2).reshape(-1, FINE)
    carried = colours_at_crack(paint, 0.01)
    frame = np.conj(normals) ** 2
    directions = np.column_stack(
        [paint.lines * frame, 2 * paint.headings[:3] * frame[:, None], paint.headings[3] * frame**2]
    )
    whole = [*(paint.ground - LAB_MIDDLE) / LAB_SPREAD, np.log1p(paint.contrast) - 1, np.log(contour.size)]
    return np.column_stack(
        [
            np.arcsinh(5 * np.column_stack(turns + skews)) * 0.7,
            np.arcsinh(500 * ragged.mean(axis=1)),
            np.arcsinh(1000 * ragged.std(axis=1)),
            (carried[:, 1] - LAB_MIDDLE) / LAB_SPREAD,
            np.arcsinh((carried[:, 1] - paint.ground) / 3) / 2,
            np.arcsinh((carried[:, 0] - carried[:, 1]) / 3) / 2,
            directions.real,
            directions.imag,
            abs(paint.lines),
            np.broadcast_to(whole, (len(smooth), len(whole))),
        ]
    ).astype(np.float32)


def wrapped(features: Array) -> Array:
    """With the margin of the closed rim that the convolutions consume."""
    return features[np.arange(-REACH, len(features) + REACH) % len(features)]


def encode(contour: Contour, paint: Paintwork) -> Encoding:
    weights = load_weights("encoder")
    state = dense(weights, "entry", wrapped(rim_features(contour, paint)))
    for layer, step in enumerate(DILATIONS):
        active = np.maximum(state, 0)
        window = np.hstack([active[: -2 * step], active[step:-step], active[2 * step :]])
        state = state[step:-step] + dense(weights, f"layers.{layer}", window)
    output = dense(weights, "exit", np.maximum(state, 0))
    codes = output[:, :CODE] / np.linalg.norm(output[:, :CODE], axis=1, keepdims=True)
    gap = max(0.0, float(0.02 * np.exp(output[:, CODE + 1].mean())) - GAP_FLOOR)
    # The original edge of a wall is no break, and two such edges look more alike than any seam.
    unmated = np.minimum(np.logaddexp(0, -output[:, CODE + 2]), 2.5)
    return Encoding(codes, output[:, CODE] + SHARPNESS / 4 + 1.5 * unmated - 0.4, gap)
