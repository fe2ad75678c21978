"""Fragments that are seen again are a ruler: they carry a scale from an earlier photo to a later one."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from statistics import median

_NOTICEABLE = 0.02
_DISAGREEING = 0.06
_TYPED = "--px-per-mm"


@dataclass(frozen=True)
class PhotoScale:
    px_per_mm: float | None
    source: str
    magnified: float = 1.0  # where the scale is unknown, against the photos in which its fragments were seen before
    carried_from: str = ""  # the key of the photo that gave the scale
    disagrees_with: str = ""  # the key of an earlier photo, by whose scale the same fragments have another size


def carry_scales(stated: Mapping[str, PhotoScale], ratios: Iterable[tuple[str, str, float]]) -> dict[str, PhotoScale]:
    """`stated` is by photo, the eldest first. A ratio is a fragment's size in one photo over that in the other."""
    age = {key: rank for rank, key in enumerate(stated)}
    earlier: dict[str, list[tuple[str, float]]] = defaultdict(list)
    for one, other, ratio in ratios:
        if age[one] > age[other]:
            earlier[one].append((other, ratio))
        elif age[one] < age[other]:
            earlier[other].append((one, 1 / ratio))
    scales = dict(stated)
    for key in sorted(earlier, key=age.__getitem__):
        own, seen = scales[key], [(other, scales[other], ratio) for other, ratio in earlier[key]]
        if known := [(other, scale.px_per_mm * ratio) for other, scale, ratio in seen if scale.px_per_mm]:
            other, carried = known[0][0], median(value for _, value in known)
            # A typed scale that is the same as before was meant for the camera where it stood then.
            stale = own.source == stated[other].source == _TYPED and own.px_per_mm == stated[other].px_per_mm
            if own.px_per_mm is None or (stale and abs(carried / own.px_per_mm - 1) > _NOTICEABLE):
                scales[key] = PhotoScale(carried, own.source, carried_from=other)
            elif abs(carried / own.px_per_mm - 1) > _DISAGREEING:
                scales[key] = replace(own, disagrees_with=other)
        elif own.px_per_mm is None:
            scales[key] = replace(own, magnified=median(scale.magnified * ratio for _, scale, ratio in seen))
    return scales
