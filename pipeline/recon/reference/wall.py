"""One gauged picture and the fragments' places on it: all that the solver and the workbench ask of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from recon.arrays import Array
from recon.geometry.poses import Pose
from recon.reference.discs import search
from recon.reference.faces import Face
from recon.reference.places import Places, distinct
from recon.reference.sheet import Sheet
from recon.reference.template import FIT, Template, off_tone, posed
from recon.running.workers import Workers

# From surprise to log-odds. docs/reference.md says on what these were set.
_STEEPNESS, _EVEN = 1.4, 1.5
_SURE = 6.0
_SCATTER = 0.17  # of a correlation, about what is expected
_WORST, _BEST = -7.0, 40.0
_NUDGE = 0.12  # spans by which the picture may correct a pose that a seam gives
_POSES_A_SQUARE_SPAN = 300  # that differ to the eye


@dataclass(frozen=True, eq=False)
class PicturedWall:
    sheet: Sheet
    faces: Sequence[Face]
    found: dict[int, Places]  # by fragment

    @property
    def choice(self) -> float:
        """The log of how many places a fragment could take."""
        return float(np.log(_POSES_A_SQUARE_SPAN * self.sheet.size.prod()))

    def searched(self, fragment: int) -> tuple[Array, Array]:
        """Its best FIT rows, and their support."""
        fits = self.found[fragment].fits if fragment in self.found else np.empty(0, FIT)
        return fits, self.support(fragment, fits)

    def near(self, fragment: int, pose: Pose, exactly: bool = False) -> tuple[Array, float]:
        """The FIT row at this pose, or at a better one close by; and its support."""
        fits = posed(np.array([pose.turn]), np.array([pose.shift]))
        if fragment in self.found and (template := Template.of(self.faces[fragment], self.sheet)):
            if not exactly:
                moved = template.aligned(template.aligned(fits, coarsely=True)[0], coarsely=False)[0]
                fits = np.concatenate(
                    [fits, moved[abs(moved["shift"] - pose.shift) + abs(moved["turn"] - pose.turn) / 2 < _NUDGE]]
                )
            fits = template.compared(fits)
        support = self.support(fragment, fits) - 2 * np.arange(len(fits))  # a better pose is found by chance too
        return fits[support.argmax()], float(support.max())

    def support(self, fragment: int, fits: Array) -> Array:
        """Log of how much likelier the picture is if the fragment lay there. Less `choice`, it is the log-odds."""
        if fragment not in self.found:
            return np.zeros(len(fits))
        places, (usual, usual_slope) = self.found[fragment], self._usual
        expected = 0.75 * usual * places.slope / np.hypot(places.slope, usual_slope / 2)
        correlation = (fits["detail"] + fits["pattern"]) / 2
        likeness = expected * (2 * correlation - expected) / (2 * _SCATTER**2) + 2 - 1.2 * off_tone(fits, self.sheet)
        likeness *= np.clip(2 * fits["seen"] - 0.4, 0, 1)
        standing = _STEEPNESS * (places.surprise(fits) - _EVEN) + self.choice
        # A fit that chance would better is often shared by its neighbours, as along a band, so several add up to less.
        standing *= np.clip(standing / self.choice, 0, 1)
        most = likeness * (1 + np.maximum(likeness, 0))
        return np.clip(np.minimum(standing, most), _WORST, _BEST)

    def snapped(self, fragment: int, pose: Pose) -> tuple[Array, float] | None:
        """The best fit within reach of a hand's placing."""
        if not (template := Template.of(self.faces[fragment], self.sheet)):
            return None
        turns, across, down = (grid.ravel() for grid in np.mgrid[-3:4, -3:4, -3:4])
        starts = posed(pose.turn * np.exp(0.2j * turns), pose.shift + 0.11 * (across + 1j * down))
        return self._best_of(fragment, template, starts)

    def at_spot(self, spot: complex, fragments: Sequence[int], workers: Workers) -> list[tuple[int, Array, float]]:
        """Each fragment's best fit round a point of the wall, the best first."""
        window, corner = self.sheet.around(spot, 1.0)
        templates = [Template.of(self.faces[fragment], self.sheet) for fragment in fragments]

        def best(found: tuple[int, Array]) -> tuple[int, Array, float] | None:
            (number, starts), template = found, templates[found[0]]
            starts["shift"] += corner
            starts = starts[abs(starts["shift"] - spot) < 0.7]
            fit = template and len(starts) and self._best_of(fragments[number], template, starts)
            return (fragments[number], *fit) if fit else None

        local = [template and replace(template, sheet=window) for template in templates]
        return sorted(
            filter(None, workers.map(best, list(search(window, local, 12, workers)))), key=lambda one: -one[2]
        )

    def _best_of(self, fragment: int, template: Template, starts: Array) -> tuple[Array, float]:
        fits, correlations = template.aligned(starts, coarsely=True)
        fits = template.compared(template.aligned(distinct(fits[np.argsort(-correlations)])[:6], coarsely=False)[0])
        best = fits["merit"].argmax()
        return fits[best], float(self.support(fragment, fits)[best])

    @cached_property
    def _usual(self) -> tuple[float, float]:
        """The correlation of the sure fragments with the picture, and their slope."""
        sure = [places for places in self.found.values() if places.surprise(places.fits[:1])[0] > _SURE]
        rows = [((one.fits["detail"][0] + one.fits["pattern"][0]) / 2, one.slope) for one in sure]
        correlation, slope = np.median(rows or [(0.4, 2.0)], axis=0)
        return float(correlation), float(slope)
