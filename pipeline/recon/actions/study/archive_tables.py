"""The study's tables in the archive."""

import json
from collections.abc import Iterator

import cv2
import numpy as np

from recon.actions.assemble.old_pictures import load_picture
from recon.actions.study.walls import Walls
from recon.core.plaques import Plaques
from recon.geometry.poses import Pose
from recon.geometry.transforms import scaling, translation
from recon.render.exports.data_package import Field, PackageTable
from recon.review.walls import Restitution


def study_tables(walls: Walls) -> Iterator[PackageTable]:
    """Only those that have rows."""
    study, plaques = walls.study, walls.plaques
    if walls.usable:
        yield from _walls(walls)
    if any(vars(study.imprint).values()):
        fields = [Field(name, "string", f"The study's {name}.") for name in vars(study.imprint)]
        yield PackageTable(
            "project", "What the study is of, and whose it is.", fields, [[*vars(study.imprint).values()]]
        )
    if plaques.every:
        yield _plaques(plaques)
        fields = [Field("fragment", "string", "The fragment's id."), Field("plaque", "string", "Its plaque's name.")]
        rows = [[name, one.name] for name, one in sorted(plaques.of_fragment.items())]
        links = [("fragment", "register"), ("plaque", "plaques")]
        yield PackageTable("members", "The fragments of each plaque.", fields, rows, "fragment", links)


def _walls(walls: Walls) -> Iterator[PackageTable]:
    unit, wall = walls.shapes.plane.unit, Field("wall", "string", "The wall's name.")
    sides = [Field(side, "number", f"In {unit}.") for side in ("width", "height")]
    picture = Field("picture", "string", "The image of the old picture or the drawing that lies under it, if any.")
    rows: list[list[object]] = [
        [on.wall.name, *(round(side, 1) for side in on.size), _picture_file(on)] for on in walls.usable
    ]
    yield PackageTable("walls", "The walls that are restored.", [wall, *sides, picture], rows)

    fields = [wall, Field("mark", "string", "Its name."), Field("kind", "string", "A guide, a band or a field.")]
    fields += [
        Field(side, "number", f"In {unit} from the wall's top left.") for side in ("left", "top", "right", "bottom")
    ]
    fields.append(Field("colour", "string", "As #rrggbb, in sRGB."))
    rows = [[on.wall.name, one.name, one.kind, *one.box, one.colour] for on in walls.usable for one in on.marks]
    yield PackageTable("marks", "What is drawn on the walls.", fields, rows)

    def transform(name: str, pose: Pose) -> str:
        to_wall = walls.shapes.transform(name, pose) @ np.linalg.inv(walls.shapes.fragments[name].to_cutout)
        return json.dumps((to_wall / to_wall[2, 2]).round(6).tolist())

    fields = [
        Field("fragment", "string", "The fragment's id."),
        wall,
        Field("status", "string", "Certain or supposed."),
    ]
    fields.append(Field("transform", "array", f"From its face's image to the wall, in {unit} from the top left."))
    rows = [
        [name, on.wall.name, "certain" if one.is_certain else "supposed", transform(name, pose)]
        for on in walls.usable
        for one in on.placings
        for name, pose in one.poses.items()
    ]
    yield PackageTable(
        "placings", "Where fragments lie on the walls.", fields, rows, "fragment", [("fragment", "register")]
    )


def wall_pictures(walls: Walls) -> Iterator[tuple[str, bytes]]:
    """The file in the archive, and a PNG, of what lies under each wall. It is square on, and spans the wall."""
    for on in (on for on in walls.usable if on.wall.file):
        zoom = max(on.wall.size) / max(on.size)
        to_square = translation(-0.5, -0.5) @ scaling(zoom) @ on.wall.from_picture
        size = [round(side * zoom) for side in on.size]
        square = cv2.warpPerspective(
            load_picture(walls.finds.folder, on.wall.file), to_square, size, borderValue=(255,) * 3
        )
        yield _picture_file(on), cv2.imencode(".png", cv2.cvtColor(square, cv2.COLOR_RGB2BGR))[1].tobytes()


def _picture_file(on: Restitution) -> str:
    return f"wall-{on.wall.file[:12]}.png" if on.wall.file else ""


def _plaques(plaques: Plaques) -> PackageTable:
    fields = [
        Field("plaque", "string", "The name of a group of joined fragments."),
        Field("earlier_names", "string", "The names that it had before, parted by semicolons."),
        Field("now_part_of", "string", "The plaque that it belongs to today. It is empty if it has come apart."),
        Field("decor", "string", "The scheme of decoration that it belongs to."),
        Field("description", "string", "What it shows."),
    ]
    rows = (
        [one.name, "; ".join(one.names[1:]), heir.name if heir else None, one.said.decor, one.said.description]
        for one in plaques.every.values()
        for heir in [plaques.heir(one)]
    )
    return PackageTable("plaques", "Every plaque that has been named.", fields, rows, "plaque")
