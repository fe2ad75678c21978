"""How well two sightings agree, in outline and in paint."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

import numpy as np

from recon.arrays import Array, Matrix
from recon.geometry.poses import as_points
from recon.geometry.transforms import apply
from recon.identity.album import Album
from recon.identity.looks import Look
from recon.identity.paint import PaintFit, fit_paint
from recon.identity.rims import Rim, RimFit, scale_of

# Misfits are mean distances between rims, in diameters.
EXACT, CLOSE, ROUGH = 0.0045, 0.009, 0.03
PROOF = 0.3
_DETAILED, _CLASHING = 1.2, 5.0  # grey levels
_OTHER_COLOUR = 22.0  # Lab units, with lightness at half weight
_OTHER_SIZE = 1.12
_RIVAL_TURN = 1.8  # another turn that fits no worse than this many times leaves the turn in doubt


@dataclass(frozen=True, eq=False)
class Evidence:
    one: int
    other: int
    transform: Matrix  # between their source pixels
    mirrored: bool
    misfit: float
    proven: bool  # the same fine detail lies in the same places, or nothing else is remotely like them
    contradicted: bool  # by their paint
    other_size: bool  # in millimetres, if both have a scale
    symmetric: bool  # the outline does not tell which way round it lies


def weigh(
    album: Album, one: int, other: int, starts: Sequence[Matrix], most: float = ROUGH, unrivalled: bool = False
) -> Evidence | None:
    """`starts` lay the first one's unit frame roughly on the other's. None where no fit comes within `most`.

    Where the two are `unrivalled`, a perfect outline is proof enough, which saves reading their pixels.
    """
    own, theirs = album.look(one), album.look(other)
    rim = Rim.of(theirs)
    fits = sorted((rim.fit(own, start) for start in starts), key=lambda fit: fit.misfit)
    if fits[0].misfit > most:
        return None
    fits = [fit for fit in fits if fit.misfit < _RIVAL_TURN * fits[0].misfit + 0.001]
    best, mirrored = fits[0], bool(np.linalg.det(fits[0].transform) < 0)
    symmetric = any(_apart(own, fit, best) for fit in fits) or _is_round(own)
    transform, proven, contradicted = best.transform, False, False
    if unrivalled and best.misfit < EXACT / 2 and not (symmetric or _colours_differ(own, theirs)):
        proven = True
    elif not mirrored:
        paints = [fit_paint(own, album.cutout(one), theirs, album.cutout(other), fit.transform) for fit in fits]
        paint = max(paints, key=lambda paint: paint.proof)
        proven = paint.proof > PROOF
        contradicted = not proven and (all(map(contradicts, paints)) or _colours_differ(own, theirs))
        transform = paint.transform if proven else transform
    return Evidence(
        *(one, other, np.linalg.inv(theirs.from_source) @ transform @ own.from_source, mirrored, best.misfit),
        *(proven, contradicted, _sizes_differ(own, theirs, transform), symmetric and not proven),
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
