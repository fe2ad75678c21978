"""A page as layers of shapes, in millimetres from its top left. Each file format draws the same shapes."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Literal, TypeAlias, get_args

import cv2
import numpy as np
import PIL.Image

from recon.arrays import Points
from recon.core.fragment import CutoutLoader
from recon.geometry.transforms import scaling, translation
from recon.render.draw.lettering import picture_font, typeset
from recon.render.draw.painting import Patch, blank, patch_of, premultiplied
from recon.render.draw.scene import Piece, Scene, View
from recon.running.workers import Workers

Colour: TypeAlias = tuple[int, int, int]
Size: TypeAlias = tuple[float, float]
Layer: TypeAlias = Literal["restored", "photo", "outlines", "joins", "painted lines", "lettering"]  # the lowest first

MM_PER_INCH = 25.4
BLACK, GREY, WHITE = (0, 0, 0), (110, 110, 110), (255, 255, 255)
TEXT_MM, SMALL_TEXT_MM = 2.8, 2.4  # about 8 and 7 points
LEADING = 1.45  # of the text's size
_MEASURING_PX = 200
_TOLERANCE_MM = 0.02  # of an outline on the page


@dataclass(frozen=True, eq=False)
class Lines:
    lines: Sequence[Points]
    width_mm: float = 0.0
    colour: Colour = BLACK
    closed: bool = False
    dash_mm: float = 0.0
    fill: Colour | None = None


@dataclass(frozen=True)
class Text:
    text: str
    x: float
    y: float  # of the baseline
    size_mm: float = TEXT_MM
    align: float = 0.0  # 0 for left, 0.5 for centred and 1 for right
    grey: float = 0.0


Shape: TypeAlias = Lines | Text | Scene  # a scene stands for its photo


@dataclass(eq=False)
class Page:
    size: Size
    layers: dict[Layer, list[Shape]] = field(default_factory=lambda: {name: [] for name in get_args(Layer)})

    def add(self, layer: Layer, *shapes: Shape) -> None:
        self.layers[layer] += [one for one in shapes if not isinstance(one, Lines) or len(one.lines)]

    def shapes(self) -> Iterator[Shape]:
        return (shape for layer in self.layers.values() for shape in layer)


@dataclass(frozen=True)
class Painter:
    """Paints the photos of a page at one resolution."""

    load_cutout: CutoutLoader
    workers: Workers
    dpi: int
    advance: Callable[[], object] = bool  # called for each fragment

    @property
    def px_per_mm(self) -> float:
        return self.dpi / MM_PER_INCH

    def paint(self, scene: Scene) -> Patch:
        """On the page's own grid of pixels."""
        left, top = (math.floor(at * self.px_per_mm) - 1 for at in scene.corner)
        width, height = (math.ceil(side * self.px_per_mm) + 3 for side in scene.size)
        view = View(translation(-left - 0.5, -top - 0.5) @ scaling(self.px_per_mm), width, height, scene.backdrop)
        picture = blank(view)
        for patch in self.workers.map(partial(_patch, self.load_cutout, view), scene.pieces):
            picture.alpha_composite(patch.picture, (patch.left, patch.top))
            self.advance()
        return Patch(left, top, picture)

    def box_of(self, patch: Patch) -> list[float]:
        """Its left, top, width and height on the page."""
        return [side / self.px_per_mm for side in (patch.left, patch.top, *patch.picture.size)]


def _patch(load_cutout: CutoutLoader, view: View, piece: Piece) -> Patch:
    return patch_of(piece, premultiplied(load_cutout(piece.fragment)), view)


def on_white(picture: PIL.Image.Image) -> PIL.Image.Image:
    flat = PIL.Image.new("RGB", picture.size, WHITE)
    flat.paste(picture, mask=picture)
    return flat


def simplified(outline: Points) -> Points:
    corners = cv2.approxPolyDP(outline.astype(np.float32), _TOLERANCE_MM, True)[:, 0].astype(float)
    return corners if len(corners) > 2 else outline


def rectangle(left: float, top: float, right: float, bottom: float) -> Points:
    return np.array([[left, top], [right, top], [right, bottom], [left, bottom]], float)


def text_width(text: str, size_mm: float = TEXT_MM) -> float:
    shown, font = typeset(text)
    return picture_font(font, _MEASURING_PX).getlength(shown) * size_mm / _MEASURING_PX


def wrap(text: str, room_mm: float, size_mm: float = TEXT_MM) -> list[str]:
    """Broken at plain spaces, and within a word only where that is longer than a line."""
    lines, space = [], text_width(" ", size_mm)
    for paragraph in text.split("\n"):
        line, used = list[str](), -space
        for word in (part for whole in paragraph.split(" ") for part in _broken(whole, room_mm, size_mm)):
            width = space + text_width(word, size_mm)
            if line and used + width > room_mm:
                lines.append(" ".join(line))
                line, used = [], -space
            line.append(word)
            used += width
        lines.append(" ".join(line))
    return lines


def _broken(word: str, room_mm: float, size_mm: float) -> list[str]:
    if len(word) < 2 or text_width(word, size_mm) <= room_mm:
        return [word]
    middle = len(word) // 2
    return _broken(word[:middle], room_mm, size_mm) + _broken(word[middle:], room_mm, size_mm)
