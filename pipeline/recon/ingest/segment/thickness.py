"""How much broken side shows along each rim, fitted to a whole photo. It settles what one stretch leaves in doubt.

A camera sees each underside shifted towards the point right below the lens, by the fragment's thickness over the
camera's distance. So the side's width follows from where a stretch of rim lies, and which way it faces.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from recon.arrays import Array

_MOST_SAMPLES, _FEWEST_SAMPLES = 1000, 60
_OVERLOOKED = 0.4  # the weight of a width that falls short: a side is overlooked more often than invented
_BARE_ODDS = 10  # in favour of no side at all, which the network has from its training
_BULGE = 3  # steps by which mortar may jut out anywhere
# How steeply the chance falls beyond that. It is steeper than for a narrow side, since a wide one costs paint, unless
# the mortar of the whole tray is lumpy.
_LUMPINESS, _TOO_WIDE = (2.5, 5), (5, 2)  # steps of jut and scatter, and the steepness there
_WIDE = 1.5  # steps; sides wider than this scatter in proportion to their width


@dataclass(frozen=True)
class Thickness:
    """Places are complex pixels from the middle of the photo, and widths are pixels."""

    closeness: float = 0.0  # thickness over distance
    slant: complex = 0j  # the shift of an underside in the middle of the photo
    jut: float = 0.0  # what shows all round
    scatter: float = np.inf  # of the widths, where there is no shift
    relative_scatter: float = 0.0

    @classmethod
    def fitted(cls, places: Array, outward: Array, widths: Array, step: float) -> "Thickness":
        """To the widths that were seen. `step` is the length by which they are measured."""
        if len(widths) < _FEWEST_SAMPLES:
            return cls()
        places, outward, widths = (values[:: 1 + len(values) // _MOST_SAMPLES] for values in (places, outward, widths))
        spread = float(np.abs(places - places.mean()).mean()) + 100 * step

        def model(terms: Array) -> "Thickness":
            return cls(terms[0] / spread, complex(terms[1], terms[2]), terms[3])

        def misfit(terms: Array) -> Array:
            return model(terms).width(places, outward) - widths

        def lopsided(errors: Array) -> Array:
            return np.where(errors > 0, _OVERLOOKED * errors, errors)

        usual = max(step, float(np.quantile(widths, 0.85)) / 5)
        linear = np.column_stack([-(places * outward.conj()).real / spread, outward.real, outward.imag, 1 + 0 * widths])
        start = np.linalg.lstsq(linear, widths)[0] * (2, 2, 2, 0)
        fit = least_squares(lambda terms: lopsided(misfit(terms)), start, loss="soft_l1", f_scale=usual, max_nfev=15)
        fit = least_squares(misfit, fit.x, loss="cauchy", f_scale=2 * usual, max_nfev=10)
        found, errors = model(fit.x), np.abs(fit.fun)
        shift = found.width(places, outward) - found.jut
        wide = shift > _WIDE * step
        scatter = np.quantile(errors if wide.mean() > 0.8 else errors[~wide], 0.7)
        relative = np.quantile(errors[wide] / shift[wide], 0.4) if wide.any() else 0
        return cls(float(found.closeness), found.slant, float(found.jut), float(scatter), float(relative))

    def shift(self, places: Array) -> Array:
        """From a face to its underside."""
        return self.slant - self.closeness * places

    def width(self, places: Array, outward: Array) -> Array:
        return self.jut + np.maximum((self.shift(places) * outward.conj()).real, 0)

    def likelihood(self, places: Array, outward: Array, step: float, count: int) -> Array:
        """For each place, of each width from none to `count` steps, relative to the likeliest."""
        expected = self.width(places, outward)[:, None]
        scatter = 0.7 * step + self.scatter + self.relative_scatter * (expected - self.jut)
        steps = np.arange(count, dtype=np.float32)
        excess, spread = steps - (expected / step).astype(np.float32), (scatter / step).astype(np.float32)
        wider = excess > 0
        likely = 1 + (excess / (spread + np.float32(_BULGE) * wider)) ** 2 / 3
        steepness = np.interp((self.jut + self.scatter) / step, _LUMPINESS, _TOO_WIDE)
        likely **= np.where(wider, np.float32(-steepness), np.float32(-2))
        return likely / (1 + _BARE_ODDS * np.exp(-steps / 2) * (expected > 2 * step))
