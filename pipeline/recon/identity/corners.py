"""Corners of an outline with the rim to either side, by which a part and its whole find each other."""

from functools import cached_property
from typing import Any

import faiss
import numpy as np
from scipy.ndimage import maximum_filter1d

from recon.arrays import Array, Matrix, Points
from recon.geometry.polylines import arc_lengths, resample
from recon.geometry.poses import as_complex

_ARM = 0.36  # of the fragment's diameter
# The diameters of the sightings that are sought, as shares of the ring's.
PARTS, WHOLES = 0.93 / 1.08 ** np.arange(17), 1.08 ** np.arange(11)
_ALONG = np.r_[-8:0, 1:9] / 8
_LEAST_TURN = np.radians(40)
_NEAREST = 4
_ALIKE, _VERY_ALIKE = 0.045, 0.03  # as shares of the corner's own extent
_MOST_STARTS = 12
_EXHAUSTIVE_CORNERS, _CELLS_SEARCHED = 4000, 6  # among more, each is sought only in the cells of like shape
WIDTH = 2 + len(_ALONG)  # a corner is its place, its extent and turn as one complex number, then its shape


def corners_of(ring: Points, sizes: Array | None = None) -> Array:
    """One a row, for each diameter in `sizes`. By default the ring's diameter is 1."""
    arms = _ARM * (np.ones(1) if sizes is None else sizes)
    length = arc_lengths(ring)[-1]
    count = int(np.clip(length / arms.min() * 30, 64, 4000))
    points, rows = as_complex(resample(ring, count)), [np.zeros((0, WIDTH), complex)]
    steps = np.arange(count)
    for arm in arms * count / length:
        reach = max(1, round(arm / 3))
        turn = np.angle((points[(steps + reach) % count] - points) * (points - points[steps - reach % count]).conj())
        peaks = np.flatnonzero((turn == maximum_filter1d(turn, 2 * reach + 1, mode="wrap")) & (turn > _LEAST_TURN))
        shapes = points[np.rint(peaks[:, None] + arm * _ALONG).astype(int) % count]
        middles = shapes.mean(axis=1)
        shapes -= middles[:, None]
        extents = np.linalg.norm(shapes, axis=1) * np.exp(1j * np.angle(shapes @ _ALONG))
        rows.append(np.column_stack([middles, extents, shapes / extents[:, None]]))
    return np.vstack(rows)


class CornerIndex:
    def __init__(self, corners: dict[int, Array]) -> None:
        """For each sighting, its corners in its unit frame."""
        self._corners = np.vstack([np.zeros((0, WIDTH), np.complex64), *corners.values()])
        self._owner = np.repeat(list(corners), [len(own) for own in corners.values()]).astype(int)

    @cached_property
    def _index(self) -> Any:
        keys = _keys(self._corners)
        index = exhaustive = faiss.IndexFlatL2(keys.shape[1])
        if len(keys) > _EXHAUSTIVE_CORNERS:
            exhaustive.add(np.ascontiguousarray(keys[:: int(len(keys) ** 0.5 / 2)]))  # any keys will do as centres
            index = faiss.IndexIVFFlat(exhaustive, keys.shape[1], exhaustive.ntotal)
            index.nprobe = _CELLS_SEARCHED
        index.add(keys)
        return index

    def __len__(self) -> int:
        return len(self._corners)

    def starts(self, ring: Points, sizes: Array, allowed: Array, thorough: bool = False) -> list[tuple[int, Matrix]]:
        """Sightings that share corners with a ring at one of these diameters, each with its place on it."""
        if not len(self) or not len(seen := corners_of(ring, sizes)):
            return []
        slack = 1 + thorough
        distances, nearest = self._index.search(_keys(seen), min(_NEAREST * slack**2, len(self)))
        rows, columns = np.nonzero((distances < (_ALIKE * slack) ** 2) & allowed[self._owner[nearest]])
        own, there, owner = self._corners[nearest[rows, columns]], seen[rows], self._owner[nearest[rows, columns]]
        first, second = np.nonzero((owner[:, None] == owner) & (own[:, None, 0].real < own[:, 0].real))
        motion = (there[first, 0] - there[second, 0]) / (own[first, 0] - own[second, 0])
        doubt = sum(np.abs(motion * own[k, 1] / there[k, 1] - 1) for k in (first, second)) + np.zeros(len(first))
        pairs = np.argsort(doubt)[: np.count_nonzero(doubt < 0.16 * slack**0.5)]
        # Among several others, a part may show only one corner.
        closeness = distances[rows, columns]
        singles = np.argsort(closeness)[: np.count_nonzero(closeness < (_VERY_ALIKE * slack) ** 2)]
        hits, turns = np.r_[first[pairs], singles], np.r_[motion[pairs], there[singles, 1] / own[singles, 1]]
        starts: dict[tuple[int, int], Matrix] = {}
        for hit, turn in zip(hits, turns, strict=True):
            shift = there[hit, 0] - turn * own[hit, 0]
            start = np.array([[turn.real, -turn.imag, shift.real], [turn.imag, turn.real, shift.imag], [0, 0, 1]])
            starts.setdefault((int(owner[hit]), round(3 * np.angle(turn))), start)
        return [(sighting, start) for (sighting, _), start in starts.items()][: _MOST_STARTS * slack**2]


def _keys(corners: Array) -> Array:
    return np.ascontiguousarray(corners[:, 2:], np.complex64).view(np.float32)
