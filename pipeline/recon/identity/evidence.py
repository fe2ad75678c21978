"""How well two sightings agree, in outline and in paint."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import numpy as np

from recon.arrays import Array, Matrix
from recon.core.photo import CUT_BY_FRAME
from recon.geometry.poses import as_complex, as_points
from recon.geometry.transforms import apply
from recon.identity.album import Album
from recon.identity.looks import Look
from recon.identity.paint import PROOF, PaintFit, fit_paint
from recon.identity.rims import Rim, RimFit, laid, scale_of
from recon.identity.trays import Overlap

# Misfits are mean distances between rims, in diameters.
EXACT, CLOSE, ROUGH = 0.0045, 0.009, 0.03
SOILED = 0.02  # mud hides where the face ends and the broken side begins
_DETAILED, _CLASHING = 1.2, 5.0  # grey levels
_OTHER_COLOUR = 22.0  # Lab units, with lightness at half weight
_OTHER_SIZE = 1.12
_RIVAL_TURN = 1.8  # another turn that fits no worse than this many times leaves the turn in doubt
_LEAST_SHARED_RIM = 0.3  # of either rim; with less, like paint is a pattern that repeats
_TELLING_RIM, _ALIKE_PAINT = 0.45, 0.6  # likewise; a correlation. Together they are worth a question.
ALL_OF_IT = 0.9  # of an area; what is left is too little to be a piece of its own
_WHOLE_SHARE = 0.7  # of each one's area


@dataclass(frozen=True, eq=False)
class Evidence:
    one: int
    other: int
    transform: Matrix  # between their source pixels
    mirrored: bool
    misfit: float
    inside: float  # the share of the one's area that lies within the other
    covers: float  # the share of the other's that it covers
    cut: bool  # either is cut by its photo's frame
    proven: bool  # the same fine detail lies in the same places, or nothing else is remotely like them
    contradicted: bool  # by their paint
    other_size: bool  # in millimetres, if both have a scale
    symmetric: bool = False  # the outline does not tell which way round it lies
    suspect: bool = False  # worth a question in any case: it lies where the other lay, or much else speaks for it
    unmoved: bool = False  # see `Overlap`

    @property
    def overlap(self) -> float:
        return min(self.inside, self.covers)

    @property
    def is_whole(self) -> bool:
        """Neither is merely a part of the other, as far as their photos show."""
        return self.cut or self.overlap > _WHOLE_SHARE


def weigh(
    album: Album, one: int, other: int, starts: Sequence[Matrix], most: float = ROUGH, unrivalled: bool = False
) -> Evidence | None:
    """By the outlines, which `starts` lay roughly on each other in their unit frames. None if none fits within `most`.

    Where the two are `unrivalled`, a perfect outline is proof enough, which saves reading their pixels.
    """
    own, theirs = album.look(one), album.look(other)
    rim = Rim.of(theirs)
    fits = sorted((rim.fit(own, start) for start in starts), key=lambda fit: fit.misfit)
    if fits[0].misfit > most:
        return None
    fits = [fit for fit in fits if fit.misfit < _RIVAL_TURN * fits[0].misfit + 0.001]
    best = fits[0]
    symmetric = any(_apart(own, fit, best) for fit in fits) or _is_round(own)
    if unrivalled and best.misfit < EXACT / 2 and not (symmetric or _colours_differ(own, theirs)):
        return replace(_evidence(album, one, other, best, []), proven=True)
    paints = [fit_paint(own, album.cutout(one), theirs, album.cutout(other), fit.transform) for fit in fits]
    evidence = _evidence(album, one, other, best, paints)
    return replace(evidence, symmetric=symmetric and not evidence.proven)


def weigh_part(album: Album, one: int, other: int, start: Matrix, by_marks: bool) -> Evidence | None:
    """For two that may share only a part, which `start` lays roughly on itself. None unless paint and rim agree."""
    own, theirs = album.look(one), album.look(other)
    smaller_first = (own, theirs, start) if scale_of(start) <= 1 else (theirs, own, np.linalg.inv(start))
    near, colours_apart = _compare_rims(*smaller_first)
    if near < _LEAST_SHARED_RIM or (colours_apart > _OTHER_COLOUR / 2 and not by_marks):
        return None
    rim = Rim.of(theirs, scale_of(start))

    def paint_from(start: Matrix) -> PaintFit:
        return fit_paint(own, album.cutout(one), theirs, album.cutout(other), start)

    if by_marks and (rough := paint_from(start)).proves:
        paint = max(rough, paint_from(rough.transform), key=lambda paint: paint.proof)  # it takes two fits to settle
    elif (fit := rim.fit(own, start, flexible=False)).on_rim > _LEAST_SHARED_RIM:
        paint = paint_from(fit.transform)
    else:
        return None
    fit = rim.measure(own, paint.transform)
    shared_rim = max(fit.on_rim, Rim.of(own).measure(theirs, np.linalg.inv(paint.transform)).on_rim)
    evidence = _evidence(album, one, other, fit, [paint])
    if paint.proves:
        return evidence if shared_rim > _LEAST_SHARED_RIM else None
    is_part = evidence.overlap < _WHOLE_SHARE and max(evidence.inside, evidence.covers) > ALL_OF_IT
    # A band fits as well when slid aside, but the rims hold it in place. A plain piece has only its rim.
    banded = shared_rim > _TELLING_RIM and paint.agreement > _ALIKE_PAINT
    plain = fit.on_rim_exactly > _TELLING_RIM and not evidence.other_size
    return replace(evidence, suspect=True) if is_part and (banded or plain) and not evidence.contradicted else None


def _compare_rims(own: Look, theirs: Look, start: Matrix) -> tuple[float, float]:
    """The share of the one's rim that lies near the other's, and how their colours differ there. Reads no cut-out."""
    moved = as_complex(apply(start, as_points(own.rim[::3])))
    distances = np.abs(moved[:, None] - theirs.rim)
    near = distances.min(axis=1) < ROUGH * scale_of(start)
    apart = own.colours[::3][near] - theirs.colours[distances.argmin(axis=1)[near]]
    return float(near.mean()), float(np.linalg.norm(np.abs(apart).sum(axis=0) * (0.5, 1, 1)) / max(near.sum(), 1))


def weigh_place(album: Album, overlap: Overlap) -> Evidence:
    """As the two lie on their tray."""
    one, other = overlap.one, overlap.other
    own, theirs = album.look(one), album.look(other)
    start, rim = between_unit_frames(own, theirs, overlap.motion), Rim.of(theirs)
    fit = rim.measure(own, start)
    if overlap.unmoved:
        fit = rim.fit(own, start)
    starts = [start, fit.transform] if overlap.unmoved else [start]
    paints = [fit_paint(own, album.cutout(one), theirs, album.cutout(other), each) for each in starts]
    return replace(_evidence(album, one, other, fit, paints), suspect=True, unmoved=overlap.unmoved)


def between_unit_frames(own: Look, theirs: Look, transform: Matrix) -> Matrix:
    """From a transform between their source pixels. Across one fragment, its perspective does not show."""
    corners = np.array([[0.3, 0, 1], [-0.15, 0.26, 1], [-0.15, -0.26, 1]])
    there = apply(theirs.from_source @ transform @ np.linalg.inv(own.from_source), corners[:, :2])
    return np.vstack([np.linalg.solve(corners, there).T, [0, 0, 1]])


def between_sources(own: Look, theirs: Look, transform: Matrix) -> Matrix:
    """From a transform between their unit frames."""
    return np.linalg.inv(theirs.from_source) @ transform @ own.from_source


def _evidence(album: Album, one: int, other: int, fit: RimFit, paints: Sequence[PaintFit]) -> Evidence:
    own, theirs = album.look(one), album.look(other)
    proof = max((paint for paint in paints if paint.proves), key=lambda paint: paint.proof, default=None)
    transform = proof.transform if proof else fit.transform
    mirrored = bool(np.linalg.det(transform) < 0)
    shape, their_shape = laid(own, transform), laid(theirs)
    shared = shape.intersection(their_shape).area
    unlike = bool(paints) and (all(map(contradicts, paints)) or _colours_differ(own, theirs))
    return Evidence(
        *(one, other, between_sources(own, theirs, transform), mirrored, fit.misfit),
        inside=shared / max(shape.area, 1e-9),
        covers=shared / their_shape.area,
        cut=CUT_BY_FRAME in own.view.flags + theirs.view.flags,
        proven=proof is not None,
        contradicted=unlike and not (proof or mirrored),  # a back has no paint
        other_size=_sizes_differ(own, theirs, transform),
    )


def contradicts(paint: PaintFit) -> bool:
    """Marked detail that the other lacks, or another pattern."""
    return paint.clash > _CLASHING or (paint.detail > _DETAILED and paint.agreement < PROOF)


def is_one_shot(album: Album, evidence: Evidence) -> bool:
    """As a RAW file and its JPEG are: the name alone would prove nothing."""
    own, theirs = album.look(evidence.one), album.look(evidence.other)
    paths = [PurePosixPath(look.view.source) for look in (own, theirs)]
    size = scale_of(evidence.transform)
    outline = own.view.outline
    moves = np.hypot(*(apply(evidence.transform, outline) / size - outline).T)
    return paths[0].stem == paths[1].stem and paths[0].suffix != paths[1].suffix and moves.max() < 0.15 * own.size


def _apart(look: Look, one: RimFit, other: RimFit) -> bool:
    points = as_points(look.rim[::16])
    return bool(np.hypot(*(apply(one.transform, points) - apply(other.transform, points)).T).mean() > 0.06)


def _is_round(look: Look) -> bool:
    return bool(np.abs(look.rim).std() < 0.012)


def _colours_differ(own: Look, theirs: Look) -> bool:
    def colour(look: Look) -> Array:
        return np.vstack([side.colour for side in look.view.sides]).mean(axis=0) * (0.5, 1, 1)

    return bool(np.linalg.norm(colour(own) - colour(theirs)) > _OTHER_COLOUR)


def _sizes_differ(own: Look, theirs: Look, transform: Matrix) -> bool:
    if not (own.view.px_per_mm and theirs.view.px_per_mm):
        return False
    ratio = own.size / own.view.px_per_mm / (scale_of(transform) * theirs.size / theirs.view.px_per_mm)
    return not 1 / _OTHER_SIZE < ratio < _OTHER_SIZE
