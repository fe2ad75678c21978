"""Restoring a wall: making a sheet, drawing on it, and placing plaques, which joins them to nothing."""

import cmath
import math
import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from pathlib import Path

import numpy as np

from recon.actions.study.material import Finds, clean_text
from recon.actions.upkeep.plaque_names import find_plaques
from recon.core.names import fold
from recon.core.plaques import Plaques
from recon.core.restitution import Box, Mark, MarkKind
from recon.errors import ReconError, some
from recon.files.limits import MEGABYTE, read_at_most
from recon.geometry.poses import Pose
from recon.geometry.transforms import apply
from recon.ingest.read.scans import printable
from recon.project.light_table import write_table_rows
from recon.project.references import keep_reference
from recon.project.study import Act, Change, Record, Study, edit_study, read_study
from recon.review.answered import Answered, with_answers
from recon.review.places import answered_places
from recon.review.rulings import (
    Continuation,
    find_continuation,
    find_rulings,
    nearest_ruling,
    snap_to_marks,
    stripes_of_mark,
)
from recon.review.shapes import Shapes, carried
from recon.review.walls import Restitution, find_anchors, plaque_at, restitutions

_SIDES_MM = (50, 100_000)
_DRAWING_BYTES = 500 * MEGABYTE
_MOST_ANCHORS = 15  # of a plaque's fragments, the largest, by which its place is stored
_LONGEST_NAME = 60  # letters


@dataclass(frozen=True, eq=False)
class Walls:
    """The walls as they are now. Each change is stored at once, and shows in the next `Walls`."""

    finds: Finds
    study: Study
    shapes: Shapes
    now: Answered
    every: Sequence[Restitution]

    @classmethod
    def of(cls, finds: Finds) -> "Walls":
        study, shapes = read_study(finds.folder), Shapes(finds.fragments)
        now = with_answers(finds.layout, shapes, finds.constraints)
        places = answered_places(finds.layout, shapes, finds.constraints)
        return cls(finds, study, shapes, now, restitutions(*study.of_walls, finds.layout, shapes, now, places))

    @cached_property
    def plaques(self) -> Plaques:
        return find_plaques(self.study, self.finds.layout, self.finds.fragments)

    @property
    def usable(self) -> list[Restitution]:
        """All but the old pictures that are not aligned."""
        return [one for one in self.every if one.wall.to_picture is not None]

    def find(self, name: str) -> Restitution:
        for one in self.usable:
            if name == one.key or fold(name) == fold(one.wall.name):
                return one
        names = some([one.wall.name for one in self.usable], 10)
        remedy = f"Its walls are: {names}." if names else "Add one with `recon wall add`."
        raise ReconError(f'The project has no wall "{name[:200]}".', remedy)

    def find_mark(self, on: Restitution, name: str) -> Mark:
        for mark in on.marks:
            if name == mark.key or fold(name) == fold(mark.name):
                return mark
        names = some([mark.name for mark in on.marks], 10)
        remedy = f"It has: {names}." if names else "Draw one on the light table, in `recon review`."
        raise ReconError(f'{on.wall.name} has no guide, band or field "{name[:200]}".', remedy)

    def name_of(self, fragment: str) -> str:
        """Of its plaque, or else its own."""
        plaque = self.plaques.of_fragment.get(fragment)
        return plaque.name if plaque else self.shapes.fragments[fragment].name

    def set_sheet(
        self, name: str, width: float, height: float | None, drawing: Path | None, author: str, key: str = ""
    ) -> Act:
        """A new sheet, or with `key` a change to one. A drawing spans its width, and so gives its height."""
        if key and key not in self.study.records("wall"):
            raise ReconError("An old picture takes its name and size from the picture.", "Align it anew instead.")
        name, before = clean_text(name, "name", _LONGEST_NAME), self.study.records("wall").get(key, {})
        if not name or any(fold(one.wall.name) == fold(name) and one.key != key for one in self.every):
            raise ReconError(f'A wall needs a name of its own, and "{name}" is none.', "Choose another name.")
        if self.shapes.plane.unit != "mm":
            raise ReconError("The photos have no scale, so nothing can be placed on a wall.", "Set their scale first.")
        file, pixels, content = before.get("drawing", ""), before.get("pixels", ()), b""
        if drawing:
            from recon.ingest.read.decoding import read_photo

            content = read_at_most(drawing, _DRAWING_BYTES, "a drawing")
            pixels = read_photo(content, str(drawing)).rgb.shape[1::-1]
        height = width * pixels[1] / pixels[0] if drawing or file else height or 0
        if not all(_SIDES_MM[0] <= side <= _SIDES_MM[1] for side in (width, height)):
            raise ReconError("That is not the size of a wall.", "Give a width and a height from 50 to 100,000 mm.")
        file = keep_reference(self.finds.folder, printable(drawing.name), content).file if drawing else file
        width, pixels = (width, pixels) if file else (round(width), (round(width), round(height)))
        record = {"name": name, "width": width, "pixels": pixels, "drawing": file}
        return self._add(
            f"{name} is {'changed' if key else 'added to the walls'}", author, Change("wall", key or _key(), record)
        )

    def remove_sheet(self, on: Restitution, author: str) -> Act:
        if on.is_old_picture:
            raise ReconError(f"{on.wall.name} is an old picture.", "To leave it out, assemble without it.")
        return self._add(f"{on.wall.name} is removed from the walls", author, Change("wall", on.key, None))

    def draw(
        self, on: Restitution, kind: MarkKind, box: Box, is_level: bool, colour: str, author: str, key: str = ""
    ) -> Act:
        """A new mark, or with `key` a change to one."""
        (width, height), (left, top, right, bottom) = on.size, box
        corners = np.clip([[left, top], [right, bottom]], 0, (width, height)).astype(float)
        across, down = abs(corners[1] - corners[0])
        if (kind == "band" and not (down if is_level else across)) or (kind == "field" and not across * down):
            raise ReconError(f"That {kind} has no width on the wall.", "Draw it within the wall's edges.")
        taken = {mark.name for mark in on.marks}
        name = next(one for n in count(1) if (one := f"{kind.capitalize()} {n}") not in taken)
        name = self.find_mark(on, key).name if key else name
        record = {"wall": on.key, "name": name, "kind": kind, "level": is_level, "colour": colour * (kind != "guide")}
        change = Change("mark", key or _key(), record | {"corners": apply(on.to_stored, corners).tolist()})
        return self._add(f"{name} is {'changed' if key else 'drawn'} on {on.wall.name}", author, change)

    def erase(self, on: Restitution, mark: Mark, author: str) -> Act:
        return self._add(f"{mark.name} is erased from {on.wall.name}", author, Change("mark", mark.key, None))

    def place(self, on: Restitution, fragment: str, pose: Pose, is_certain: bool, author: str) -> Act:
        """The fragment's whole plaque goes with it."""
        poses = plaque_at(self.now, fragment, pose)
        first, last = self.shapes.extent(poses)
        if last.real < 0 or last.imag < 0 or first.real > on.size[0] or first.imag > on.size[1]:
            raise ReconError(f"That place is not on {on.wall.name}.", "Choose one within its width and height.")
        transforms = [
            [self.shapes.fragments[name].in_use.id, (on.to_stored @ self.shapes.transform(name, poses[name])).tolist()]
            for name in sorted(poses, key=lambda name: -self.shapes.diameter[name])[:_MOST_ANCHORS]
        ]
        record: Record = {"wall": on.key, "transforms": transforms, "certain": is_certain}
        text = f"{self.name_of(fragment)} is placed on {on.wall.name}, as {'certain' if is_certain else 'supposed'}"
        liftings = self._liftings(fragment)
        placing = Change("placing", liftings[-1].key if liftings else _key(), record)
        return self._move(text, author, fragment, *liftings, placing)

    def lift(self, fragment: str, author: str) -> Act:
        if not (liftings := self._liftings(fragment)):
            raise ReconError(f"{self.name_of(fragment)} has not been placed on a wall by hand.", "Name another plaque.")
        return self._move(f"{self.name_of(fragment)} is taken off its wall", author, fragment, *liftings)

    def pose_at(self, fragment: str, middle: complex, degrees: float, along: Mark | None) -> Pose:
        """The fragment's, when its plaque lies about that point, is turned so far clockwise, and is then snapped."""
        poses = carried(self.now.placed(self.now.groups.subset(fragment)), Pose(cmath.rect(1, math.radians(degrees))))
        poses = carried(poses, Pose(shift=middle - sum(self.shapes.extent(poses)) / 2))
        motion = snap_to_marks(self.shapes, poses, [along], from_afar=True) if along else Pose()
        if motion is None:
            raise ReconError(f"{self.name_of(fragment)} has no ruled line to snap by.", "Place it without a guide.")
        return motion @ poses[fragment]

    def free_pose(self, on: Restitution, fragment: str, along: Mark | None) -> Pose:
        """As near the wall's middle as its plaque has room: along the mark, or else at half the wall's height."""
        (width, height), step = on.size, 1j if along and not along.is_level else 1
        middle = complex(sum(along.box[::2]), sum(along.box[1::2])) / 2 if along else complex(width, height) / 2
        first = self.pose_at(fragment, middle, 0, along)
        taken = [self.shapes.extent(one.poses) for one in on.placings]
        (least, most), gap = self.shapes.extent(plaque_at(self.now, fragment, first)), self.shapes.typical_diameter / 2
        reach = int((width if step == 1 else height) / 2 / gap)
        for shift in (step * gap * n for n in sorted(range(-reach, reach + 1), key=abs)):
            apart = ((low - most - shift, least + shift - high) for low, high in taken)
            if all(max(p.real, p.imag, q.real, q.imag) > gap for p, q in apart):
                return Pose(shift=shift) @ first
        return first

    def on_rulings(self, on: Restitution, box: Box, reach: float) -> Box:
        """With each side moved to a ruled line of the wall's plaques, where one is within reach."""
        rulings = [ruling for one in on.placings for ruling in find_rulings(self.shapes, one.poses)] if reach else []
        left, top, right, bottom = (nearest_ruling(rulings, at, side % 2 == 1, reach) for side, at in enumerate(box))
        is_flattened = (left == right, top == bottom) != (box[0] == box[2], box[1] == box[3])
        return (left, top, *box[2:]) if is_flattened else (left, top, right, bottom)

    def continuing(self, on: Restitution, mark: Mark) -> list[tuple[str, Continuation]]:
        """The best first: a fragment of each plaque, or loose piece, that is on no wall and whose paint would fit."""
        wanted = stripes_of_mark(self.shapes, mark, (one.poses for one in on.placings))
        left_out = {name for wall in self.every for one in wall.placings for name in one.poses}
        left_out |= {one.fragment for one in self.finds.constraints.excluded}
        groups = (
            self.now.placed(group) for group in self.now.groups.subsets() if wanted and left_out.isdisjoint(group)
        )
        found = [(min(poses), like) for poses in groups if (like := find_continuation(self.shapes, poses, wanted))]
        return sorted(found, key=lambda one: (one[1].remoteness, one[0]))

    def _sightings(self, fragment: str) -> list[str]:
        members = (self.shapes.fragments[name] for name in sorted(self.now.groups.subset(fragment)))
        return list(dict.fromkeys(seen.id for one in members for seen in (one.in_use, *one.sightings)))

    def _liftings(self, fragment: str) -> list[Change]:
        anchors, groups = find_anchors(self.study.records("placing"), self.shapes, self.now), self.now.groups
        return [Change("placing", key, None) for key, (name, _) in anchors.items() if groups.connected(name, fragment)]

    def _move(self, text: str, author: str, fragment: str, *changes: Change) -> Act:
        """On the light table it then lies where the study has it, wherever it was left by hand."""
        act = self._add(text, author, *changes)
        write_table_rows(self.finds.folder, (), self._sightings(fragment))
        return act

    def _add(self, text: str, author: str, *changes: Change) -> Act:
        with edit_study(self.finds.folder) as editor:
            return editor.add(text, changes, author)


def _key() -> str:
    """Random, so that two copies of a project can be merged."""
    return uuid.uuid4().hex[:16]
