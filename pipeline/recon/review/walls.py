"""Walls with what is drawn and placed on them. An old picture and a blank sheet are both a `Wall`."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from recon.arrays import Matrix
from recon.core.fragment import by_sighting
from recon.core.restitution import Mark, Placing
from recon.geometry.poses import Pose
from recon.geometry.transforms import apply, scaling, translation
from recon.layout import Layout, Wall
from recon.review.answered import Answered
from recon.review.places import OnWall
from recon.review.shapes import Shapes, carried

Records = Mapping[str, Mapping[str, Any]]  # as the study has them, by key


@dataclass(frozen=True, eq=False)
class Restitution:
    key: str  # an old picture's is its file
    wall: Wall
    marks: list[Mark]
    placings: list[Placing]

    @property
    def is_old_picture(self) -> bool:
        return self.key == self.wall.file

    @property
    def size(self) -> tuple[float, float]:
        width, height = self.wall.frame.max(axis=0).tolist()
        return width, height

    @property
    def to_stored(self) -> Matrix:
        """What is on an old picture is stored in its pixels, and so stays there when it is aligned anew."""
        return np.linalg.inv(self.wall.from_picture) if self.is_old_picture else np.eye(3)


def restitutions(
    sheets: Records, marks: Records, placings: Records, layout: Layout, shapes: Shapes, now: Answered,
    places: Mapping[str, OnWall],
) -> list[Restitution]:  # fmt: skip
    """The layout's old pictures first, in their order. One that is not aligned has nothing on it."""
    walls = {wall.file: wall for wall in layout.walls} | {key: _sheet(one) for key, one in sheets.items()}
    every = {key: Restitution(key, wall, [], []) for key, wall in walls.items()}
    usable = {key: one for key, one in every.items() if one.wall.to_picture is not None}
    for key, record in marks.items():
        if on := usable.get(record["wall"]):
            on.marks.append(_mark(key, record, on))
    placed = set[str]()
    for on, placing in _placed_by_hand(placings, usable, shapes, now):
        on.placings.append(placing)
        placed.update(placing.poses)
    found = defaultdict[tuple[int, str, bool], dict[str, Pose]](dict)
    for name, place in places.items():
        if name not in placed:
            found[place.wall, now.groups[name], bool(place.decision)][name] = place.pose
    for (number, _, is_accepted), poses in found.items():
        every[layout.walls[number].file].placings.append(Placing(poses, is_accepted, is_by_hand=False))
    return list(every.values())


def _sheet(record: Mapping[str, Any]) -> Wall:
    """A drawing spans the sheet's width. A blank sheet is a picture of nothing, with a pixel for each millimetre."""
    width, height = record["pixels"]
    to_picture = translation(-0.5, -0.5) @ scaling(width / record["width"])
    return Wall(record["name"], record["drawing"], (width, height), to_picture)


def _mark(key: str, record: Mapping[str, Any], on: Restitution) -> Mark:
    corners = apply(np.linalg.inv(on.to_stored), np.array(record["corners"])).round(3)
    (left, top), (right, bottom) = corners.min(axis=0).tolist(), corners.max(axis=0).tolist()
    if record["kind"] == "guide":
        right, bottom = left, top
    if record["kind"] != "field":
        left, top, right, bottom = (0, top, on.size[0], bottom) if record["level"] else (left, 0, right, on.size[1])
    return Mark(key, record["name"], record["kind"], (left, top, right, bottom), record["level"], record["colour"])


def _placed_by_hand(
    records: Records, walls: Mapping[str, Restitution], shapes: Shapes, now: Answered
) -> Iterator[tuple[Restitution, Placing]]:
    """Of two records for one plaque, the certain or else the later holds."""
    anchors, done = find_anchors(records, shapes, now), set()
    for key in sorted(reversed(anchors), key=lambda key: not records[key]["certain"]):
        (name, stored), on = anchors[key], walls.get(records[key]["wall"])
        if on and now.groups[name] not in done:
            done.add(now.groups[name])
            pose = shapes.pose(name, np.linalg.solve(on.to_stored, stored))
            yield on, Placing(plaque_at(now, name, pose), records[key]["certain"])


def find_anchors(records: Records, shapes: Shapes, now: Answered) -> dict[str, tuple[str, Matrix]]:
    """For each record, a fragment that the placed plaque follows, with the stored transform from today's photo of it.

    A record has several fragments. Where their plaque has split since, the part with most of them stays on the wall.
    """
    if not records:
        return {}
    wholes = {seen.id: (one, seen) for one in shapes.fragments.values() for seen in one.broken_from}
    sightings, anchors = wholes | by_sighting(shapes.fragments.values()), {}
    for key, record in records.items():
        parts = defaultdict(list)
        for sighting, transform in record["transforms"]:
            fragment, seen = sightings.get(sighting, (None, None))
            if fragment and seen and seen.to_source is not None and not seen.back:
                parts[now.groups[fragment.id]].append((fragment.id, transform @ np.linalg.inv(seen.to_source)))
        if parts:
            anchors[key] = max(parts.values(), key=len)[0]
    return anchors


def plaque_at(now: Answered, name: str, pose: Pose) -> dict[str, Pose]:
    """The poses of a fragment's whole plaque, when the fragment has this one."""
    return carried(now.placed(now.groups.subset(name)), pose @ now.poses[name].inverse())
