"""What speaks for and against a seam, in words. Only what sets it apart from the other suggestions is said."""

from functools import lru_cache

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
    # Most seams are described alike, so each description is put into words once.
    length = np.minimum(seams["a_length"], seams["b_length"]) * STEP
    askew, colour, grain, misfit = (seams[name].astype(float) for name in ("askew", "colour", "grain", "misfit"))
    rows = np.column_stack(
        [
            np.digitize(misfit, [_CLOSE_FIT, _FAIR_FIT]), (length > _LONG) + 2 * (length < _SHORT),
            seams["runs_on"], seams["arcs"], seams["lines"], seams["stops"], seams["dead_ends"] > seams["lines"],
            np.where(askew > _ASKEW, np.rint(np.degrees(askew)), 0), (askew >= 0) & (askew < _SQUARE),
            colour < colours[0], colour > colours[1], np.sign(grain) * (abs(grain) > 0.1), company,
        ]
    ).astype(int)  # fmt: skip
    return [_in_words(*row) for row in rows.tolist()]


@lru_cache(maxsize=4096)
def _in_words(
    fit: int, stretch: int, runs_on: int, arcs: int, lines: int, stops: int, mark_stops: int, askew: int, square: int,
    same_colour: int, other_colour: int, grain: int, company: int,
) -> tuple[str, ...]:  # fmt: skip
    how = ("closely", "fairly well", "only roughly")[fit]
    how += ("", ", along a long stretch", ", along a short stretch")[stretch]
    across = "a painted line or band runs across" if lines == 1 else f"{lines} painted lines or bands run across"
    phrases = {
        f"the outlines fit {how}": True,
        "a ruled edge runs on" if runs_on == 1 else f"{runs_on} ruled edges run on": runs_on,
        "an arc runs on": arcs,
        across: lines and not (runs_on or arcs),
        "a long painted edge should run on, and does not": stops,
        "a painted mark stops at the seam": mark_stops and not stops,
        f"the ruled lines are {askew}° out of square": askew,
        "the ruled lines are parallel or square": square and not runs_on,
        "the colours agree closely": same_colour,
        "the colours differ": other_colour,
        "the brush marks run " + ("the same way" if grain > 0 else "different ways"): grain,
        f"this position makes {company} seams at once": company > 1,
    }
    return tuple(phrase for phrase, holds in phrases.items() if holds)
