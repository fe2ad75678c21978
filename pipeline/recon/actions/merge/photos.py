"""The other copy's photos and outlines. A photo is known by its content, and an object by its place in the photo."""

import sqlite3
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

import numpy as np
import shapely

from recon.actions.merge.disagreements import Disagreement, Disagreements
from recon.actions.merge.other import Other
from recon.actions.upkeep.revising import amend, repair
from recon.core.photo import Correction, PhotoObject
from recon.errors import some
from recon.files.whole import is_sound, write_whole
from recon.ingest.colour.exposure import choose_gains
from recon.ingest.correcting import mostly_shared, replay, with_added
from recon.ingest.naming import SAME_OBJECT, name_added, photo_key
from recon.ingest.segment.outlines import overlap_share
from recon.project import PhotoRecord, Project, photos
from recon.project.corrections import last_act, read_corrections, write_corrections
from recon.project.decisions import DecisionStore
from recon.project.inventory import wholes_of
from recon.running.progress import Progress

_SAME_SCALE = 0.01  # as a share
_CORRECTED = {"add": "added", "drop": "dropped", "restore": "restored", "split": "split", "redraw": "redrawn"}


@dataclass
class MergedPhotos:
    added: list[str] = field(default_factory=list)  # their keys here
    brought: list[Correction] = field(default_factory=list)  # to photos that both have
    forgotten: list[Correction] = field(default_factory=list)  # ours, which the user gave up for theirs
    warnings: list[str] = field(default_factory=list)


def pair_photos(ours: Sequence[PhotoRecord], theirs: Sequence[PhotoRecord]) -> list[tuple[PhotoRecord, PhotoRecord]]:
    own = {(photo.content, photo.page): photo for photo in ours}
    return [(own[one.content, one.page], one) for one in theirs if (one.content, one.page) in own]


def pair_objects(ours: Sequence[PhotoObject], theirs: Sequence[PhotoObject]) -> dict[str, str]:
    """For each of their ids, ours in the same place."""
    shapes = [shapely.Polygon(one.outline) for one in ours]
    tree, paired = shapely.STRtree(shapes), {}
    for one in theirs:
        shape = shapely.Polygon(one.outline)
        share, twin = max(((overlap_share(shape, shapes[near]), near) for near in tree.query(shape)), default=(0, 0))
        if share >= SAME_OBJECT:
            paired[one.id] = ours[twin].id
    return paired


def merge_photos(project: Project, other: Other, disagreements: Disagreements, progress: Progress) -> MergedPhotos:
    """With the lock held. New photos come with their outlines, so nothing is traced again."""
    done, ours, theirs = MergedPhotos(), project.photos(with_objects=False), other.project.photos(with_objects=False)
    shared, lacking, known = pair_photos(ours, theirs), [], len(ours)
    new = [one for one in theirs if one.key not in {twin.key for _, twin in shared}]
    for number, photo in enumerate(new):
        progress("Copying photos", number, len(new))
        if content := other.original_of(photo):
            ours.append(_add_photo(project, other, replace(photo, arrival=known + (photo.arrival or 1)), content, ours))
            done.added.append(ours[-1].key)
        else:
            lacking.append(photo.source)
    if lacking:
        done.warnings.append(
            f"These photos were left out, since the other copy does not hold them: {some(lacking, 10)}. "
            "Ask for a backup that was made with --with-photos, or ingest them yourself, and merge again."
        )
    progress("Cutting out fragments", 0, 1)
    done.warnings += map(str, repair(project))
    _merge_corrections(project, other, shared, disagreements, done)
    disagreements.open += _compare_scales(shared)
    return done


def _add_photo(
    project: Project, other: Other, photo: PhotoRecord, content: bytes, ours: list[PhotoRecord]
) -> PhotoRecord:
    """Its cut-outs are still to be made."""
    taken, path = {one.key.casefold() for one in ours}, PurePosixPath(photo.source)
    key = photo_key(path.with_name(f"{photo.key}{path.suffix}").name, path.parent.name or "other", 0, taken)
    gains = choose_gains(photo.lighting, ((one.lighting, one.gains) for one in ours))
    added = replace(photo, folder=project.folder, key=key, origins=photo.origins[:1], gains=gains)
    with other.project.transaction() as database:
        found, corrections = photos.read_found(database, photo.key)[0], read_corrections(database, photo.key)
    if not is_sound(added.original):
        write_whole(added.original, content)
    with project.transaction(writing=True) as database:
        photos.write_photo(database, added)
        photos.write_found(database, key, [replace(one, id=key + one.id.removeprefix(photo.key)) for one in found])
        write_corrections(database, key, _adopt(corrections, photo.key, key, last_act(database)))
    return added


def _adopt(corrections: Iterable[Correction], theirs: str, ours: str, latest_act: int) -> list[Correction]:
    """`theirs` leads the ids that they name, and `ours` takes its place."""
    return [
        replace(one, object_id=ours + one.object_id.removeprefix(theirs), act=act, number=0)
        for act, one in enumerate(corrections, latest_act + 1)
    ]


def _merge_corrections(
    project: Project, other: Other, shared: Sequence[tuple[PhotoRecord, PhotoRecord]], disagreements: Disagreements,
    done: MergedPhotos,
) -> None:  # fmt: skip
    decided = _decided_here_alone(project, other.project)
    with project.catalogue() as catalogue:
        label = catalogue.names.label
    with project.transaction() as here, other.project.transaction() as there:
        for own, photo in shared:
            if not (corrections := read_corrections(there, photo.key)):
                continue
            names = _pair_wholes(here, own, photos.read_found(there, photo.key)[0], corrections)
            for whole in dict.fromkeys(map(_whole_of, corrections)):
                if not (name := names.get(whole)):
                    done.warnings.append(f"Their correction of {whole} was left out, since no outline here is like it.")
                    continue
                latest = max([last_act(here), *(one.act for one in done.brought)])
                theirs = _adopt((one for one in corrections if _whole_of(one) == whole), whole, name, latest)
                ours, undone = (
                    [c for c in read_corrections(here, own.key, gone) if _whole_of(c) == name] for gone in (False, True)
                )
                common = next(
                    (n for n, two in enumerate(zip(ours, theirs, strict=False)) if not _is_same(*two)),
                    min(len(ours), len(theirs)),
                )
                if not (more := theirs[common:]):
                    continue
                if ours[common:]:
                    objection = f"it is {_in_words(ours)}"
                elif any(_is_same(one, new) for one in undone for new in more):
                    objection = "that was taken back"
                else:
                    would_lapse = any(one.object_id in decided and one.kind in ("drop", "split") for one in more)
                    objection = "there are decisions on it as it is" * would_lapse
                subject, said = (
                    f"The outline of {label(name)}",
                    f"it is {_in_words(theirs)}{' otherwise' * bool(ours[common:])}",
                )
                if not objection or disagreements.yields(subject, objection, said):
                    done.brought += more
                    done.forgotten += ours[common:]
    amend(project, done.brought, done.forgotten)


def _pair_wholes(
    here: sqlite3.Connection, own: PhotoRecord, found: Sequence[PhotoObject], corrections: Sequence[Correction]
) -> dict[str, str]:
    """As `pair_objects`, before any corrections. What they have added in an empty place gets a new id here."""
    (present, retired), standing = photos.read_found(here, own.key), read_corrections(here, own.key)
    ours, theirs = with_added(present, standing), with_added(found, corrections)
    names = pair_objects(ours, theirs)
    shown = [one for one in replay(present, standing, own.size)[0] if not one.set_aside]
    for one in theirs:
        is_added = any(c.kind == "add" and c.object_id == one.id for c in corrections)
        if is_added and one.id not in names and not any(mostly_shared(one, other) for other in shown):
            names[one.id] = name_added(own.key, one.outline, ours, retired)
            ours.append(replace(one, id=names[one.id]))
    return names


def _decided_here_alone(project: Project, other: Project) -> set[str]:
    known = {(one.kind, one.author, one.time) for one in DecisionStore(other.folder).all()}
    own = (one for one in DecisionStore(project.folder).all() if (one.kind, one.author, one.time) not in known)
    return {name for one in own if one.status == "in force" for name in one.ids}


def _whole_of(correction: Correction) -> str:
    return [correction.object_id, *wholes_of(correction.object_id)][-1]


def _is_same(one: Correction, other: Correction) -> bool:
    same_points = one.points is None or other.points is None or np.array_equal(one.points, other.points)
    return (one.kind, one.object_id) == (other.kind, other.object_id) and same_points


def _in_words(corrections: Iterable[Correction]) -> str:
    return " and ".join(dict.fromkeys(_CORRECTED[one.kind] for one in corrections))


def _compare_scales(shared: Sequence[tuple[PhotoRecord, PhotoRecord]]) -> Iterable[Disagreement]:
    for own, photo in shared:
        ours, theirs = own.scale.px_per_mm, photo.scale.px_per_mm
        if theirs and abs((ours or 0) / theirs - 1) > _SAME_SCALE:
            remedy = "To take theirs, set that photo's scale yourself."
            here = f"{ours:.4g} px/mm" if ours else "unknown"
            yield Disagreement(f"The scale of {own.source}", here, f"{theirs:.4g} px/mm", remedy)
