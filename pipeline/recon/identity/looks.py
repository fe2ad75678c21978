"""What a sighting looks like at any turn and scale, and the others that look most like it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import faiss
import numpy as np

from recon.arrays import Array, Matrix
from recon.core.fragment import Fragment
from recon.geometry.polylines import ahead, arc_lengths, centroid, diameter, resample
from recon.geometry.poses import as_complex
from recon.geometry.transforms import scaling, translation

RIM_POINTS = 192
_HARMONICS = np.arange(1, 15)
_TURNS = np.arange(120) * 2 * np.pi / 120
_WAVES = np.exp(1j * np.outer(_HARMONICS, _TURNS))
_PAINT_WEIGHT = 0.06  # unlike paint counts as much as outlines that differ by this share of the radius
_PLAIN = 3.0  # Lab units; paint that varies less than this along the rim counts for little
_NEIGHBOURS = 24


@dataclass(frozen=True, eq=False)
class Look:
    """Lengths are in the *unit frame*: about the centroid, in the sighting's own diameters."""

    view: Fragment
    size: float  # diameter, in the cut-out's pixels
    to_unit: Matrix  # from the cut-out's pixels
    rim: Array  # evenly spaced complex points

    @classmethod
    def of(cls, view: Fragment) -> "Look":
        outline = view.cutout_outline
        size, middle = diameter(outline), centroid(outline)
        rim = as_complex(resample(outline, RIM_POINTS) - middle) / size
        return cls(view, size, scaling(1 / size) @ translation(*-middle), rim)

    @cached_property
    def colours(self) -> Array:
        """Lab, a little inside each point of the rim."""
        return _paint_along(self.view, arc_lengths(self.view.cutout_outline))

    @cached_property
    def spectra(self) -> Array:
        """(4, harmonics), by the angle about the centroid: of the radius, then of L, a and b along the rim."""
        rim, following = self.rim, ahead(self.rim)
        waves = np.exp(-1j * np.angle(rim + following))[:, None] ** _HARMONICS
        sectors, angles = (rim.conj() * following).imag, np.angle(following * rim.conj()) / (2 * np.pi)
        paint = ((self.colours - angles @ self.colours).T * angles) @ waves
        paint *= _PAINT_WEIGHT / np.hypot(np.linalg.norm(paint), _PLAIN)
        return np.vstack([sectors @ waves / sectors.sum() / 2, paint])

    @property
    def from_source(self) -> Matrix:
        return self.to_unit @ self.view.to_cutout


def _paint_along(view: Fragment, along: Array) -> Array:
    if not view.sides:
        return np.zeros((RIM_POINTS, 3))
    whole = along[-1]
    places = np.concatenate(
        [
            along[side.start] + ((along[side.end] - along[side.start]) % whole or whole) * _shares(len(side.colour))
            for side in view.sides
        ]
    )
    colours, wanted = np.vstack([side.colour for side in view.sides]), (np.arange(RIM_POINTS) + 0.5) / RIM_POINTS
    return np.column_stack([np.interp(wanted * whole, places, channel, period=whole) for channel in colours.T])


def _shares(count: int) -> Array:
    return np.arange(count) / max(count - 1, 1)


@dataclass(frozen=True, eq=False)
class Resemblance:
    other: int
    distance: float  # about the share of the radius by which the two differ
    distances: Array  # at each turn of the sighting onto the other
    mirrored: bool
    painted: bool  # the colours along the rims have counted

    @cached_property
    def turns(self) -> tuple[float, ...]:
        """The best first. More than one where the shape is nearly symmetric."""
        distances = self.distances
        dips = np.flatnonzero((distances <= np.roll(distances, 1)) & (distances < np.roll(distances, -1)))
        good = sorted(dips[distances[dips] < 1.3 * self.distance + 0.01], key=lambda dip: distances[dip])
        return tuple(_TURNS[good[:4] or [0]].tolist())

    def starts_all_round(self, count: int = 6) -> list[Matrix]:
        """For outlines that differ too much to tell the turn."""
        return [self.start(self.turns[0] + 2 * np.pi * step / count) for step in range(count)]

    def start(self, turn: float) -> Matrix:
        """From the sighting's unit frame to the other's."""
        cos, sin, flip = np.cos(turn), np.sin(turn), -1 if self.mirrored else 1
        return np.array([[cos, -sin * flip, 0], [sin, cos * flip, 0], [0, 0, 1]])


class Gallery:
    """The sizes of the harmonics stay the same under turning and mirroring, so they can be searched."""

    def __init__(self, spectra: Array, asked: Sequence[int]) -> None:
        self._spectra = spectra
        sizes, count = np.abs(spectra).astype(np.float32), min(_NEIGHBOURS, len(spectra))
        keys = (np.ascontiguousarray(key) for key in (sizes[:, 0], sizes.reshape(len(spectra), -1)))
        nearest = np.hstack([faiss.knn(key[list(asked)], key, count)[1] for key in keys])
        self._nearest = dict(zip(asked, nearest, strict=True))

    def like(
        self, one: int, allowed: Array, most: float, mirrored: bool = False, painted: bool = True
    ) -> list[Resemblance]:
        """Those of the `allowed` others within the distance `most`, the nearest first. A back has no paint to go by."""
        others = np.unique(self._nearest[one])
        return self.compare(one, others[allowed[others] & (others != one)], most, mirrored, painted)

    def compare(
        self, one: int, others: Array, most: float = np.inf, mirrored: bool = False, painted: bool = True
    ) -> list[Resemblance]:
        """Likewise for the numbered others, however unlike they are."""
        channels = 4 if painted and not mirrored else 1
        own, theirs = self._spectra[one, :channels], self._spectra[others, :channels]
        products = (theirs * (own if mirrored else own.conj())).sum(axis=1)
        energy = (np.abs(theirs) ** 2).sum(axis=(1, 2)) + (np.abs(own) ** 2).sum()
        distances = np.sqrt(np.maximum(energy[:, None] - 2 * (products @ _WAVES).real, 0))
        best = distances.min(axis=1)
        return [
            Resemblance(int(others[row]), float(best[row]), distances[row], mirrored, channels > 1)
            for row in np.argsort(best)[: np.count_nonzero(best < most)]
        ]
