"""Exposure and white balance from the greys of a 24-patch colour checker."""

from collections.abc import Sequence

import numpy as np

from recon.ingest.printed import Patch

_GREYS = np.array([200, 160, 122, 85])  # sRGB of the four between white and black, which neither clip nor flare


def card_gains(patches: Sequence[Patch]) -> tuple[float, ...] | None:
    """None unless the card has that checker's run of greys, side by side in a row."""
    if len(patches) < 16:
        return None
    centres, colours = np.array([patch.centre for patch in patches]), np.array([patch.colour for patch in patches])
    best, gains = 0.05, None
    for start in centres:
        for second in centres[np.argsort(np.abs(centres - start))[1:5]]:
            misses = np.abs(start + (second - start) * np.arange(4)[:, None] - centres)
            if misses.min(axis=1).max() > 0.25 * abs(second - start):
                continue
            greys = colours[misses.argmin(axis=1)] + 0.5
            fitted = _GREYS @ greys / (greys**2).sum(axis=0)
            error = np.abs(greys * fitted - _GREYS[:, None]).mean() / _GREYS.mean()
            if error < best and 0.5 < fitted.min() < fitted.max() + 1e-9 < min(2.2, 1.6 * fitted.min()):
                best, gains = error, tuple(round(float(gain), 3) for gain in fitted)
    return gains
