"""A wall as a plate. What is restored is paler than what is there."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np
import shapely

from recon.arrays import Image, Matrix
from recon.core.restitution import Mark
from recon.geometry.transforms import apply, scaling, translation
from recon.layout import Wall
from recon.render.draw.painting import shrink
from recon.render.draw.scene import Backdrop, Scene
from recon.render.plates.figures import UNCHECKED_NOTE, Figure, fitting_reduction, scale_text
from recon.render.plates.page import GREY, SMALL_TEXT_MM, Lines, Page, Text, rectangle, text_width
from recon.render.plates.plates import Sheet

_PALENESS = 0.55  # of the way to white, in lightness
_MOST_CHROMA = 24.0  # of what is restored, in CIE Lab
_ROOM_FOR_NAMES_MM = 6.0  # around the wall
_NAME_DISTANCES_MM = (1.5, 4, 8)
_SUPPOSED_GAP_MM = 0.7  # between a supposed plaque and its dashed line


@dataclass(frozen=True, eq=False)
class RestoredWall:
    wall: Wall
    picture: Image | None  # the old picture or the user's drawing
    marks: Sequence[Mark]
    certain: Sequence[Figure]
    supposed: Sequence[Figure]

    @property
    def figures(self) -> list[Figure]:
        return [*self.certain, *self.supposed]

    @property
    def extent(self) -> np.ndarray:
        """The least and the greatest x and y, with any plaque that reaches over the edge."""
        points = np.vstack([self.wall.frame, *(piece.outline for one in self.figures for piece in one.scene.pieces)])
        return np.array([points.min(axis=0), points.max(axis=0)])

    def caption(self, sheet: Sheet, reduction: float) -> list[str]:
        notes = {
            "What is restored is shown paler": bool(self.marks) or self.picture is not None,
            "A question mark and a dashed surround mark a place that is only supposed": bool(self.supposed),
            UNCHECKED_NOTE: any(one.has_unchecked_joins for one in self.figures),
        }
        shown = (note for note, applies in notes.items() if applies)
        return sheet.caption_lines(f"Restitution of {self.wall.name}", f"Scale {scale_text(reduction)}", *shown)

    def room(self, sheet: Sheet) -> tuple[float, float]:
        width, height = sheet.room_above(self.caption(sheet, 1000))
        return width, height - 2 * _ROOM_FOR_NAMES_MM

    def least_reduction(self, sheet: Sheet) -> float:
        return float((np.ptp(self.extent, axis=0) / self.room(sheet)).max())

    def fitting_reduction(self, sheet: Sheet) -> int:
        return fitting_reduction(np.ptp(self.extent, axis=0).tolist(), self.room(sheet))


def make_restitution(restored: RestoredWall, sheet: Sheet, reduction: float, px_per_mm: float) -> Page:
    page, (first, last) = Page(sheet.size), restored.extent
    (width, height), top = (last - first) / reduction, sheet.margin + _ROOM_FOR_NAMES_MM
    to_page = translation((sheet.size[0] - width) / 2, top) @ scaling(1 / reduction) @ translation(*-first)
    frame = apply(to_page, restored.wall.frame)
    if restored.picture is not None:
        page.add("restored", _paled_picture(restored.wall, restored.picture, to_page, px_per_mm))
    for mark in sorted(restored.marks, key=lambda mark: ("field", "band", "guide").index(mark.kind)):
        corners = apply(to_page, rectangle(*mark.box))
        if mark.colour:
            red, green, blue = _paled(np.frombuffer(bytes.fromhex(mark.colour[1:]), np.uint8)[None, None])[
                0, 0
            ].tolist()
            page.add("restored", Lines([corners], fill=(red, green, blue)))
        else:
            page.add("restored", Lines([corners[::2]], 0.12, (160, 160, 160)))
    page.add("restored", Lines([frame], 0.15, GREY, closed=True))

    figures = [one.moved(to_page) for one in restored.figures]
    shapes = [shapely.union_all([piece.shape.simplify(0.05) for piece in one.scene.pieces]) for one in figures]
    for figure in figures:
        figure.draw(page, sheet.for_editing)
    for shape in shapes[len(restored.certain) :]:
        rings = shapely.get_parts(shape.buffer(3 * _SUPPOSED_GAP_MM).buffer(-2 * _SUPPOSED_GAP_MM).simplify(0.03))
        page.add("outlines", Lines([np.array(ring.exterior.coords) for ring in rings], 0.18, dash_mm=0.9))
    names = [one.name + " ?" * (number >= len(restored.certain)) for number, one in enumerate(figures)]
    room = shapely.box(sheet.margin, sheet.margin, sheet.margin + sheet.width, top + height + _ROOM_FOR_NAMES_MM)
    _write_names(page, names, shapes, room, shapely.LinearRing(frame))
    sheet.draw_foot(page, top + height + _ROOM_FOR_NAMES_MM, reduction, restored.caption(sheet, reduction))
    return page


def _paled(rgb: Image) -> Image:
    """Mixing with white would leave a faded paint with no colour at all, so a faint one keeps its own."""
    lab = cv2.cvtColor(rgb.astype(np.float32) / 255, cv2.COLOR_RGB2Lab)
    lab[..., 0] += (100 - lab[..., 0]) * _PALENESS
    lab[..., 1:] /= np.hypot(1, np.linalg.norm(lab[..., 1:], axis=-1, keepdims=True) / _MOST_CHROMA)
    return np.rint(255 * cv2.cvtColor(lab, cv2.COLOR_Lab2RGB).clip(0, 1)).astype(np.uint8)


def _paled_picture(wall: Wall, picture: Image, to_page: Matrix, px_per_mm: float) -> Scene:
    frame = apply(to_page, wall.frame)
    small, to_small = shrink(picture, min(1, px_per_mm * math.sqrt(shapely.Polygon(frame).area / math.prod(wall.size))))
    pixels = cv2.cvtColor(_paled(small), cv2.COLOR_RGB2RGBA)
    return Scene((), "mm", Backdrop(0, wall.name, frame, to_page @ wall.from_picture @ np.linalg.inv(to_small), pixels))


def _write_names(
    page: Page,
    names: Sequence[str],
    shapes: Sequence[shapely.Geometry],
    room: shapely.Geometry,
    frame: shapely.Geometry,
) -> None:
    """Beside each plaque, and clear of all paint. The largest choose first, and one with no room stays unnamed."""
    painted, written = shapely.STRtree(shapes), [frame]
    for name, shape in sorted(zip(names, shapes, strict=True), key=lambda one: -one[1].area):
        for distance, box in _spots(shape.bounds, text_width(name, SMALL_TEXT_MM)):
            if (
                room.contains(box)
                and not len(painted.query(box, "dwithin", 1))
                and not any(shapely.intersects(box, written))
            ):
                left, _, right, bottom = box.bounds
                page.add("lettering", Text(name, (left + right) / 2, bottom - 0.7, SMALL_TEXT_MM, 0.5))
                if distance > _NAME_DISTANCES_MM[0] or box.distance(shape) > _NAME_DISTANCES_MM[1]:
                    page.add("lettering", Lines([np.array(shapely.shortest_line(box, shape).coords)], 0.12))
                written.append(box)
                break


def _spots(bounds: Sequence[float], width: float) -> Iterator[tuple[float, shapely.Geometry]]:
    left, top, right, bottom = bounds
    x, y, width, height = (left + right) / 2, (top + bottom) / 2, width + 1, SMALL_TEXT_MM + 0.6
    for apart in _NAME_DISTANCES_MM:
        corners = [(x - width / 2, bottom + apart), (x - width / 2, top - apart - height)]
        corners += [(right + apart, y - height / 2), (left - apart - width, y - height / 2)]
        yield from ((apart, shapely.box(u, v, u + width, v + height)) for u, v in corners)
