"""What speaks for and against a seam, in words. Only what sets it apart from the other suggestions is said."""

import numpy as np

from recon.arrays import Array
from recon.match.contour import STEP

_CLOSE_FIT, _FAIR_FIT = 0.004, 0.01  # spans
_SHORT, _LONG = 0.35, 1.0
_SQUARE, _ASKEW = np.radians([4, 10])
_SAME_COLOUR, _OTHER_COLOUR = 5.0, 12.0  # Lab units
_NOTABLE = 0.15  # the share of the likeliest suggestions, at either extreme, whose colours are worth a word


def evidence_in_words(seams: Array, company: Array) -> list[tuple[str, ...]]:
    """For seams that come likeliest first. `company` is the number of seams that each one's pose makes at once."""
    if not len(seams):
        return []
    closest, farthest = np.quantile(seams["colour"][: 10 + len(seams) // 10], [_NOTABLE, 1 - _NOTABLE]).tolist()
    colours = min(closest, _SAME_COLOUR), float(np.clip(farthest, _SAME_COLOUR, _OTHER_COLOUR))
    rows = (dict(zip(seams.dtype.names or (), row, strict=True)) for row in seams.tolist())
    return [
        (_outlines(seam), *_painting(seam), *_surface(seam, *colours))
        + (f"this position makes {count} seams at once",) * (count > 1)
        for seam, count in zip(rows, company.tolist(), strict=True)
    ]


def _outlines(seam: dict[str, float]) -> str:
    fit = "closely" if seam["misfit"] < _CLOSE_FIT else "fairly well" if seam["misfit"] < _FAIR_FIT else "only roughly"
    length = min(seam["a_length"], seam["b_length"]) * STEP
    stretch = ", along a short stretch" if length < _SHORT else ", along a long stretch" if length > _LONG else ""
    return f"the outlines fit {fit}{stretch}"


def _painting(seam: dict[str, float]) -> list[str]:
    phrases = []
    if seam["runs_on"]:
        phrases.append("a ruled edge runs on" if seam["runs_on"] == 1 else f"{seam['runs_on']} ruled edges run on")
    if seam["arcs"]:
        phrases.append("an arc runs on")
    if seam["lines"] and not phrases:
        phrases.append(
            "a painted line or band runs across"
            if seam["lines"] == 1
            else f"{seam['lines']} painted lines or bands run across"
        )
    if seam["stops"]:
        phrases.append("a long painted edge should run on, and does not")
    elif seam["dead_ends"] > seam["lines"]:
        phrases.append("a painted mark stops at the seam")
    if seam["askew"] > _ASKEW:
        phrases.append(f"the ruled lines are {np.degrees(seam['askew']):.0f}° out of square")
    elif 0 <= seam["askew"] < _SQUARE and not seam["runs_on"]:
        phrases.append("the ruled lines are parallel or square")
    return phrases


def _surface(seam: dict[str, float], closest: float, farthest: float) -> list[str]:
    phrases = ["the colours agree closely"] * (seam["colour"] < closest) + ["the colours differ"] * (
        seam["colour"] > farthest
    )
    if abs(seam["grain"]) > 0.1:
        phrases.append("the brush marks run " + ("the same way" if seam["grain"] > 0 else "different ways"))
    return phrases
