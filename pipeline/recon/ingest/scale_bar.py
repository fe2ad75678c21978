"""Finding a chequered scale bar, and measuring its blocks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from recon.arrays import Array
from recon.ingest.printed import Patch
from recon.ingest.reduced import sample

_LEAST_CONTRAST = 50  # 8-bit levels between a block and its neighbour


@dataclass(frozen=True, eq=False)
class Bar:
    blocks: tuple[Patch, ...]  # every other one: those of one colour
    block_length: float  # pixels


def find_bars(rgb: Array, patches: Sequence[Patch]) -> list[Bar]:
    """Rows of at least three like blocks with a block's length between them, longest first."""
    centres = np.array([patch.centre for patch in patches])
    areas = np.array([abs(patch.sides[0] * patch.sides[1]) for patch in patches])
    colours = np.array([patch.colour for patch in patches])
    bars = []
    for first, patch in enumerate(patches):
        alike = (np.abs(np.log(areas / areas[first])) < 0.5) & (np.abs(colours - patch.colour).max(axis=1) < 40)
        for along, across in (patch.sides, patch.sides[::-1]):
            offsets = (centres - patch.centre) / along
            ahead = alike & (np.abs(offsets.real - 2.3) < 0.6) & (np.abs(offsets.imag) < 0.2)
            for second in np.flatnonzero(ahead):
                row, pitch = [first, int(second)], centres[second] - patch.centre
                while (following := alike & (np.abs(centres - centres[row[-1]] - pitch) < 0.12 * abs(pitch))).any():
                    row.append(int(following.argmax()))
                if len(row) >= 3 and (length := _measure(rgb, centres[row], abs(across))):
                    bars.append(Bar(tuple(patches[index] for index in row), length))
    return sorted(bars, key=lambda bar: -len(bar.blocks) * bar.block_length)


def _measure(rgb: Array, centres: Array, width: float) -> float | None:
    """The block length from the edges between blocks, at full size; None unless they are sharp and evenly spaced."""
    span, edges = centres[-1] - centres[0], 2 * (len(centres) - 1)
    per_block = max(16, round(2 * abs(span) / edges))
    along = centres[0] + span * (np.arange(edges * per_block) + 0.5) / (edges * per_block)
    across = 1j * span / abs(span) * width * np.linspace(-0.3, 0.3, 9)
    profile = sample(rgb, along[:, None] + across).mean(axis=1)
    cells = profile.reshape(edges, per_block, 3)
    steps = cells[:, -1] - cells[:, 0]
    if np.abs(steps).max(axis=1).min() < _LEAST_CONTRAST:
        return None
    slopes = np.einsum("ijk,ik->ij", gaussian_filter1d(cells, 1.5, axis=1, order=1), steps)
    weights = np.maximum(slopes - 0.3 * slopes.max(axis=1, keepdims=True), 0)
    index = np.arange(edges)
    positions = index + weights @ np.arange(per_block) / weights.sum(axis=1) / per_block
    # Ink spreads and white glares, which moves alternate edges in opposite directions.
    terms = np.column_stack([index, np.ones(edges), (-1) ** index])
    fit = np.linalg.lstsq(terms, positions)[0]
    if np.abs(terms @ fit - positions).max() > 0.08 or abs(fit[2]) > 0.08:
        return None
    return float(fit[0] * abs(span) / edges)
