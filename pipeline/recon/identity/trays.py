"""Two photos of one tray: the motion between them, and which pieces lie where others lay."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np
import shapely

from recon.arrays import Array, Matrix
from recon.geometry.polylines import diameter
from recon.geometry.shapes import solid
from recon.geometry.transforms import apply
from recon.identity.album import Album

LEAST_COMPANY = 3  # pieces
_REACHES_DIAMETERS = (0.6, 0.3, 0.2)
_PERSPECTIVE_PIECES = 5  # fewer do not show how the camera was slanted
_OVERLAPPING_SHARE = 0.3  # of the smaller piece
_UNMOVED_OVERLAP = 0.75  # intersection over union


@dataclass(frozen=True, eq=False)
class Anchor:
    """A sighting that may be another, by which their two photos can be laid on each other."""

    one: int
    other: int
    transform: Matrix  # between their source pixels
    certain: bool


@dataclass(frozen=True, eq=False)
class Overlap:
    one: int
    other: int
    motion: Matrix  # between their photos
    unmoved: bool  # it fills the other's place, and most of the tray lies as it did


def overlaps_with_earlier(album: Album, members: Sequence[int], anchors: Sequence[Anchor]) -> Iterator[Overlap]:
    """For the sightings of one photo, in each other photo that shows the same tray."""
    for photo, own in _by_photo(album, anchors).items():
        earlier = np.flatnonzero(album.photo == photo).tolist()
        fewer = min(len(members), len(earlier))
        # Any one piece can be laid on itself, wherever it has been put. That tells only where there are few others.
        least_certain = 1 if max(len(members), len(earlier)) <= LEAST_COMPANY else 2
        if len(own) < LEAST_COMPANY and sum(anchor.certain for anchor in own) < least_certain:
            continue
        company, motion = _common_motion(album, own)
        known = _count_pieces([anchor for anchor in company if anchor.certain]) >= least_certain
        if known or _count_pieces(company) >= LEAST_COMPANY:
            pairs = _overlapping(album, members, earlier, motion)
            unmoved = sum(fills for _, _, fills in pairs) >= max(LEAST_COMPANY, fewer / 2)
            if known or (unmoved and len(company) >= fewer / 4):
                yield from (Overlap(one, other, motion, unmoved and fills) for one, other, fills in pairs)


def left_behind(album: Album, members: Sequence[int], known: Sequence[Anchor]) -> Iterator[tuple[int, float]]:
    """The other sightings of each photo that shares most of its pieces with this one, or most of this one's.

    Each comes with how many times larger its photo's cut-outs are.
    """
    for photo, own in _by_photo(album, known).items():
        earlier = np.flatnonzero(album.photo == photo).tolist()
        if _count_pieces(own) >= max(2, min(len(members), len(earlier)) / 2):
            zoom = float(np.median([album.look(anchor.other).size / album.look(anchor.one).size for anchor in own]))
            yield from ((other, zoom) for other in set(earlier) - {anchor.other for anchor in own})


def _by_photo(album: Album, anchors: Sequence[Anchor]) -> dict[int, list[Anchor]]:
    by_photo = defaultdict(list)
    for anchor in anchors:
        by_photo[album.photo[anchor.other]].append(anchor)
    return by_photo


def _count_pieces(anchors: Sequence[Anchor]) -> int:
    """The parts of one whole count once."""
    return min(len({anchor.one for anchor in anchors}), len({anchor.other for anchor in anchors}))


def _common_motion(album: Album, anchors: Sequence[Anchor]) -> tuple[list[Anchor], Matrix]:
    """The most anchors that move alike. One gives the motion only roughly, so it is fitted again to its followers."""
    outlines = [album.look(anchor.one).view.outline for anchor in anchors]
    here = np.array([outline[:: max(1, len(outline) // 3)][:3] for outline in outlines])
    there = np.array([apply(anchor.transform, own) for anchor, own in zip(anchors, here, strict=True)])
    sizes = np.array([diameter(album.look(anchor.other).view.outline) for anchor in anchors])
    weights = np.array([1 + anchor.certain for anchor in anchors])

    def follow(motion: Matrix, reaches: Sequence[float], slanted: bool) -> tuple[Array, Matrix]:
        for reach in reaches:
            misses = np.linalg.norm(apply(motion, here.reshape(-1, 2)).reshape(there.shape) - there, axis=2)
            following = misses.max(axis=1) < reach * sizes
            if following.sum() < 2:
                break
            motion = _fit_motion(here[following], there[following], slanted)
        return following, motion

    leaders = sorted(anchors, key=lambda anchor: not anchor.certain)[:24]
    tried = (follow(leader.transform, _REACHES_DIAMETERS, slanted=False) for leader in leaders)
    following, motion = follow(max(tried, key=lambda one: weights @ one[0])[1], _REACHES_DIAMETERS[1:], slanted=True)
    return [anchor for anchor, follows in zip(anchors, following, strict=True) if follows], motion


def _fit_motion(here: Array, there: Array, slanted: bool) -> Matrix:
    """From three points of each piece."""
    points, targets = here.reshape(-1, 2), there.reshape(-1, 2)
    if slanted and len(here) >= _PERSPECTIVE_PIECES and (found := cv2.findHomography(points, targets)[0]) is not None:
        return np.asarray(found)
    affine = np.linalg.lstsq(np.column_stack([points, np.ones(len(points))]), targets)[0]
    return np.vstack([affine.T, [0, 0, 1]])


def _overlapping(
    album: Album, members: Sequence[int], earlier: Sequence[int], motion: Matrix
) -> list[tuple[int, int, bool]]:
    """Pairs of sightings, and whether the one fills the other's place."""
    moved = np.array([solid(apply(motion, album.look(one).view.outline)) for one in members])
    lain = np.array([solid(album.look(other).view.outline) for other in earlier])
    rows, columns = shapely.STRtree(lain).query(moved, "intersects")
    shared = shapely.area(shapely.intersection(moved[rows], lain[columns]))
    areas = np.array([shapely.area(moved[rows]), shapely.area(lain[columns])])
    fills = shared > _UNMOVED_OVERLAP * (areas.sum(axis=0) - shared)
    overlapping = np.flatnonzero(shared > _OVERLAPPING_SHARE * areas.min(axis=0))
    return [(members[rows[pair]], earlier[columns[pair]], bool(fills[pair])) for pair in overlapping]
