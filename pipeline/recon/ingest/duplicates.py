"""Noticing a photo that is in the project already under another name, size or format."""

from collections.abc import Mapping, Sequence

import cv2
import numpy as np

from recon.arrays import Array
from recon.ingest.records import PhotoObject

_SIDE = 24
_MOST_DIFFERENCE = 0.04


def likeness_of(preview: Array, size: tuple[int, int], objects: Sequence[PhotoObject]) -> bytes:
    """A thumbnail of the fragments alone, since all trays share their backdrop."""
    fine = 10 * _SIDE
    rings = [np.rint((o.outline + 0.5) / size * fine * 8 - 4).astype(np.int32) for o in objects if not o.set_aside]
    cover = cv2.fillPoly(np.zeros((fine, fine), np.uint8), rings, 255, shift=3)
    grey = cv2.resize(cv2.cvtColor(preview, cv2.COLOR_RGB2GRAY), (fine, fine), interpolation=cv2.INTER_AREA)
    return cv2.resize((grey // 4 * 3 + 64) & cover, (_SIDE, _SIDE), interpolation=cv2.INTER_AREA).tobytes()


def find_twin(likeness: bytes, others: Mapping[str, bytes]) -> str | None:
    """The name of the other photo that shows the same fragments in the same places, if any."""
    own = np.frombuffer(likeness, np.uint8).astype(np.int16)
    if not others or not own.any():
        return None
    differences = np.abs(np.frombuffer(b"".join(others.values()), np.uint8).reshape(len(others), -1) - own).sum(axis=1)
    return list(others)[differences.argmin()] if differences.min() < _MOST_DIFFERENCE * own.sum() else None
