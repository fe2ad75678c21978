"""`composite.png`: every group at one scale, labelled, with the single fragments underneath."""

import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
import PIL.Image
from PIL import ImageDraw

from recon.arrays import Image
from recon.core.counting import counted
from recon.geometry.transforms import apply
from recon.render.draw.lettering import picture_font, typeset
from recon.render.draw.png_file import write_png
from recon.render.draw.scene import Piece, Scene, label_spot
from recon.render.draw.shelves import Size, page_width, shelve
from recon.running.workers import Workers

BACKDROP = (58, 60, 64)  # both pale plaster and black paint stand out from it
_INK = (240, 240, 236)
_PAINTED_PIXELS = 8_000_000
_LONGEST_SIDE = 6000
_NARROWEST = 900
_SMALLEST_TEXT = 11
_MOST_NAMES = 600  # with more fragments than this, names would hide the picture
_MOST_FULL_CAPTIONS = 200
_STRIP_ROWS = 256


class Composite:
    """Planned from the outlines alone, then filled a group at a time."""

    def __init__(self, scenes: Sequence[Scene]) -> None:
        self.px_per_unit = _scale(scenes)
        self._to_scale = bool(scenes) and scenes[0].unit == "mm"
        self._with_names = sum(len(scene.pieces) for scene in scenes) <= _MOST_NAMES
        groups = [scene for scene in scenes if scene.is_whole]
        singles = [scene for scene in scenes if not scene.is_whole]
        views = {scene.title: scene.view(self.px_per_unit) for scene in scenes}
        rough_width = 1.2 * math.sqrt(sum(view.width * view.height for view in views.values()))
        self._em = em = max(round(rough_width / max(70, 12 * math.sqrt(len(groups)))), 15)
        self._small = max(em * 3 // 5, _SMALLEST_TEXT)

        self._captions = {scene.title: (_caption(scene, len(groups)), em) for scene in groups}
        if len(singles) <= _MOST_NAMES:
            self._captions |= {scene.title: (scene.pieces[0].fragment.name, self._small) for scene in singles}
        boxes = {group: self._box(group, view.width, view.height) for group, view in views.items()}
        width = max(page_width([boxes[scene.title] for scene in groups], 2 * em), _NARROWEST)
        above, (right, bottom) = shelve([boxes[scene.title] for scene in groups], width, 2 * em)
        width = max(right, _NARROWEST, page_width([boxes[scene.title] for scene in singles], em // 2))
        below, (far_right, depth) = shelve([boxes[scene.title] for scene in singles], width, em // 2)
        heading = 2 * em + (bottom + 2 * em if groups else 0)
        corners = [(2 * em + x, 2 * em + y) for x, y in above] + [(2 * em + x, heading + 2 * em + y) for x, y in below]
        self._corners = {s.title: (round(x), round(y)) for s, (x, y) in zip(groups + singles, corners, strict=True)}

        height = heading + (depth + 4 * em if singles else 0) + 2 * em
        self._picture = PIL.Image.new("RGB", (round(max(right, far_right, 32 * em) + 4 * em), round(height)), BACKDROP)
        self._draw = ImageDraw.Draw(self._picture)
        if singles:
            self._write(f"Not joined: {counted(len(singles), 'fragment')}", (2 * em, heading), em)
        self._draw_scale(assumed=any(piece.fragment.px_per_mm is None for s in scenes for piece in s.pieces))

    def add(self, scene: Scene, picture: PIL.Image.Image) -> None:
        """`picture` is RGBA, and shows the scene's view at this composite's scale."""
        left, top = self._corners[scene.title]
        if scene.title in self._captions:
            caption, size = self._captions[scene.title]
            self._write(caption, (left, top), size)
            top += _line_height(size)
        self._picture.paste(picture, (left, top), picture)
        if self._with_names and len(scene.pieces) > 1:
            to_pixels = scene.view(self.px_per_unit).to_pixels
            to_pixels[:2, 2] += left, top
            for piece in scene.pieces:
                x, y, radius = label_spot(piece.shape)
                self._name(piece, apply(to_pixels, np.array([[x, y]]))[0].tolist(), 2 * radius * self.px_per_unit)

    def save(self, path: Path, workers: Workers) -> None:
        width, height = self._picture.size
        painters = (partial(self._rows, top) for top in range(0, height, _STRIP_ROWS))
        write_png(path, (height, width, 3), painters, workers, self.px_per_unit if self._to_scale else None)

    def _rows(self, top: int) -> Image:
        width, height = self._picture.size
        return np.asarray(self._picture.crop((0, top, width, min(top + _STRIP_ROWS, height))))

    def _box(self, group: str, width: int, height: int) -> Size:
        if group not in self._captions:
            return width, height
        caption, size = self._captions[group]
        return max(width, _text_width(caption, size)), height + _line_height(size)

    def _name(self, piece: Piece, centre: Sequence[float], room: float) -> None:
        name = piece.fragment.name
        fitting = int(self._small * room / max(_text_width(name, self._small), 1))
        size = min(self._small, fitting, max(int(room / 8), _SMALLEST_TEXT))
        if size >= _SMALLEST_TEXT - 2:
            self._write(name, centre, size, anchor="mm", outlined=True)

    def _draw_scale(self, assumed: bool) -> None:
        em, left = self._em, 2 * self._em
        middle = self._picture.height - 2 * em
        if not self._to_scale:
            self._write("Scale unknown", (left, middle), self._small, anchor="lm")
            return
        most = 12 * em / self.px_per_unit
        decade = 10 ** math.floor(math.log10(most))
        length = max(step * decade for step in (1, 2, 5) if step * decade <= most or step == 1)
        right = left + round(length * self.px_per_unit)
        self._draw.rectangle((left, middle - em // 6, right - 1, middle + em // 6), fill=_INK)
        remark = " (assumed for photos with no scale)" if assumed else ""
        self._write(f"{length:g} mm{remark}", (right + em // 2, middle), self._small, anchor="lm")

    def _write(self, text: str, at: Sequence[float], size: int, anchor: str = "la", outlined: bool = False) -> None:
        shown, font = typeset(text)
        stroke = max(size // 8, 1) if outlined else 0
        self._draw.text(
            (at[0], at[1]), shown, _INK, picture_font(font, size), anchor, stroke_width=stroke, stroke_fill=BACKDROP
        )


def _scale(scenes: Sequence[Scene]) -> float:
    if not scenes:
        return 1.0
    area = sum(scene.size.prod() for scene in scenes)
    longest = max(scene.size.max() for scene in scenes)
    finest = max(scene.px_per_unit for scene in scenes)
    return float(min(finest, math.sqrt(_PAINTED_PIXELS / area), _LONGEST_SIDE / longest))


def _caption(scene: Scene, groups: int) -> str:
    count = f": {counted(len(scene.pieces), 'fragment')}" if groups <= _MOST_FULL_CAPTIONS else ""
    on = f" on {scene.backdrop.name}" if scene.backdrop else ""
    return f"{scene.title}{count}{on}" + " (draft; orange seams are doubtful)" * scene.is_draft


def _text_width(text: str, size: int) -> float:
    shown, font = typeset(text)
    return picture_font(font, size).getlength(shown)


def _line_height(size: int) -> int:
    return size * 3 // 2
