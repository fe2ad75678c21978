"""The user's corrections are made again in each new photo of a fragment, which is recognised as it was traced."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from recon.actions.upkeep.carrying_additions import Move, carry_addition
from recon.actions.upkeep.likenesses import Likenesses
from recon.actions.upkeep.revising import amend, original_of
from recon.arrays import Image, Matrix
from recon.core.fragment import Fragment
from recon.core.photo import Correction, PhotoObject
from recon.core.statement import Statement
from recon.errors import ReconError
from recon.files.whole import is_sound
from recon.identity.album import Album
from recon.identity.recognition import Recogniser
from recon.ingest.correcting import is_piece, with_added
from recon.ingest.cutting import cut_out
from recon.ingest.repeating import repeat_corrections
from recon.project import PhotoRecord, Project, photos
from recon.project.catalogue import Catalogue
from recon.project.corrections import corrected_photos, read_corrections
from recon.project.cutouts import decode_cutout
from recon.project.inventory import wholes_of
from recon.project.likenesses import AS_TRACED


@dataclass(frozen=True, eq=False)
class _Traced:
    """An object as ingest found it or the user added it, with the corrections to it and to its parts."""

    photo: PhotoRecord
    found: PhotoObject
    corrections: list[Correction]

    @property
    def is_added(self) -> bool:
        return any(one.kind == "add" for one in self.corrections)


@dataclass(frozen=True, eq=False)
class _Twin:
    new: _Traced
    old: _Traced
    transform: Matrix  # from the old photo to the new


def carry_corrections(project: Project, keys: Collection[str], kept: Likenesses) -> None:
    """To the new photos with these keys, from the others."""
    with project.transaction() as database:
        sources = [key for key in corrected_photos(database) if key not in keys]
    old = [one for key in sources for one in _traced_in(project, key) if one.corrections or is_piece(one.found)]
    if not any(one.corrections for one in old):
        return
    restored = any(one.found.set_aside or one.is_added for one in old)
    new = [one for key in keys for one in _traced_in(project, key) if restored or is_piece(one.found)]
    with project.catalogue() as catalogue:
        twins, links, moves = _recognise(project, catalogue, old, [one for one in new if not one.corrections], kept)
    _repeat(project, twins, links)
    for one in old:
        if one.is_added:
            found_in = {twin.new.photo.key for twin in twins if twin.old is one}
            for (source, key), own in moves.items():
                if source == one.photo.key and key not in found_in:
                    carry_addition(project, one.photo, one.found, one.corrections, project.photo(key), own)


def carry_revived(project: Project, revived: Sequence[Correction]) -> None:
    """To the photos that came while these corrections were undone. A redrawn outline stays in use anyway."""
    acts = {one.act for one in revived if one.kind not in ("add", "redraw")}
    keys = {one.object_id.rpartition("-")[0] for one in revived}
    old = [
        replace(one, corrections=own)
        for key in keys
        for one in _traced_in(project, key)
        if (own := [correction for correction in one.corrections if correction.act in acts])
    ]
    with project.catalogue() as catalogue:
        kin = [
            (name, one, np.linalg.inv(to_old))
            for one in old
            for name, to_old in catalogue.kinship.transforms_to(one.found.id).items()
            if to_old is not None and name in catalogue.entries and catalogue.entries[name].photo not in keys
        ]
    new = {
        one.found.id: one for key in {name.rpartition("-")[0] for name, *_ in kin} for one in _traced_in(project, key)
    }
    twins = [_Twin(new[name], one, transform) for name, one, transform in kin if name in new]
    _repeat(project, [twin for twin in twins if not twin.new.corrections], [])


def _traced_in(project: Project, key: str) -> list[_Traced]:
    photo = project.photo(key)
    with project.transaction() as database:
        corrections, (found, _) = read_corrections(database, key), photos.read_found(database, key)
    if all(one.set_aside for one in photo.objects):  # the photo was dropped, and not what it shows
        corrections = [one for one in corrections if one.kind != "drop"]
    return [
        _Traced(photo, one, [c for c in corrections if one.id in (c.object_id, *wholes_of(c.object_id))])
        for one in with_added(found, corrections)
    ]


def _recognise(
    project: Project, catalogue: Catalogue, old: list[_Traced], new: list[_Traced], kept: Likenesses
) -> tuple[list[_Twin], list[Statement], dict[tuple[str, str], list[Move]]]:
    """The new objects that show corrected ones, or parts of them; links, which an undone split will need; and how the
    pieces have moved from each old photo to each new one.
    """
    moves = defaultdict(list)
    both, twins, links = [*old, *new], [], []
    corrected = {one.found.id: one for one in old if one.corrections}
    album, keys = _album(project, catalogue, both)
    try:
        fresh = range(len(old), len(both))
        recogniser = new and Recogniser(album, kept.of(album, keys), fresh, catalogue.kinship, catalogue.is_named_back)
        verdicts = [recogniser.compare(members) for members in recogniser.photos()] if recogniser else []
    except ReconError:  # an original is lost, and `repair` says so
        return [], [], {}
    for of_a_photo in verdicts:
        for each in (*of_a_photo.sure, *(each for each in of_a_photo.unsure if each.proven)):
            name, seen = album.names[each.one], album.names[each.other]
            if not each.mirrored:
                was, now = both[each.other], both[each.one]
                moves[was.photo.key, now.photo.key].append(Move(was.found.outline, np.linalg.inv(each.transform)))
            to_seen = catalogue.kinship.transforms_to(seen)
            aligned = {kin: to for kin, to in to_seen.items() if kin in corrected and to is not None}
            if aligned and (each.proven or not each.mirrored):
                latest = max(aligned, key=lambda kin: max(one.act for one in corrected[kin].corrections))
                twins.append(_Twin(both[each.one], corrected[latest], np.linalg.solve(each.transform, aligned[latest])))
                if each in of_a_photo.sure and not each.mirrored:
                    links.append(Statement("same", name, seen, each.transform))
    return twins, links, moves


def _album(project: Project, catalogue: Catalogue, objects: Sequence[_Traced]) -> tuple[Album, list[str]]:
    """With the key of each one's likeness. Those that the project has no cut-out of are cut out when needed."""
    by_id, pixels, original = {one.found.id: one for one in objects}, {}, lru_cache(2)(original_of)

    def digest(one: _Traced) -> str | None:
        entry = catalogue.entries.get(one.found.id)
        unchanged = entry and entry.digest and np.array_equal(entry.outline, one.found.outline)
        return entry.digest if entry and unchanged and is_sound(project.cutout_path(entry.digest or "")) else None

    def view(name: str) -> Fragment:
        if digest(one := by_id[name]):
            return catalogue.view(name)
        scale, outline = one.photo.scale, one.found.outline
        cutout = cut_out(original(one.photo).rgb, outline, scale.rectify)
        pixels[name] = cutout.png
        bare = Fragment(name, one.photo.source, outline, cutout.sides, cutout.to_cutout, scale.px_per_mm, "")
        return replace(bare, flags=one.found.flags)

    def load(fragment: Fragment) -> Image:
        return project.cutout(fragment) if fragment.digest else decode_cutout(pixels[fragment.id])

    def key(one: _Traced) -> str:
        return (
            digest(one)
            or AS_TRACED + hashlib.sha256(one.photo.recipe.encode() + one.found.outline.tobytes()).hexdigest()
        )

    return Album(list(by_id), [one.photo.key for one in objects], view, load), list(map(key, objects))


def _repeat(project: Project, twins: Iterable[_Twin], links: Sequence[Statement]) -> None:
    by_photo: dict[str, list[_Twin]] = defaultdict(list)
    for twin in twins:
        by_photo[twin.new.photo.key].append(twin)
    for key, own in by_photo.items():
        amend(project, list(_repeated(own)), statements=[one for one in links if one.one.rpartition("-")[0] == key])


def _repeated(twins: Sequence[_Twin]) -> Iterator[Correction]:
    """In one photo. It may show in two pieces what an old one showed in one, or the other way round."""
    done: set[tuple[int, str]] = set()
    for old in dict.fromkeys(twin.old for twin in twins):
        acts = {one.act for one in old.corrections}
        own = [t for t in twins if t.old is old and done.isdisjoint((act, t.new.found.id) for act in acts)]
        done.update((act, twin.new.found.id) for act in acts for twin in own)
        if own:
            heirs, sizes = [twin.new.found for twin in own], (old.photo.size, own[0].new.photo.size)
            yield from repeat_corrections(old.found, old.corrections, heirs, own[0].transform, *sizes)
