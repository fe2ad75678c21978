"""Readable ids that stay with their objects from one ingest to the next."""

import re
from collections.abc import Container, Sequence
from dataclasses import replace
from itertools import count
from pathlib import PurePosixPath

import numpy as np
import shapely

from recon.arrays import Points
from recon.core.photo import PhotoObject
from recon.ingest.segment.outlines import overlap_share

SAME_OBJECT = 0.7  # intersection over union
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_UNSAFE = re.compile(r"""[\s\x00-\x1f<>:"/\\|?*,;'`=+@&%#$!^(){}\[\]]+""")


def photo_key(source: str, folder_name: str, page: int, taken: Container[str]) -> str:
    """The file's stem, led by its folder where another photo has that stem. `taken` holds case-folded keys."""
    path = PurePosixPath(source)
    stem = path.stem[:40] + (f"_p{page + 1}" if page else "")
    plain, with_folder = safe_name(stem), safe_name(f"{folder_name[:20]}_{stem}")
    for key in (plain, with_folder):
        if key.casefold() not in taken:
            return key
    return next(key for number in count(2) if (key := f"{with_folder}_{number}").casefold() not in taken)


def retake_key(key: str, taken: Container[str]) -> str:
    """For another photo in the file that the one with this key had."""
    stem = re.sub(r"_v\d+$", "", key)
    return next(new for number in count(2) if (new := f"{stem}_v{number}").casefold() not in taken)


def safe_name(text: str, otherwise: str = "photo") -> str:
    """Usable as a file name, and typed on a command line without quotes."""
    name = _UNSAFE.sub("_", text).strip("._-") or otherwise
    return f"photo_{name}" if _WINDOWS_DEVICE.match(name) else name


def name_objects(key: str, objects: Sequence[PhotoObject], known: Sequence[PhotoObject]) -> list[PhotoObject]:
    """An object with no id takes that of a `known` one in its place; the rest are numbered on, in reading order."""
    held, used = {found.id for found in objects}, {earlier.id for earlier in known}
    # A whole and its parts cannot both be there.
    wholes = {name[:-1] for name in held if name[-1:].isalpha()}
    known = [earlier for earlier in known if not {earlier.id, earlier.id[:-1]} & held and earlier.id not in wholes]
    shapes = [shapely.Polygon(earlier.outline) for earlier in known]
    tree, free = shapely.STRtree(shapes), set(range(len(known)))
    named = []
    for found in _reading_order(objects):
        shape = shapely.Polygon(found.outline)
        share, twin = max(
            ((overlap_share(shape, shapes[i]), i) for i in tree.query(shape) if i in free), default=(0, 0)
        )
        if found.id:
            name = found.id
        elif share >= SAME_OBJECT:
            free.remove(twin)
            name = known[twin].id
        else:
            numbers = (f"{key}-x{n}" if found.set_aside else f"{key}-{n:02}" for n in count(1))
            name = next(candidate for candidate in numbers if candidate not in used)
            used.add(name)
        named.append(replace(found, id=name))
    return named


def name_added(key: str, outline: Points, present: Sequence[PhotoObject], retired: Sequence[PhotoObject]) -> str:
    """The id for a fragment that the user adds: one that its place has had before, or else the next."""
    held = {found.id for found in present}
    named = name_objects(key, [*present, PhotoObject(outline)], [*present, *retired])
    return next(found.id for found in named if found.id not in held)


def _reading_order(objects: Sequence[PhotoObject]) -> list[PhotoObject]:
    def middle(found: PhotoObject, axis: int) -> float:
        return float(found.outline[:, axis].min() + found.outline[:, axis].max()) / 2

    ordered = []
    for group in ([o for o in objects if not o.set_aside], [o for o in objects if o.set_aside]):
        waiting = sorted(group, key=lambda found: middle(found, 1))
        height = np.median([np.ptp(found.outline[:, 1]) for found in group]) if group else 0
        while waiting:
            row = [found for found in waiting if middle(found, 1) <= middle(waiting[0], 1) + 0.65 * height]
            ordered += sorted(row, key=lambda found: middle(found, 0))
            waiting = waiting[len(row) :]
    return ordered
