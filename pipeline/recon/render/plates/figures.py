"""A plaque or a loose piece on a page, with its name, its arrow and its scale bar."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from recon.arrays import Matrix, Points
from recon.core.ornament import along_edge
from recon.geometry.poses import as_points
from recon.geometry.transforms import apply, scaling, translation
from recon.layout import Suggestion
from recon.render.draw.scene import Piece, Scene, facing
from recon.render.plates.page import (
    BLACK,
    SMALL_TEXT_MM,
    TEXT_MM,
    WHITE,
    Lines,
    Page,
    Size,
    Text,
    rectangle,
    simplified,
    text_width,
)

BAR_HEIGHT_MM = 6.0  # with its numbers
ARROW_WIDTH_MM = 3.2  # with the space before it
UNCHECKED_NOTE = "Dashed seams are joins that nobody has confirmed and that no other join supports."
_STANDARD_SCALES = (1, 2, 3, 4, 5, 8, 10, 15, 20, 25, 40, 50, 100)
_OUTLINE_MM = 0.08
_OUTLINE_INK, _PAINTED_LINE_INK = (70, 70, 70), (31, 95, 255)


@dataclass(frozen=True, eq=False)
class Figure:
    name: str
    scene: Scene
    joins: Sequence[Suggestion] = ()  # none of them doubtful
    is_upright: bool = False  # the user has said which way is up

    @property
    def has_unchecked_joins(self) -> bool:
        return any(join.unsupported for join in self.joins)

    def moved(self, motion: Matrix) -> "Figure":
        return replace(self, scene=self.scene.moved(motion))

    def at(self, left: float, top: float, reduction: float) -> "Figure":
        """On the page, at 1:`reduction`."""
        return self.moved(translation(left, top) @ scaling(1 / reduction) @ translation(*-self.scene.corner))

    def outlines(self) -> list[Points]:
        return [simplified(piece.outline) for piece in self.scene.pieces]

    def seams(self, joins: Sequence[Suggestion]) -> list[Points]:
        pieces = {piece.fragment.id: piece for piece in self.scene.pieces}
        pairs = (sorted((pieces[join.a], pieces[join.b]), key=lambda piece: piece.shape.area) for join in joins)
        return [facing(smaller, larger) for smaller, larger in pairs]

    def draw(self, page: Page, for_editing: bool = False) -> None:
        """`for_editing` adds the sure seams and the painted lines, which a print would have over the paint."""
        page.add("photo", self.scene)
        # Just inside the rim, so that the line makes no plaque larger than it is.
        inner = shapely.get_parts(
            shapely.buffer(list(map(shapely.Polygon, self.outlines())), -_OUTLINE_MM / 2, join_style="mitre")
        )
        page.add(
            "outlines",
            Lines(
                [np.array(one.exterior.coords)[:-1] for one in inner if one.area],
                _OUTLINE_MM,
                _OUTLINE_INK,
                closed=True,
            ),
        )
        unchecked = self.seams([join for join in self.joins if join.unsupported])
        page.add("joins", Lines(unchecked, 0.3, WHITE), Lines(unchecked, 0.3, dash_mm=0.7))
        if for_editing:
            page.add("joins", Lines(self.seams([join for join in self.joins if not join.unsupported]), 0.15))
            painted = [line for piece in self.scene.pieces for line in _painted_lines(piece)]
            page.add("painted lines", Lines(painted, 0.1, _PAINTED_LINE_INK))


def _painted_lines(piece: Piece) -> Iterator[Points]:
    for edge in piece.fragment.ornament.edges if piece.fragment.ornament else ():
        distances = np.linspace(-0.5, 0.5, 12 if edge["curvature"] else 2) * edge["length"]
        yield apply(piece.to_plane, as_points(along_edge(edge, distances)[0]))


def fitting_reduction(size: Sequence[float], room: Size) -> int:
    """The largest of the usual scales at which it fits, as the 5 of 1:5."""
    least = max(size[0] / room[0], size[1] / room[1])
    return next((one for one in _STANDARD_SCALES if one >= least), 100 * math.ceil(least / 100))


def scale_text(reduction: float) -> str:
    return f"1:{reduction:g}" if reduction >= 1 else f"{1 / reduction:g}:1"


def label_width(name: str, has_arrow: bool) -> float:
    return text_width(name) + ARROW_WIDTH_MM * has_arrow


def draw_label(page: Page, name: str, middle: float, baseline: float, has_arrow: bool) -> None:
    page.add("lettering", Text(name, middle - ARROW_WIDTH_MM * has_arrow / 2, baseline, align=0.5))
    if has_arrow:
        draw_arrow(page, middle + label_width(name, True) / 2 - 0.7, baseline)


def draw_arrow(page: Page, x: float, baseline: float) -> None:
    top, foot = baseline - 1.05 * TEXT_MM, baseline + 0.4
    head = np.array([[x, top], [x + 0.7, top + 1.5], [x - 0.7, top + 1.5]])
    page.add("lettering", Lines([head], fill=BLACK), Lines([np.array([[x, top + 1], [x, foot]])], 0.22))


def draw_scale_bar(page: Page, left: float, top: float, reduction: float, longest_mm: float = 50) -> float:
    """Of a round length, in five blocks, so that it begins and ends with a black one. Returns where it ends."""
    most = longest_mm * reduction
    decade = 10 ** math.floor(math.log10(most))
    length = max(step * decade for step in (1, 2.5 if decade >= 100 else 1, 5) if step * decade <= most)
    width, upper, lower, rim = length / reduction, top + 3.4, top + 4.8, 0.15
    gaps = [rectangle(left + n * width / 5, upper + rim, left + (n + 1) * width / 5, lower - rim) for n in (1, 3)]
    page.add("lettering", Lines([rectangle(left, upper, left + width, lower)], fill=BLACK), Lines(gaps, fill=WHITE))
    number, unit = (length / 1000, "m") if length >= 1000 else (length / 10, "cm") if length >= 10 else (length, "mm")
    start = left + width - text_width(f"{number:g}", SMALL_TEXT_MM) / 2
    page.add("lettering", Text("0", left, upper - 1, SMALL_TEXT_MM, 0.5))
    page.add("lettering", Text(f"{number:g} {unit}", start, upper - 1, SMALL_TEXT_MM))
    return left + width
