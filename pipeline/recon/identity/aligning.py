"""Laying one sighting on another when the user has said that it is the same piece, or a part of it."""

import numpy as np

from recon.arrays import Matrix
from recon.core.kinship import Kinship
from recon.identity.album import Album
from recon.identity.corners import CornerIndex
from recon.identity.evidence import CLOSE, between_sources, between_unit_frames, weigh
from recon.identity.glued import parts_of
from recon.identity.likeness import Likeness
from recon.identity.looks import Gallery
from recon.identity.marks import MarkIndex
from recon.identity.paint import fit_paint
from recon.identity.rims import Rim

_ALIGNED = 0.035  # the worst misfit at which a position is still carried from one to the other
_ON_RIM_SHARE = 0.4  # of a rim that is partly cut off or badly traced


def align(album: Album, mirrored: bool, suspected: Matrix | None) -> Matrix | None:
    """From the source pixels of the album's first sighting to its second's, as recognition may have `suspected`.

    None where the outlines differ too much, or would fit as well another way round.
    """
    own, theirs = album.look(0), album.look(1)
    if not mirrored and (by_paint := _by_paint(album, 0, 1, suspected)) is not None:
        return by_paint
    gallery = Gallery(np.array([own.spectra, theirs.spectra]), [0])
    (like,) = gallery.like(0, np.ones(2, bool), np.inf, mirrored, painted=False)
    evidence = weigh(album, 0, 1, like.starts_all_round(12), most=np.inf)
    assert evidence
    if evidence.proven or evidence.misfit < CLOSE:
        return None if evidence.symmetric else evidence.transform
    # Where the outlines fit poorly, their place on the tray is the better guide.
    if suspected is not None and (np.linalg.det(suspected) < 0) == mirrored:
        fit = Rim.of(theirs).measure(own, between_unit_frames(own, theirs, suspected))
        if fit.on_rim > _ON_RIM_SHARE:
            return suspected
    return evidence.transform if evidence.misfit < _ALIGNED and not evidence.symmetric else None


def place_parts(album: Album, suspected: dict[int, Matrix]) -> dict[int, Matrix]:
    """From the source pixels of the album's first sighting to those of each other that can be found in it.

    Those that recognition has `suspected` or stated are taken as they are.
    """
    parts, placed = range(1, len(album)), dict(suspected)
    for part in parts:
        if part not in placed and (by_paint := _by_paint(album, part, 0, None)) is not None:
            placed[part] = np.linalg.inv(by_paint)
    if len(placed) < len(parts):
        index = CornerIndex({part: Likeness.of(album.look(part), album.cutout(part)).corners for part in parts})
        whole = album.look(0)
        known = [(n, between_unit_frames(album.look(n), whole, np.linalg.inv(to))) for n, to in placed.items()]
        for found in parts_of(album, index, 0, np.ones(len(album), bool), Kinship([]), known, same_ingest=()):
            if found.transform is not None:
                placed.setdefault(album.number[found.other], found.transform)
    return placed


def _by_paint(album: Album, one: int, other: int, suspected: Matrix | None) -> Matrix | None:
    own, theirs = album.look(one), album.look(other)
    marks = [Likeness.of(album.look(each), album.cutout(each)).marks for each in (one, other)]
    starts = [start for _, start in MarkIndex(marks, [0]).starts(0, np.array([False, True]))]
    if suspected is not None and np.linalg.det(suspected) > 0:
        starts.append(between_unit_frames(own, theirs, suspected))
    paints = (fit_paint(own, album.cutout(one), theirs, album.cutout(other), start) for start in starts)
    return next((between_sources(own, theirs, paint.transform) for paint in paints if paint.proves), None)
