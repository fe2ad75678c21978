"""Small marks in the paint, by which a sighting is found again whatever has become of its outline."""

from collections.abc import Sequence

import cv2
import faiss
import numpy as np

from recon.arrays import Array, Image, Matrix
from recon.geometry.poses import as_complex, as_points
from recon.geometry.transforms import apply, translation
from recon.identity.looks import Look
from recon.identity.paint import Picture
from recon.identity.rims import scale_of

# Marks are stored, so a change to how they are found needs a migration that forgets them.
MARK = np.dtype([("place", "<c8"), ("code", "u1", 32)])  # in the unit frame; an ORB descriptor
_DIAMETER_PIXELS = 96
_MARGIN_PIXELS = 10
_MARKS_A_SIGHTING = 128
_NEAREST_MARKS = 6
_MOST_BITS_APART = 70  # of 256
_LEAST_SHARED_MARKS, _LEAST_AGREEING_MARKS = 5, 3
_AGREEING_DIAMETERS = 0.03
_MOST_CANDIDATES = 6
_MOST_SIZE_RATIO = 4.0
_EXHAUSTIVE_PAIRS = 2e8  # of marks; beyond that, each is sought only among those of like code
_FEWEST_CELLS = 64
_MARKS_A_SEARCH = 65_536  # which bounds memory


def find_marks(look: Look, cutout: Image) -> Array:
    """A row of the type `MARK` for each."""
    picture = Picture.of(look, cutout, _DIAMETER_PIXELS)
    even = np.clip(128 + 50 * picture.grain(), 0, 255).astype(np.uint8)
    grey, inside = np.pad(even, _MARGIN_PIXELS, constant_values=128), np.pad(picture.inside, _MARGIN_PIXELS)
    finder = cv2.ORB.create(
        _MARKS_A_SIGHTING, 1.2, 5, _MARGIN_PIXELS, patchSize=2 * _MARGIN_PIXELS + 1, fastThreshold=8
    )
    found, codes = finder.detectAndCompute(grey, inside.astype(np.uint8))
    marks = np.zeros(len(found), MARK)
    if found:
        to_unit = np.linalg.inv(translation(_MARGIN_PIXELS, _MARGIN_PIXELS) @ picture.from_unit)
        marks["place"], marks["code"] = as_complex(apply(to_unit, cv2.KeyPoint.convert(found).astype(float))), codes
    return marks


class MarkIndex:
    def __init__(self, marks: Sequence[Array], asked: Sequence[int]) -> None:
        """`marks` are by sighting. Only those `asked` can be looked up."""
        counts = [len(own) for own in marks]
        self._marks, self._places = marks, np.concatenate([own["place"] for own in marks])
        self._owner = np.repeat(np.arange(len(marks)), counts)
        sought = np.concatenate([marks[one]["code"] for one in asked])
        nearest = _nearest_codes(sought, np.concatenate([own["code"] for own in marks]))
        self._nearest = dict(zip(asked, np.split(nearest, np.cumsum([counts[one] for one in asked])), strict=False))

    def starts(self, one: int, allowed: Array) -> list[tuple[int, Matrix]]:
        """The `allowed` sightings that have several of its marks, lying alike; each with its unit frame to theirs."""
        nearest = self._nearest[one]
        rows, columns = np.nonzero(nearest >= 0)
        twins = nearest[rows, columns]
        owners = self._owner[twins]
        others, votes = np.unique(owners[allowed[owners]], return_counts=True)
        likeliest = np.argsort(-votes)[: min(_MOST_CANDIDATES, np.count_nonzero(votes >= _LEAST_SHARED_MARKS))]
        fitted = (
            (other, _motion(self._marks[one]["place"][rows[owners == other]], self._places[twins[owners == other]]))
            for other in others[likeliest].tolist()
        )
        return [(other, motion) for other, motion in fitted if motion is not None]


def _nearest_codes(sought: Array, codes: Array) -> Array:
    """For each of the `sought`, the numbers of the likest `codes`, or -1 where they are too unlike."""
    index = exhaustive = faiss.IndexBinaryFlat(256)
    exhaustive.query_batch_size = _MARKS_A_SEARCH  # threads wait for each other after every batch
    if len(sought) * len(codes) > _EXHAUSTIVE_PAIRS:
        # Sorting the codes into cells costs as much as searching those, so a few that are sought get few cells.
        cells = max(_FEWEST_CELLS, int(len(sought) ** 0.5))
        exhaustive.add(np.ascontiguousarray(codes[:: len(codes) // cells]))  # any codes will do as centres
        index = faiss.IndexBinaryIVF(exhaustive, 256, exhaustive.ntotal)
        index.nprobe = 3
    index.add(codes)
    found = np.empty((len(sought), _NEAREST_MARKS), np.int32)
    for first in range(0, len(sought), _MARKS_A_SEARCH):
        bits, nearest = index.search(sought[first : first + _MARKS_A_SEARCH], _NEAREST_MARKS)
        found[first : first + _MARKS_A_SEARCH] = np.where(bits > _MOST_BITS_APART, -1, nearest)
    return found


def _motion(here: Array, there: Array) -> Matrix | None:
    motion, agree = cv2.estimateAffinePartial2D(
        as_points(here), as_points(there), ransacReprojThreshold=_AGREEING_DIAMETERS, maxIters=200
    )
    if motion is None or not 1 / _MOST_SIZE_RATIO < scale_of(motion) < _MOST_SIZE_RATIO:
        return None
    # One spot of paint gives a mark at each of several sizes.
    spots = min(len(np.unique(np.round(places[agree[:, 0] > 0] / 0.05))) for places in (here, there))
    return np.vstack([motion, [0, 0, 1]]) if spots >= _LEAST_AGREEING_MARKS else None
