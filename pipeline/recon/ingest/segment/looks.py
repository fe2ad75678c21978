"""What the edge network makes of the band along a rough outline."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from recon.arrays import Array, Image, Points
from recon.geometry.poses import as_points
from recon.ingest.reduced import Reduced, sample
from recon.ingest.segment.band import Band
from recon.ingest.segment.networks import EDGE, run_network
from recon.ingest.segment.paths import peak_beside

_OVERLAP_ROWS = 16  # by which a band is carried on round both its ends


@dataclass(frozen=True, eq=False)
class Look:
    """For each row and column of a band, the chance that the face begins there, and that the body does."""

    band: Band
    face: Array
    body: Array

    @property
    def side_widths(self) -> Array:
        """In pixels, by the network alone."""
        face, body = (peak_beside(one, one.argmax(axis=1))[0] for one in (self.face, self.body))
        return (face - body).clip(0) * self.band.step


class Looker:
    def __init__(self, rgb: Image, backdrop: Array) -> None:
        self._rgb, self._backdrop, self._halvings = rgb, backdrop, [Reduced(rgb, 1)]

    def look(self, ring: Points, step: float, depth: int) -> Look:
        band = Band.along(ring, step, depth)
        rows, reduced = len(band.middle), self._reduced(step)
        grid = band.grid[np.arange(-_OVERLAP_ROWS, rows + _OVERLAP_ROWS) % rows]
        grid = grid if reduced.factor == 1 else (grid + (0.5 + 0.5j)) / reduced.factor - (0.5 + 0.5j)
        cells = run_network(EDGE, sample(reduced.pixels, grid), self._backdrop)[:8]
        odds = cells.reshape(2, 2, 2, *cells.shape[1:]).transpose(0, 3, 1, 4, 2).reshape(2, -1, depth)
        odds = odds[:, _OVERLAP_ROWS : _OVERLAP_ROWS + rows]
        chances = np.exp(np.maximum(odds - odds.max(axis=2, keepdims=True), -30))
        chances /= chances.sum(axis=2, keepdims=True)
        # Where the frame has cut the fragment, there is no edge to find.
        chances[:, self._is_cut(band, chances[0])] = np.exp(-abs(np.arange(depth) - depth // 2 + 3) / 2) ** 4
        return Look(band, chances[0], chances[1])

    def _reduced(self, step: float) -> Reduced:
        """The photo with one or two pixels to a step."""
        while 2.2 * self._halvings[-1].factor < step:
            last = self._halvings[-1]
            self._halvings.append(Reduced(Reduced.of(last.pixels, 2).pixels, 2 * last.factor))
        return next((one for one in self._halvings if step <= 2.2 * one.factor), self._halvings[-1])

    def _is_cut(self, band: Band, face: Array) -> Array:
        middle = as_points(band.middle)
        on_frame = np.minimum(middle, np.array(self._rgb.shape[1::-1]) - 1 - middle).min(axis=1) < 1.5 * band.step
        if not on_frame.any():
            return on_frame
        return on_frame & (face.max(axis=1) < 0.37) | (gaussian_filter1d(1.0 * on_frame, 4, mode="wrap") > 0.9)
