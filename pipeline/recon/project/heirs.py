"""Which parts of a broken fragment take over a decision that was made on the whole."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from recon.arrays import Matrix, Points
from recon.core.fragment import Fragment
from recon.geometry.polylines import resample, signed_area
from recon.geometry.transforms import apply

Heir = tuple[Fragment, Matrix]  # a part, with the transform from the whole's source pixels to its own


def heirs_by_sighting(fragments: Iterable[Fragment]) -> dict[str, list[Heir]]:
    heirs = defaultdict(list)
    for fragment in fragments:
        for seen in fragment.broken_from:
            if seen.to_source is not None and not seen.back:
                heirs[seen.id].append((fragment, seen.to_source))
    return dict(heirs)


def choose_heir(heirs: Sequence[Heir], near: Points | None) -> Heir:
    """The part that lies nearest to some points in the whole's source pixels; or else the largest."""

    def remoteness(heir: Heir) -> float:
        outline = apply(np.linalg.inv(heir[1]), heir[0].outline)
        if near is None:
            return -abs(signed_area(outline))
        return float(np.linalg.norm(resample(outline, 100)[:, None] - near, axis=2).min(axis=0).mean())

    return min(heirs, key=remoteness)
