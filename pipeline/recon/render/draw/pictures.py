"""Makes every picture of the results from one reading of each cut-out."""

import hashlib
import io
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from pathlib import Path

import cv2
import numpy as np
import PIL.Image
from numpy.linalg import inv

from recon.arrays import Image, Matrix
from recon.core.fragment import CutoutLoader, Fragment
from recon.files.output import write_output
from recon.files.whole import is_sound
from recon.render.draw.composite import BACKDROP, Composite
from recon.render.draw.drawn import Drawn, combined, fingerprint
from recon.render.draw.painting import Patch, blank, patch_of, premultiplied, reduction, top_down
from recon.render.draw.png_file import write_scene_png
from recon.render.draw.scene import Piece, Scene, View
from recon.render.outdated import REPORT_FOLDER
from recon.running.progress import Progress
from recon.running.workers import Workers

GROUPS_FOLDER = "groups"
_PREVIEW_SIDE = 1400
_FEW_FRAGMENTS = 300
_PORTRAIT_SIDE_FOR_FEW, _PORTRAIT_SIDE = 900, 400
_JPEG_QUALITY = 85


@dataclass(frozen=True, eq=False)
class Picture:
    """A JPEG that the report shows."""

    file: str  # in REPORT_FOLDER
    width: int
    height: int
    to_plane: Matrix  # from its pixels


@dataclass(frozen=True)
class Pictures:
    portraits: dict[str, Picture] = field(default_factory=dict)  # by fragment id
    previews: dict[str, Picture] = field(default_factory=dict)  # by title, for walls and groups of two or more


def write_pictures(
    folder: Path, scenes: Sequence[Scene], load_cutout: CutoutLoader, workers: Workers, progress: Progress,
    walls: Sequence[Scene] = (),
) -> Pictures:  # fmt: skip
    """Writes `composite.png`, the full-size image of each group, and what the report shows, where they have changed."""
    drawn, prints = Drawn(folder), {scene: fingerprint(scene) for scene in (*walls, *scenes)}
    everything = combined(prints.values())
    if drawn.has(everything):
        return Pictures(*map(_recalled, drawn.details(everything)))
    kept = {scene for scene, key in prints.items() if drawn.has(key)}
    drawn.begin()
    pictures = _draw(folder, scenes, walls, kept, load_cutout, workers, progress)
    files = {
        scene: [f"{GROUPS_FOLDER}/{scene.file('.png')}", f"{REPORT_FOLDER}/{scene.file('.jpg')}"]
        for scene in prints
        if scene.is_whole
    }
    for scene, names in files.items():
        drawn.note(prints[scene], names)
    portraits = [f"{REPORT_FOLDER}/{picture.file}" for picture in pictures.portraits.values()]
    details = [_recorded(pictures.portraits), _recorded(pictures.previews)]
    drawn.note(everything, ["composite.png", *portraits, *chain(*files.values())], details)
    drawn.save()
    return pictures


def _recorded(pictures: dict[str, Picture]) -> dict[str, list]:
    return {name: [one.file, one.width, one.height, one.to_plane.tolist()] for name, one in pictures.items()}


def _recalled(rows: dict[str, list]) -> dict[str, Picture]:
    return {name: Picture(file, width, height, np.array(to)) for name, (file, width, height, to) in rows.items()}


def _draw(
    folder: Path, scenes: Sequence[Scene], walls: Sequence[Scene], kept: set[Scene], load_cutout: CutoutLoader,
    workers: Workers, progress: Progress,
) -> Pictures:  # fmt: skip
    """The `kept` scenes have their full-size image already."""
    placed = {piece.fragment.id for wall in walls for piece in wall.pieces}
    loose = [scene for scene in scenes if any(piece.fragment.id not in placed for piece in scene.pieces)]
    composite, in_composite = Composite([*walls, *loose]), {*walls, *loose}
    views = {scene: _views(scene, composite.px_per_unit)[: 1 if scene in kept else 2] for scene in (*walls, *scenes)}
    pictures = Pictures()
    total = sum(len(scene.pieces) for scene in scenes)
    portrait_side = _PORTRAIT_SIDE_FOR_FEW if total <= _FEW_FRAGMENTS else _PORTRAIT_SIDE

    # One stream for all groups keeps the workers busy when the groups are small.
    tasks = ((piece, views[scene]) for scene in views for piece in top_down(scene.pieces))
    drawn = workers.map(partial(_draw_piece, load_cutout, folder / REPORT_FOLDER, portrait_side), tasks)

    def patches(scene: Scene, reduced: PIL.Image.Image) -> Iterator[Patch]:
        for _ in scene.pieces:
            name, portrait, in_views = next(drawn)
            pictures.portraits.update({} if scene.backdrop else {name: portrait})
            progress("Drawing the results", len(pictures.portraits), total)
            reduced.alpha_composite(in_views[0].picture, (in_views[0].left, in_views[0].top))
            yield in_views[-1]

    for scene, (small, *full) in views.items():
        reduced = blank(small)
        if full:
            write_scene_png(folder / GROUPS_FOLDER / scene.file(".png"), scene, patches(scene, reduced), workers)
        else:
            deque(patches(scene, reduced), 0)
        if scene.is_whole:
            pictures.previews[scene.title] = _write_preview(folder / REPORT_FOLDER, scene, reduced, small)
        if scene in in_composite:
            composite.add(scene, _rescaled(reduced, small, scene.view(composite.px_per_unit)))
    composite.save(folder / "composite.png", workers)
    return pictures


def _views(scene: Scene, composite_scale: float) -> list[View]:
    """A reduced view, then for a group of two or more the one at full size."""
    if not scene.is_whole:
        return [scene.view(composite_scale)]
    preview_scale = min(scene.px_per_unit, _PREVIEW_SIDE / scene.size.max())
    return [scene.view(max(preview_scale, composite_scale)), scene.view()]


def _draw_piece(
    load_cutout: CutoutLoader, folder: Path, portrait_side: int, task: tuple[Piece, list[View]]
) -> tuple[str, Picture, list[Patch]]:
    piece, views = task
    cutout = load_cutout(piece.fragment)
    weighted = premultiplied(cutout)
    portrait = _write_portrait(folder, piece, cutout, portrait_side)
    return piece.fragment.id, portrait, [patch_of(piece, weighted, view) for view in views]


def _write_portrait(folder: Path, piece: Piece, cutout: Image, side: int) -> Picture:
    """The cut-out as it was photographed: the report turns it, and clips it to the outline."""
    size, to_small = reduction(cutout, min(side / max(cutout.shape[:2]), 1))
    name = _portrait_file(piece.fragment, side)
    if not is_sound(folder / name):
        small = cv2.resize(cutout, size, interpolation=cv2.INTER_AREA)
        options = [cv2.IMWRITE_JPEG_QUALITY, _JPEG_QUALITY]
        write_output(folder / name, cv2.imencode(".jpg", cv2.cvtColor(small, cv2.COLOR_RGBA2BGR), options)[1].tobytes())
    return Picture(name, *size, piece.to_plane @ inv(to_small))


def _portrait_file(fragment: Fragment, side: int) -> str:
    """Named by content, so that it lasts from run to run, and no user's text becomes a file name."""
    key = repr((fragment.id, fragment.digest, side)).encode()
    return f"fragment-{hashlib.sha256(key).hexdigest()[:16]}.jpg"


def _write_preview(folder: Path, scene: Scene, reduced: PIL.Image.Image, view: View) -> Picture:
    flat = PIL.Image.new("RGB", reduced.size, BACKDROP)
    flat.paste(reduced, mask=reduced)
    encoded = io.BytesIO()
    flat.save(encoded, "JPEG", quality=_JPEG_QUALITY)
    name = scene.file(".jpg")
    write_output(folder / name, encoded.getvalue())
    return Picture(name, view.width, view.height, inv(view.to_pixels))


def _rescaled(picture: PIL.Image.Image, view: View, smaller: View) -> PIL.Image.Image:
    if (smaller.width, smaller.height) == picture.size:
        return picture
    # The margins of the two views differ, so the plane's corner is kept in place rather than the picture's.
    factor = smaller.px_per_unit / view.px_per_unit
    size = max(round(view.width * factor), 1), max(round(view.height * factor), 1)
    left, top = (smaller.to_pixels @ inv(view.to_pixels))[:2, 2]
    framed = PIL.Image.new("RGBA", (smaller.width, smaller.height))
    framed.paste(picture.resize(size, PIL.Image.Resampling.HAMMING), (round(left), round(top)))
    return framed
