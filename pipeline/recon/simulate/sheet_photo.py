"""Photographing fragments on the marker sheet, with a camera that may be tilted."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from recon.arrays import Image, Matrix
from recon.geometry.transforms import apply, rotation, scaling, translation
from recon.ingest.scale.marker_sheet import MARKER_MM, Paper, marker_cells
from recon.simulate.wear import Shard

_TABLE, _PAPER, _INK = (120, 92, 64), (236, 236, 232), (22, 22, 22)
_SPACING_MM = 6
_DISTANCE = 1.3  # from camera to sheet, in widths of the sheet


@dataclass(frozen=True, eq=False)
class SheetPhoto:
    pixels: Image
    placed: list[tuple[Shard, Matrix]]  # each with the transform from its own pixels to the photo's


def photograph_on_sheets(
    rng: np.random.Generator,
    shards: Sequence[Shard],
    paper: Paper,
    px_per_mm: float,
    tilt_degrees: float,
    colour: tuple[int, int, int] = _PAPER,
) -> Iterator[SheetPhoto]:
    """As many photos as it takes, each tilted in a direction of its own. Fragments have no thickness."""
    for spots in _fill_sheets(shards, paper, px_per_mm):
        sheet = _print_sheet(paper, px_per_mm, colour)
        for shard, (x, y) in spots:
            _lay(sheet, shard, x, y)
        view, size = _camera(rng, sheet.shape[1::-1], np.radians(tilt_degrees))
        pixels = cv2.warpPerspective(sheet, view, size, flags=cv2.INTER_CUBIC, borderValue=_TABLE)
        noisy = cv2.add(pixels, 1.5 * rng.standard_normal(pixels.shape, np.float32), dtype=cv2.CV_8U)
        yield SheetPhoto(noisy, [(shard, view @ translation(x, y)) for shard, (x, y) in spots])


def _fill_sheets(
    shards: Sequence[Shard], paper: Paper, px_per_mm: float
) -> Iterator[list[tuple[Shard, tuple[int, int]]]]:
    (left, top), _, (right, bottom), _ = (paper.field(inset=_SPACING_MM) * px_per_mm).astype(int)
    space = round(_SPACING_MM * px_per_mm)
    spots: list[tuple[Shard, tuple[int, int]]] = []
    x, y, below = left, top, top
    for shard in shards:
        height, width = shard.pixels.shape[:2]
        if width > right - left or height > bottom - top:
            raise ValueError(f"A fragment of {width} x {height} pixels does not fit on {paper.name} paper.")
        if x + width > right:
            x, y = left, below
        if y + height > bottom:
            yield spots
            spots, x, y, below = [], left, top, top
        spots.append((shard, (x, y)))
        x, below = x + width + space, max(below, y + height + space)
    if spots:
        yield spots


def _print_sheet(paper: Paper, px_per_mm: float, colour: tuple[int, int, int]) -> Image:
    size = round(paper.width * px_per_mm), round(paper.height * px_per_mm)
    sheet = np.full((size[1], size[0], 3), _PAPER, np.uint8)
    (left, top), _, (right, bottom), _ = (paper.field() * px_per_mm).round().astype(int)
    sheet[top:bottom, left:right] = colour
    cell = round(MARKER_MM / 7 * px_per_mm)
    ink = np.zeros(sheet.shape[:2], np.float32)
    for marker_id, corners in paper.markers.items():
        cells = np.kron(marker_cells(marker_id), np.ones((cell, cell), np.float32))
        move = translation(*corners[0] * px_per_mm) @ scaling(MARKER_MM * px_per_mm / len(cells))
        ink += cv2.warpAffine(cells, (translation(-0.5, -0.5) @ move @ translation(0.5, 0.5))[:2], size)
    return cv2.blendLinear(np.full_like(sheet, _INK), sheet, ink, 1 - ink)


def _lay(sheet: Image, shard: Shard, x: int, y: int) -> None:
    reach = 12
    pixels = np.pad(shard.pixels, ((reach, reach), (reach, reach), (0, 0)))
    window = sheet[y - reach : y - reach + pixels.shape[0], x - reach : x - reach + pixels.shape[1]]
    cover = pixels[..., 3:] / 255
    shade = 1 - 0.35 * cv2.GaussianBlur(np.roll(cover, 3, axis=(0, 1)), (0, 0), 3)[..., None]
    window[:] = np.rint(pixels[..., :3] * cover + window * shade * (1 - cover))


def _camera(rng: np.random.Generator, size: tuple[int, ...], tilt: float) -> tuple[Matrix, tuple[int, int]]:
    """A pinhole camera's view of the sheet, and the size of a photo that holds it with some table around."""
    width, height = size
    direction = rotation(rng.uniform(0, 2 * np.pi))
    lean = np.array([[1, 0, 0], [0, np.cos(tilt), 0], [0, np.sin(tilt) / (_DISTANCE * width), 1]])
    view = rotation(rng.normal(0, 0.03)) @ direction.T @ lean @ direction @ translation(-width / 2, -height / 2)
    corners = apply(view, np.array([[0, 0], [width, 0], [width, height], [0, height]]))
    margin = 0.02 * width
    extent = np.ptp(corners, axis=0) + 2 * margin
    return translation(*margin - corners.min(axis=0)) @ view, (int(extent[0]), int(extent[1]))
