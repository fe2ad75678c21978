"""How a picture renders the wall's colours: film may be blind to red, and prints fade."""

from dataclasses import dataclass, field

import cv2
import numpy as np

from recon.arrays import Array, Image

_OPPONENT = np.array([[0.299, 0.587, 0.114], [0.5, -0.5, 0], [0.25, 0.25, -0.5]], np.float32)
_LEAST_HUE = 2.0  # levels by which colour must vary beyond a tint, for a picture to count as coloured
_PULL = np.array([0, 0.02, 0.02, 0.02, 0.3, 0.6, 0.6, 0.6])  # towards zero, of each term, in fragments' worth


def channels(rgb: Array) -> Array:
    """Lightness, then two of colour."""
    return rgb.astype(np.float32) @ _OPPONENT.T


def is_coloured(picture: Image) -> bool:
    """Sepia and other tints follow the lightness."""
    small = cv2.resize(picture, (96, 96), interpolation=cv2.INTER_AREA)
    light, *colour = channels(small).reshape(-1, 3).T / 128
    terms = np.column_stack([light**power for power in range(4)])
    rest = np.transpose(colour) - terms @ np.linalg.lstsq(terms, np.transpose(colour))[0]
    return bool(128 * np.sqrt((rest**2).sum(axis=1).mean()) > _LEAST_HUE)


def _terms(values: Array) -> Array:
    light, red, yellow = np.moveaxis((values - np.array([128, 0, 0], np.float32)) / 64, -1, 0)
    return np.stack([1 + 0 * light, light, red, yellow, light**2, light**3, light * red, light * yellow], axis=-1)


@dataclass(frozen=True, eq=False)
class Tone:
    change: Array = field(default_factory=lambda: np.zeros((len(_PULL), 3)))  # what each term adds to each channel
    spread: Array = field(default_factory=lambda: np.full(3, 1e3))  # of a fragment's mean, about what is expected

    @classmethod
    def fitted(cls, own: list[Array], seen: list[Array]) -> "Tone":
        """From the channels of some pixels of each of a few fragments, and those of the picture there."""
        owner = np.repeat(np.arange(len(own)), list(map(len, own)))
        terms, wanted = _terms(np.vstack(own)), np.vstack(seen) - np.vstack(own)
        weights = shares = 1 / np.bincount(owner)[owner]
        for _ in range(3):
            weighted = terms.T * weights
            change = np.linalg.solve(weighted @ terms + np.diag(_PULL / 10 + 1e-9), weighted @ wanted)
            errors = wanted - terms @ change
            sizes = np.linalg.norm(errors, axis=1)
            weights = shares / (1 + (sizes / (2 * np.median(sizes) + 1)) ** 2)
        misses = np.array([np.bincount(owner, shares * error) for error in errors.T])
        return cls(change, np.hypot(1.5 * np.median(abs(misses), axis=1), np.array([30, 12, 12]) / len(own) + 0.7))

    def rendered(self, rgb: Array) -> Array:
        values = channels(rgb)
        return values + _terms(values) @ self.change.astype(np.float32)
