"""Keeping ids, and with them the user's work, when the same picture is traced again by a better method.

Nothing has moved, so an outline may be much tighter than before and still be the same fragment's.
"""

from collections.abc import Sequence
from dataclasses import replace

import shapely

from recon.core.photo import Correction, PhotoObject
from recon.ingest.correcting import is_part, mostly_shared, replay, with_added
from recon.ingest.naming import SAME_OBJECT
from recon.ingest.segment.clutter import MAY_BE_FRAGMENT
from recon.ingest.segment.outlines import overlap_share

KEPT = "kept as it was traced before, since you have worked on it"
_LEAST_OVERLAP = 0.3  # of the union of two outlines


def carry_over(
    traced: Sequence[PhotoObject], before: Sequence[PhotoObject], corrections: Sequence[Correction],
    in_use: frozenset[str], size: tuple[int, int], final: bool = False,
) -> tuple[PhotoObject, ...]:  # fmt: skip
    """The traced objects with the ids that they had; and the former ones that must not be lost, in place of rivals.

    `final` outlines are the user's own, from a mask, and nothing is kept against them.
    """
    former = {found.id: found for found in with_added(before, corrections)}
    added = {one.object_id for one in corrections if one.kind == "add"} & former.keys()
    over_added = [one for one in traced if not one.set_aside and any(mostly_shared(one, former[own]) for own in added)]
    corrected = {found.id: found for found in replay(before, corrections, size)[0]}
    parts = {name: [part for part in corrected if is_part(part, name)] for name in former}
    wanted = in_use | {one.object_id for one in corrections if one.kind != "drop"}
    # One outline may now run round an added fragment and its neighbour.
    wanted |= {old.id for old in before if not old.set_aside and any(mostly_shared(old, one) for one in over_added)}
    touched = wanted | {one.object_id for one in corrections}

    heirs = _heirs(traced, [*former.values(), *corrected.values()], touched)
    for name in () if final else added & heirs.keys():
        if overlap_share(*(shapely.Polygon(one.outline) for one in (traced[heirs[name]], former[name]))) < SAME_OBJECT:
            del heirs[name]  # the user's outline will replace it, and whatever else it holds would be lost
    for name, own in parts.items():
        if own and all(part in heirs for part in own):
            heirs.pop(name, None)
        elif own:
            heirs = {other: index for other, index in heirs.items() if other not in own}
            if name in heirs and len(replay([replace(traced[heirs[name]], id=name)], corrections, size)[0]) != len(own):
                del heirs[name]  # the user's cut does not fit the new outline
    names = {index: name for name, index in heirs.items()}
    if final:
        return tuple(replace(found, id=names.get(index, "")) for index, found in enumerate(traced))
    lost = [
        found
        for name, found in former.items()
        if name not in heirs and wanted & {name, *parts[name]} and not (parts[name] and parts[name][0] in heirs)
    ]
    objects = []
    for index, found in enumerate(traced):
        name = names.get(index, "")
        if any(mostly_shared(found, other) for other in lost if not (found.set_aside and other.id in added)):
            if name in former:
                objects.append(_kept(former[name]))
        elif not name and found in over_added:
            continue  # a part of what the user has outlined as one
        elif found.set_aside and name in in_use and name in former and not former[name].set_aside:
            objects.append(_kept(former[name]))
        else:
            objects.append(replace(found, id=name))
    return (*objects, *(_kept(found) for found in lost if found.id not in added))


def _kept(found: PhotoObject) -> PhotoObject:
    return replace(found, flags=(*(flag for flag in found.flags if flag not in (KEPT, MAY_BE_FRAGMENT)), KEPT))


def _heirs(traced: Sequence[PhotoObject], earlier: Sequence[PhotoObject], touched: frozenset[str]) -> dict[str, int]:
    """For each earlier id, the traced object that takes it. The closest pairs choose first."""
    old, new = ([shapely.Polygon(found.outline) for found in objects] for objects in (earlier, traced))
    tree = shapely.STRtree(new)
    pairs = [
        (share, int(i), j)
        for j in range(len(old))
        for i in tree.query(old[j])
        if (share := overlap_share(new[i], old[j])) > _LEAST_OVERLAP and mostly_shared(traced[i], earlier[j])
    ]
    heirs: dict[str, int] = {}
    for share, i, j in sorted(pairs, reverse=True):
        name, alike = earlier[j].id, bool(traced[i].set_aside) == bool(earlier[j].set_aside)
        if name not in heirs and i not in heirs.values() and (alike or name in touched or share > SAME_OBJECT):
            heirs[name] = i
    return heirs
