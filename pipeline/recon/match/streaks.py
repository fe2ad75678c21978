"""Telling the marks of a brush from the streaks of a scanner."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from recon.match.rim import Rim

_BEYOND_CHANCE = 4.5  # fragments that lie at random agree this well in about one photo in a hundred


def without_camera_grain(rims: Sequence[Rim], photos: Sequence[str]) -> list[Rim]:
    """Take out whatever grain runs the same way over all the fragments of a photo."""
    cleaned, members = list(rims), defaultdict(list)
    for number, photo in enumerate(photos):
        members[photo].append(number)
    for numbers in members.values():
        headings = np.array([rims[number].paint.headings for number in numbers])
        shared = headings.mean(axis=0) * np.array([1, 1, 0, 0], np.float32)
        shared *= abs(shared) ** 2 * len(numbers) > _BEYOND_CHANCE * (abs(headings) ** 2).mean(axis=0)
        for number, own in zip(numbers, headings, strict=True):
            cleaned[number] = replace(rims[number], paint=replace(rims[number].paint, headings=own - shared))
    return cleaned
