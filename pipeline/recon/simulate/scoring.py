"""Scoring a layout against the truth. Both are read from their JSON, so any solver's layout can be scored."""

import json
import unicodedata
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from recon.arrays import Matrix, Points
from recon.errors import ReconError
from recon.files.limits import LAYOUT_BYTES, read_at_most
from recon.geometry.polylines import diameter, resample
from recon.geometry.shapes import solid
from recon.geometry.transforms import apply

SAME_FRAGMENT = 0.7  # intersection over union
POSE_TOLERANCE = 0.12  # of the smaller fragment's diameter
SHORTEST_SEAM = 0.15  # likewise


@dataclass(eq=False)
class Placed:
    id: str
    source: str
    group: object  # None for a stray
    outline: Points
    transform: Matrix
    on_reference: Matrix | None = None

    @cached_property
    def in_photo(self) -> shapely.Polygon:
        return solid(self.outline)

    @cached_property
    def in_group(self) -> shapely.Polygon:
        return solid(apply(self.transform, self.outline))

    @cached_property
    def size(self) -> float:
        return diameter(apply(self.transform, self.outline))

    @cached_property
    def rim(self) -> Points:
        return resample(self.outline, 128)


def read_document(path: Path) -> dict[str, Any]:
    """A layout.json or truth.json, with its fragments as `Placed`."""
    try:
        document = json.loads(read_at_most(path, LAYOUT_BYTES, "a layout").decode("utf-8-sig"))
        document["fragments"] = [
            Placed(
                str(row["id"]),
                unicodedata.normalize("NFC", row["source"]),
                row.get("group"),
                np.array(row["outline"], float),
                np.vstack([row.get("transform") or np.eye(3), [0, 0, 1]])[:3],
                np.array(row["on_reference"], float) if row.get("on_reference") else None,
            )
            for row in document["fragments"]
        ]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise ReconError(
            f"{path} is not a layout or truth file ({error!r}).",
            "Give a layout.json from `recon assemble` and a truth.json from `recon simulate`.",
        ) from None
    return document


def close_pairs(fragments: list[Placed], reach: float) -> list[tuple[Placed, Placed, float]]:
    """Pairs of one group, smaller first, within `reach` median diameters; and that distance."""
    groups = defaultdict(list)
    for fragment in fragments:
        if fragment.group is not None:
            groups[fragment.group].append(fragment)
    pairs = []
    for members in groups.values():
        members.sort(key=lambda member: member.size)
        shapes = [member.in_group for member in members]
        gap = reach * float(np.median([member.size for member in members]))
        near = shapely.STRtree(shapes).query(shapes, predicate="dwithin", distance=gap)
        pairs += [(members[i], members[j], gap) for i, j in near.T if i < j]
    return pairs


def seams(fragments: list[Placed], reach: float) -> list[tuple[Placed, Placed]]:
    return [
        (small, large)
        for small, large, gap in close_pairs(fragments, reach)
        if (small.in_group.exterior & large.in_group.buffer(gap)).length - 2 * gap >= SHORTEST_SEAM * small.size
    ]


class Judge:
    """Knows which true fragment each found one is, and so whether a pose between two of them is right."""

    def __init__(self, found: list[Placed], true: list[Placed]) -> None:
        unclaimed = defaultdict(list)
        for fragment in true:
            unclaimed[fragment.source].append(fragment)
        self.twins: dict[str, Placed] = {}
        for fragment in found:
            for other in unclaimed[fragment.source]:
                shared = (fragment.in_photo & other.in_photo).area
                if shared >= SAME_FRAGMENT * (fragment.in_photo.area + other.in_photo.area - shared):
                    self.twins[fragment.id] = other
                    unclaimed[fragment.source].remove(other)
                    break

    def is_right(self, a: str, b: str, b_to_a: Matrix) -> bool:
        large, small = self.twins.get(a), self.twins.get(b)
        if large is None or small is None or large.group is None or large.group != small.group:
            return False
        if large.size < small.size:
            large, small, b_to_a = small, large, np.linalg.inv(b_to_a)
        error = apply(large.transform @ b_to_a, small.rim) - apply(small.transform, small.rim)
        return bool(np.hypot(*error.T).mean() <= POSE_TOLERANCE * small.size)

    def is_in_place(self, name: str, on_reference: Matrix) -> bool:
        true = self.twins.get(name)
        if true is None or true.on_reference is None:
            return False
        rim = apply(true.on_reference, true.rim)
        return bool(np.hypot(*(apply(on_reference, true.rim) - rim).T).mean() <= max(3, POSE_TOLERANCE * diameter(rim)))

    def placed_right(self, a: Placed | None, b: Placed | None) -> bool:
        if a is None or b is None or a.group != b.group:
            return False
        return self.is_right(a.id, b.id, np.linalg.inv(a.transform) @ b.transform)


def evaluate(layout_path: Path, truth_path: Path) -> dict[str, float | None]:
    """The figures that docs/simulating.md defines. A share of nothing is None."""
    layout, truth = read_document(layout_path), read_document(truth_path)
    found, reach = layout["fragments"], truth.get("reach", 0.03)
    judge = Judge(found, truth["fragments"])
    found_as = {judge.twins[fragment.id]: fragment for fragment in found if fragment.id in judge.twins}
    true_seams, made_seams = seams(truth["fragments"], reach), seams(found, reach)
    strayings = [shapely.distance(shapely.points(f.rim), t.in_photo.exterior).mean() for t, f in found_as.items()]
    overlaps = [
        (small.in_group & large.in_group).area / small.in_group.area for small, large, _ in close_pairs(found, 0)
    ]
    ranks = _best_ranks(layout.get("suggestions", []), judge)
    return {
        "fragments": len(truth["fragments"]),
        "found": len(found_as),
        "spurious": len(found) - len(found_as),
        "outline_px": _mean(strayings),
        "true_joins": len(true_seams),
        "made_joins": len(made_seams),
        "precision": _mean([judge.placed_right(a, b) for a, b in made_seams]),
        "recall": _mean([judge.placed_right(found_as.get(a), found_as.get(b)) for a, b in true_seams]),
        "overlap": round(max(overlaps, default=0.0), 4),
        **{f"top{k}": _mean([ranks.get(frozenset(pair), k + 1) <= k for pair in true_seams]) for k in (5, 20)},
        **_place_figures(found, truth["fragments"], judge),
    }


def _place_figures(found: list[Placed], true: list[Placed], judge: Judge) -> dict[str, float | None]:
    if not (pictured := sum(one.on_reference is not None for one in true)):
        return {}
    right = [judge.is_in_place(one.id, one.on_reference) for one in found if one.on_reference is not None]
    return {"placed_precision": _mean(right), "placed_recall": round(sum(right) / pictured, 4)}


def _best_ranks(suggestions: list[dict[str, Any]], judge: Judge) -> dict[frozenset[Placed], int]:
    seen: Counter[str] = Counter()
    ranks: dict[frozenset[Placed], int] = {}
    for row in sorted(suggestions, key=lambda row: -row["probability"]):
        a, b = row["a"], row["b"]
        seen.update((a, b))
        rank = min(seen[a], seen[b])
        if rank <= 20 and judge.is_right(a, b, np.array(row["transform"])):
            ranks.setdefault(frozenset((judge.twins[a], judge.twins[b])), rank)
    return ranks


def _mean(values: list[Any]) -> float | None:
    return round(float(np.mean(values)), 4) if values else None
