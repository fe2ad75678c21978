"""Making corrections again in another photo of the same piece, where it was traced a little differently."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import cv2
import numpy as np

from recon.arrays import Image, Matrix, Points
from recon.core.photo import CUT_BY_FRAME, Correction, PhotoObject
from recon.errors import ReconError
from recon.geometry.polylines import centroid, diameter
from recon.geometry.shapes import solid
from recon.geometry.transforms import apply, scaling, translation
from recon.ingest.correcting import correct, replay

_MOSTLY = 0.5  # of an area
_PATCH, _MARGIN = 128, 8  # pixels across a piece whose pictures are compared, and of backdrop round it
_SAME_PICTURE = 0.93  # correlation


def repeat_corrections(
    found: PhotoObject, corrections: Sequence[Correction], heirs: Sequence[PhotoObject], transform: Matrix,
    size: tuple[int, int], heirs_size: tuple[int, int],
) -> Iterator[Correction]:  # fmt: skip
    """Those to the object `found`, as corrections to the `heirs` that show it in the photo to which `transform` leads.

    Parts are lettered by their places in the photo, so each is looked for where it has gone.
    """
    before = [found]
    for correction in (replace(one, kind="redraw") if one.kind == "add" else one for one in corrections):
        after = replay(before, [correction], size)[0]
        places = [apply(transform, one.outline) for one in after if one not in before]
        points = None if correction.points is None else apply(transform, correction.points)
        for repeated in _for_heirs(replace(correction, points=points, number=0), places, heirs, heirs_size):
            with suppress(ReconError):
                heirs = correct(heirs, repeated, heirs_size)
                yield repeated
        before = after


def find_again(rgb: Image, outline: Points, other_rgb: Image, guess: Matrix) -> Matrix | None:
    """The transform to another photo of what lies within an outline, if that shows it near where a `guess` puts it."""
    zoom = _PATCH / diameter(outline)
    to_patch = translation(_PATCH, _PATCH) @ scaling(zoom) @ translation(*-centroid(outline))
    patch, around = _patch(rgb, to_patch), _patch(other_rgb, to_patch @ np.linalg.inv(guess))
    left, top, width, height = cv2.boundingRect(apply(to_patch, outline).astype(np.float32))
    left, top = max(left - _MARGIN, 0), max(top - _MARGIN, 0)
    own = patch[top : top + height + 2 * _MARGIN, left : left + width + 2 * _MARGIN]
    _, likeness, _, (x, y) = cv2.minMaxLoc(cv2.matchTemplate(around, own, cv2.TM_CCOEFF_NORMED))
    return guess @ translation((x - left) / zoom, (y - top) / zoom) if likeness > _SAME_PICTURE else None


def _patch(rgb: Image, to_patch: Matrix) -> Image:
    fine = cv2.warpPerspective(rgb, scaling(3) @ to_patch, (6 * _PATCH,) * 2, borderMode=cv2.BORDER_REPLICATE)
    return cv2.GaussianBlur(fine, (0, 0), 2.5)[::3, ::3]


def fit_line(heir: PhotoObject, cut: Correction, size: tuple[int, int]) -> Correction:
    """A line that only just crossed one tracing is drawn on, where it falls short of another."""
    assert cut.points is not None
    if not replay([heir], [cut], size)[1]:
        return cut
    ends = cut.points[[0, -1]]
    outwards = ends - cut.points[[1, -2]]
    further = ends + outwards * diameter(heir.outline) / (np.linalg.norm(outwards, axis=1, keepdims=True) + 1e-9)
    return replace(cut, points=np.vstack([further[0], cut.points, further[1]]))


def _for_heirs(
    correction: Correction, places: Sequence[Points], heirs: Sequence[PhotoObject], size: tuple[int, int]
) -> list[Correction]:
    """`places` are the outlines of what the correction made."""
    if not places:
        return []
    if correction.kind == "split":
        whole = (heir for heir in heirs if sum(_share(place, heir.outline) > _MOSTLY for place in places) > 1)
        return [fit_line(heir, replace(correction, object_id=heir.id), size) for heir in whole]
    within = [heir for heir in heirs if _share(heir.outline, places[0]) > _MOSTLY]
    if correction.kind != "redraw":
        return [replace(correction, object_id=h.id) for h in within if correction.kind == "drop" or h.set_aside]
    heir = max(heirs, key=lambda heir: _share(places[0], heir.outline))
    if CUT_BY_FRAME in heir.flags or not _share(places[0], heir.outline):
        return []
    swallowed = (Correction("drop", other.id, act=correction.act) for other in within if other is not heir)
    return [replace(correction, object_id=heir.id), *swallowed]


def _share(outline: Points, other: Points) -> float:
    """Of the one's area, that within the other."""
    shape = solid(outline)
    return float(shape.intersection(solid(other)).area / shape.area)
