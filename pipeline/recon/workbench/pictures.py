"""Pictures for the page. A fragment's is square, centred on the centroid, and just wide enough to hold the rim."""

import math
from collections.abc import Iterable

import cv2
import numpy as np

from recon.actions.review import Workbench
from recon.arrays import Image
from recon.core.fragment import Fragment
from recon.geometry.polylines import centroid
from recon.geometry.transforms import apply, rotation, scaling, translation
from recon.layout import Wall
from recon.project.thumbnails import keep_thumbnail, read_thumbnail
from recon.render.draw.painting import shrink
from recon.review.shapes import Shapes

THUMBNAIL_SIDE, THUMBNAILS_ACROSS = 64, 10  # pixels, and in a row of a sheet
_KEPT_SIDE, _SIGHTING_SIDE, _LONGEST_WALL_SIDE, _QR_MODULE = 256, 320, 3500, 8  # pixels


def picture(bench: Workbench, shapes: Shapes, fragment: Fragment, size: int, contrast: float) -> bytes:
    """A PNG at most `size` pixels wide, which spans the fragment's reach to either side of the origin."""
    return _png(_shown(bench, shapes, fragment, min(size, full_size_of(shapes, fragment)), contrast))


def thumbnail_sheet(bench: Workbench, shapes: Shapes, fragments: Iterable[Fragment], contrast: float) -> bytes:
    """Row by row. One request for each fragment would keep a large table grey for long."""
    sheet = np.zeros((THUMBNAIL_SIDE * THUMBNAILS_ACROSS,) * 2 + (4,), np.uint8)
    for index, fragment in enumerate(fragments):
        top, left = (THUMBNAIL_SIDE * step for step in divmod(index, THUMBNAILS_ACROSS))
        square = _shown(bench, shapes, fragment, THUMBNAIL_SIDE, contrast)
        sheet[top : top + THUMBNAIL_SIDE, left : left + THUMBNAIL_SIDE] = square
    return _png(sheet)


def _shown(bench: Workbench, shapes: Shapes, fragment: Fragment, size: int, contrast: float) -> Image:
    """Its colours are weighted by alpha. A small picture of a large cut-out comes from one that the project keeps."""
    if size > _KEPT_SIDE or full_size_of(shapes, fragment) < 2 * _KEPT_SIDE:
        return _square(shapes, fragment, heightened(bench.cutout(fragment.id), contrast), size)
    folder = bench.project.folder
    kept = _decoded(read_thumbnail(folder, fragment.digest))
    if kept is None:
        square = _square(shapes, fragment, bench.cutout(fragment.id), _KEPT_SIDE)
        keep_thumbnail(folder, fragment.digest, _png(square))
        kept = cv2.cvtColor(square, cv2.COLOR_mRGBA2RGBA)
    weighted = cv2.cvtColor(heightened(kept, contrast), cv2.COLOR_RGBA2mRGBA)
    return cv2.resize(weighted, (size, size), interpolation=cv2.INTER_AREA)


def _decoded(png: bytes) -> Image | None:
    pixels = cv2.imdecode(np.frombuffer(png, np.uint8), cv2.IMREAD_UNCHANGED) if png else None
    is_whole = pixels is not None and pixels.shape == (_KEPT_SIDE, _KEPT_SIDE, 4)
    return cv2.cvtColor(pixels, cv2.COLOR_BGRA2RGBA) if is_whole else None


def full_size_of(shapes: Shapes, fragment: Fragment) -> int:
    return math.ceil(2 * shapes.reach[fragment.id] * shapes.plane.px_per_unit(fragment))


def _square(shapes: Shapes, fragment: Fragment, cutout: Image, size: int) -> Image:
    """Its colours are weighted by alpha."""
    width, full_size = 2 * shapes.reach[fragment.id], full_size_of(shapes, fragment)
    cutout_to_picture = (
        translation(size / 2 - 0.5, size / 2 - 0.5)
        @ scaling(size / width)
        @ shapes.to_local[fragment.id]
        @ np.linalg.inv(fragment.to_cutout)
    )
    # Colour is weighted by alpha while it is resampled, or the backdrop would tint the rim.
    pixels = cv2.cvtColor(cutout, cv2.COLOR_RGBA2mRGBA)
    while full_size > 1.5 * size and min(pixels.shape[:2]) > 2:
        pixels, full_size = cv2.pyrDown(pixels), full_size // 2
        cutout_to_picture = cutout_to_picture @ scaling(2)
    return cv2.warpPerspective(pixels, cutout_to_picture, (size, size))


def _png(weighted: Image) -> bytes:
    plain = cv2.cvtColor(weighted, cv2.COLOR_mRGBA2RGBA)
    return bytes(cv2.imencode(".png", cv2.cvtColor(plain, cv2.COLOR_RGBA2BGRA))[1])


def sighting_picture(view: Fragment, cutout: Image, turn: float) -> bytes:
    """A square PNG."""
    about_middle = rotation(turn) @ translation(*-centroid(view.cutout_outline))
    zoom = (_SIGHTING_SIDE / 2 - 2) / np.abs(apply(about_middle, view.cutout_outline)).max()
    pixels = cv2.GaussianBlur(cv2.cvtColor(cutout, cv2.COLOR_RGBA2mRGBA), (0, 0), max(0.4 / zoom, 0.1))
    to_square = translation(_SIGHTING_SIDE / 2, _SIGHTING_SIDE / 2) @ scaling(zoom) @ about_middle
    return _png(cv2.warpAffine(pixels, to_square[:2], (_SIGHTING_SIDE,) * 2))


def small_photo(preview: bytes) -> bytes:
    """A JPEG a quarter as wide."""
    small = cv2.imdecode(np.frombuffer(preview, np.uint8), cv2.IMREAD_REDUCED_COLOR_4)
    return preview if small is None else bytes(cv2.imencode(".jpg", small, [cv2.IMWRITE_JPEG_QUALITY, 85])[1])


def wall_picture(wall: Wall, picture: Image, square: bool) -> bytes:
    """A JPEG of the picture as it is, or square on from the wall's origin."""
    small, to_small = shrink(picture, min(1, _LONGEST_WALL_SIDE / max(wall.size)))
    if square and wall.to_picture is not None:
        extent = wall.frame.max(axis=0)
        zoom = max(small.shape) / extent.max()
        move, size = to_small @ wall.to_picture @ scaling(1 / zoom), tuple(np.ceil(extent * zoom).astype(int))
        small = cv2.warpPerspective(
            small, move, size, flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP, borderValue=(51, 55, 59)
        )
    return bytes(cv2.imencode(".jpg", cv2.cvtColor(small, cv2.COLOR_RGB2BGR))[1])


def qr_code(text: str) -> bytes:
    """A PNG, with the blank margin that readers need."""
    modules = np.pad(cv2.QRCodeEncoder.create().encode(text), 2, constant_values=255)
    return bytes(cv2.imencode(".png", modules.repeat(_QR_MODULE, 0).repeat(_QR_MODULE, 1))[1])


def heightened(cutout: Image, contrast: float) -> Image:
    """With every departure from the face's own ground made so many times greater, which brings out faint paint."""
    opaque = cutout[::3, ::3][cutout[::3, ::3, 3] > 200]
    if contrast == 1 or not len(opaque):
        return cutout
    ground, levels = np.median(opaque[:, :3], axis=0), np.arange(256)[:, None]
    table = np.hstack([ground + contrast * (levels - ground), levels])
    return cv2.LUT(cutout, table.round().clip(0, 255).astype(np.uint8)[None])
