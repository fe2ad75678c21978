"""Where ingest makes the same mistake in a new photo of a fragment, the user's correction is made again."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from recon.actions.upkeep.revising import original_of, revise
from recon.arrays import Image, Matrix
from recon.core.fragment import Fragment
from recon.core.photo import Correction, PhotoObject
from recon.errors import ReconError
from recon.geometry.shapes import solid
from recon.geometry.transforms import apply
from recon.identity.album import Album
from recon.identity.evidence import CLOSE, EXACT, weigh
from recon.identity.looks import Gallery, Look
from recon.ingest.correcting import correct, replay
from recon.ingest.cutting import cut_out
from recon.project import PhotoRecord, Project, photos
from recon.project.cutouts import decode_cutout
from recon.project.inventory import wholes_of

_ALIKE = 0.02  # in the measure of `Resemblance.distance`


@dataclass(frozen=True, eq=False)
class _Found:
    """An object as ingest found it, with the corrections to it and to its parts."""

    photo: PhotoRecord
    found: PhotoObject
    corrections: list[Correction]

    @property
    def bare(self) -> Fragment:
        return Fragment(self.found.id, self.photo.source, self.found.outline, (), self.photo.scale.rectify, None, "")


def carry_corrections(project: Project, keys: Collection[str]) -> None:
    """To the photos with these keys, from the others."""
    with project.transaction() as database:
        sources = [key for key in photos.corrected_photos(database) if key not in keys]
    corrected = [one for key in sources for one in _found_in(project, key) if one.corrections]
    if not corrected:
        return
    spectra = [Look.of(one.bare).spectra for one in corrected]
    for key in keys:
        new = [one for one in _found_in(project, key) if not one.corrections]
        if carried := [each for pair in _twins(new, corrected, spectra) for each in _carried(*pair)]:
            revise(project, new[0].photo, partial(_followed_by, carried))


def _followed_by(later: list[Correction], earlier: list[Correction]) -> list[Correction]:
    return earlier + later


def _found_in(project: Project, key: str) -> list[_Found]:
    photo = project.photo(key)
    with project.transaction() as database:
        corrections, (found, _) = photos.read_corrections(database, key), photos.read_found(database, key)
    if all(one.set_aside for one in photo.objects):  # the photo was dropped, and not what it shows
        corrections = [one for one in corrections if one.kind != "drop"]
    return [
        _Found(photo, one, [c for c in corrections if one.id in (c.object_id, *wholes_of(c.object_id))])
        for one in found
    ]


def _twins(new: list[_Found], corrected: list[_Found], spectra: list) -> Iterator[tuple[_Found, _Found, Matrix]]:
    """Each new object that is one of the corrected ones, with the transform from the old photo to the new."""
    if not new:
        return
    both = [*corrected, *new]
    asked = range(len(corrected), len(both))
    gallery = Gallery(np.array([*spectra, *(Look.of(one.bare).spectra for one in new)]), asked)
    album = _album(both)
    for one in asked:
        with suppress(ReconError):  # an original is lost, and `repair` says so
            likes = gallery.like(one, np.arange(len(both)) < len(corrected), _ALIKE)[:3]
            weighed = [weigh(album, one, like.other, list(map(like.start, like.turns)), CLOSE) for like in likes]
            fits = [each for each in weighed if each and not (each.contradicted or each.symmetric)]
            sure = [each for each in fits if each.proven] or [each for each in fits if each.misfit < EXACT / 2]
            if len(sure) == 1:
                yield both[one], both[sure[0].other], np.linalg.inv(sure[0].transform)


def _album(objects: list[_Found]) -> Album:
    by_id, pixels = {one.found.id: one for one in objects}, {}
    original = lru_cache(2)(original_of)

    def view(name: str) -> Fragment:
        one = by_id[name]
        cutout = cut_out(original(one.photo).rgb, one.found.outline, one.photo.scale.rectify)
        pixels[name] = cutout.png
        return replace(one.bare, sides=cutout.sides, to_cutout=cutout.to_cutout)

    def load(fragment: Fragment) -> Image:
        return decode_cutout(pixels[fragment.id])

    return Album(list(by_id), [one.photo.key for one in objects], view, load)


def _carried(new: _Found, old: _Found, transform: Matrix) -> list[Correction]:
    """Parts are lettered by their places in the photo, so each is looked for where it has gone."""
    before, after, carried = [old.found], [new.found], []
    for correction in old.corrections:
        target = next((one for one in before if one.id == correction.object_id), None)
        before = replay(before, [correction], old.photo.size)[0]
        if target is None:
            continue
        place = solid(apply(transform, target.outline))
        heir = max(after, key=lambda one: solid(one.outline).intersection(place).area)
        points = None if correction.points is None else apply(transform, correction.points)
        moved = Correction(correction.kind, heir.id, points)
        try:
            after = correct(after, moved, new.photo.size)
        except ReconError:
            break
        carried.append(moved)
    return carried
