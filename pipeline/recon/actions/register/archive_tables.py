"""The archive's tables, and what each of their columns means."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from recon.actions.register.tables import register_table
from recon.actions.upkeep.columns import ground_of
from recon.actions.upkeep.wording import describe
from recon.arrays import Matrix
from recon.core.fragment import Fragment
from recon.core.names import Names
from recon.core.register import ColumnType
from recon.files.register_words import quantity_of
from recon.geometry.transforms import apply
from recon.layout import Layout
from recon.project.decisions import Decision
from recon.render.exports.data_package import Field, PackageTable
from recon.render.shortlist import ranked_joins, status

ABOUT = """\
This archive was written by recon, and needs no special program to read. The folder images has each fragment's face, \
and its back where that was photographed, named by its inventory number or else by its id. Each has a scale bar \
below it if its scale is known. datapackage.json describes all this as a Frictionless data package.

The tables are CSV files in UTF-8, with commas. So that a spreadsheet leaves text as it is, text that looks like a \
formula is led by an apostrophe, and text that looks like a number or a date by a tab. Neither is part of the value.

Places in an image are in its pixels: x runs to the right and y down, from (0, 0) at the centre of the top-left \
pixel. A transform is a 3 by 3 matrix, as a list of its rows, which multiplies the column (x, y, 1)."""
_ID = "The fragment's id: the name of its first photo, and its number in that photo."
_MEANINGS = {
    "inventory": "The excavation's own number for it.",
    "context": "The context or stratigraphic unit in which it was found.",
    "lot": "The heap into which it was sorted.",
    "note": "Remarks.",
    "mortar": "Its kind of mortar.",
    "thickness_mm": "The thickness of its plaster, in millimetres unless the heading or the cell gives another unit.",
    "axis": "The direction of reed imprints or smoothing marks, seen from the face, in degrees clockwise from "
    "the x axis of its photo.",
    "weight_g": "Its weight, in grams unless the heading or the cell gives another unit.",
}
_OWN_COLUMN = "A column of the excavation's own register, as it was given."


@dataclass(frozen=True, eq=False)
class ArchiveImage:
    file: str  # within the archive
    fragment: Fragment
    is_back: bool
    view: Fragment  # the sighting that it shows
    px_per_mm: float | None


def archive_tables(
    fragments: Sequence[Fragment], types: Mapping[str, ColumnType], images: Sequence[ArchiveImage],
    layout: Layout | None, decisions: Sequence[Decision],
) -> list[PackageTable]:  # fmt: skip
    named = {one.id: one for one in fragments}
    return [
        _register(fragments, types),
        _fragments(fragments, layout),
        _images(images),
        _outlines(images),
        _joins(layout, named),
        _decisions(decisions, named),
    ]


def _register(fragments: Sequence[Fragment], types: Mapping[str, ColumnType]) -> PackageTable:
    (_, *headings), rows = register_table(fragments)
    fields = [Field("fragment", "string", _ID)]
    for heading in headings:
        kind, meaning = types.get(heading, "text"), _MEANINGS.get(quantity_of(heading) or heading, _OWN_COLUMN)
        fields.append(Field(heading, "string" if kind == "text" else kind, meaning))
    return PackageTable("register", "The finds register, with a row for each fragment.", fields, rows, "fragment")


def _fragments(fragments: Sequence[Fragment], layout: Layout | None) -> PackageTable:
    def row(one: Fragment) -> list[object]:
        place = layout.placements.get(one.id) if layout else None
        where = (int(place.group), _matrix(place.transform @ np.linalg.inv(one.to_cutout))) if place else (None, None)
        return [one.id, None if one.area_mm2 is None else round(one.area_mm2, 1), ground_of(one), *where]

    fields = [
        Field("fragment", "string", _ID),
        Field("area_mm2", "number", "The area of its painted face. It is empty where the scale is unknown."),
        Field("ground", "string", "The colour that covers most of its face, as named from the photo."),
        Field("group", "integer", "The same for fragments that are joined. It is empty if they were never assembled."),
        Field(
            "transform", "array", f"From its face's image to its group's plane, in {layout.unit if layout else 'mm'}."
        ),
    ]
    about = "What was measured of each fragment, and where it lies."
    return PackageTable("fragments", about, fields, map(row, fragments), "fragment", [("fragment", "register")])


def _images(images: Sequence[ArchiveImage]) -> PackageTable:
    fields = [
        Field("file", "string", "The image's path in this folder."),
        Field("fragment", "string", _ID),
        Field("inventory", "string", _MEANINGS["inventory"]),
        Field("side", "string", "Either face or back."),
        Field("px_per_mm", "number", "The image's scale. It is empty where that is unknown."),
        Field("photo", "string", "The photo that the image was cut from."),
        Field("from_photo", "array", "The transform from that photo's pixels to the image's."),
    ]
    rows = (
        [
            *(one.file, one.fragment.id, one.fragment.inventory, "back" if one.is_back else "face"),
            *(one.px_per_mm and round(one.px_per_mm, 5), one.view.source, _matrix(one.view.to_cutout)),
        ]
        for one in images
    )
    return PackageTable("images", "The images, and their scales.", fields, rows, "file", [("fragment", "register")])


def _outlines(images: Sequence[ArchiveImage]) -> PackageTable:
    def rows() -> Iterator[list[object]]:
        for one in images:
            for number, (x, y) in enumerate(one.view.cutout_outline.tolist(), 1):
                in_mm = [round(px / one.px_per_mm, 2) if one.px_per_mm else None for px in (x, y)]
                yield [one.file, number, round(x, 1), round(y, 1), *in_mm]

    fields = [
        Field("file", "string", "The image that the outline belongs to."),
        Field("point", "integer", "The points run clockwise, and the last is followed by the first."),
        *(Field(f"{axis}_px", "number", f"The point's {axis} in that image.") for axis in "xy"),
        *(Field(f"{axis}_mm", "number", f"The point's {axis} in millimetres, if the scale is known.") for axis in "xy"),
    ]
    return PackageTable(
        "outlines", "The outline in each image, point by point.", fields, rows(), "", [("file", "images")]
    )


def _joins(layout: Layout | None, named: Mapping[str, Fragment]) -> PackageTable:
    fields = [
        *(Field(end, "string", f"The id of fragment {end}.") for end in "ab"),
        *(Field(f"inventory_{end}", "string", f"The inventory number of fragment {end}.") for end in "ab"),
        Field(
            "status", "string", "It is accepted if a person confirmed it, joined if recon is sure, or else doubtful."
        ),
        Field("probability", "number", "How likely recon takes the join to be, from 0 to 1."),
        Field(f"seam_{layout.unit if layout else 'mm'}", "number", "The length along which the two meet."),
        Field("evidence", "string", "What speaks for it and against it."),
        Field("transform", "array", "From the image of b's face to that of a's."),
    ]
    rows = []
    for join in ranked_joins(layout) if layout else ():
        a, b = named[join.a], named[join.b]
        measures = round(float(join.probability), 3), round(float(join.seam_length), 1), "; ".join(join.evidence)
        transform = _matrix(a.to_cutout @ join.transform @ np.linalg.inv(b.to_cutout))
        rows.append([a.id, b.id, a.inventory, b.inventory, status(join), *measures, transform])
    links = [("a", "register"), ("b", "register")]
    return PackageTable("joins", "The joins of the layout.", fields, rows, "", links)


def _decisions(decisions: Sequence[Decision], named: Mapping[str, Fragment]) -> PackageTable:
    label = Names.of_fragments(named.values()).label

    def row(one: Decision) -> list[object]:
        present = [(member, named[member.id].to_cutout) for member in one.present]
        poses = {member.id: (member.transform @ np.linalg.inv(to_image)).tolist() for member, to_image in present}
        line = apply(present[0][1], one.stretch).round(1).tolist() if present and one.stretch is not None else None
        return [
            *(one.number, one.kind, "; ".join(one.ids), describe(one, label), one.author, one.time, one.note),
            *(one.status, one.undone_time, json.dumps(poses, ensure_ascii=False), line and json.dumps(line)),
        ]

    fields = [
        Field("number", "integer", "The decisions are numbered in the order in which the project took them in."),
        Field("kind", "string", "A word for the kind of decision, which the column decision spells out."),
        Field("fragments", "string", "The ids of the fragments that it is about."),
        Field("decision", "string", "What was decided, in words."),
        Field("author", "string", "Who decided it."),
        Field("date", "datetime", "When it was decided, in UTC."),
        Field("note", "string", "The author's remarks."),
        Field("status", "string", "It is in force, or undone, or replaced by a later decision."),
        Field("undone", "datetime", "When it was undone."),
        Field("positions", "object", "By id, the transform from each face's image to one plane that they all share."),
        Field("line", "array", "The points, in the face's image, of a wall's edge or of an arrow that points up."),
    ]
    return PackageTable("decisions", "Every decision that a person has made.", fields, map(row, decisions), "number")


def _matrix(transform: Matrix) -> str:
    return json.dumps([[float(f"{number:.9g}") for number in row] for row in transform.tolist()])
