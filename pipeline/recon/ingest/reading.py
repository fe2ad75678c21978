"""Decoding image files into upright sRGB pixels."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any, BinaryIO

import numpy as np
from PIL import ExifTags, Image, UnidentifiedImageError

from recon.arrays import Array
from recon.errors import ReconError
from recon.ingest import tiff
from recon.ingest.colour_profiles import to_srgb
from recon.ingest.finding import HEIC_SUFFIXES, RAW_SUFFIXES
from recon.ingest.records import Photo
from recon.ingest.scanner_dpi import scanner_dpi

MAX_MEGAPIXELS = 250
Image.MAX_IMAGE_PIXELS = None  # Pillow's own limit is below a large scan; `list_pages` applies ours.
warnings.filterwarnings("ignore", module=r"PIL\.")  # about odd metadata, which no user can act on
_FORMATS = ("JPEG", "PNG", "TIFF", "WEBP", "BMP")


def list_pages(file: BinaryIO, name: str) -> dict[int, float]:
    """The megapixels of each picture in a file, by page index, from the headers alone."""
    with _reporting(name):
        if _suffix(name) in RAW_SUFFIXES:
            with _rawpy(name).imread(file) as raw:
                sizes = {0: (raw.sizes.width, raw.sizes.height)}
        elif tiff.is_tiff(file):
            sizes = tiff.page_sizes(file)
        else:
            sizes = {0: _open(file, name).size}
    for width, height in sizes.values():
        if width * height > MAX_MEGAPIXELS * 1e6:
            raise ReconError(
                f"{name} has {width} x {height} pixels, over the limit of {MAX_MEGAPIXELS} megapixels.",
                "Scan it in parts, or at a lower resolution.",
            )
    return {page: width * height / 1e6 for page, (width, height) in sizes.items()}


def read_photo(content: bytes, name: str, page: int = 0) -> Photo:
    file = io.BytesIO(content)
    with _reporting(name):
        if _suffix(name) in RAW_SUFFIXES:
            with _rawpy(name).imread(file) as raw:
                # Automatic brightening would expose each tray by what lies on it.
                return Photo(raw.postprocess(use_camera_wb=True, no_auto_bright=True, gamma=(2.4, 12.92)))
        if tiff.is_tiff(file):
            rgb, alpha, tags = tiff.read_page(file, page)
        else:
            rgb, alpha, tags = _read_with_pillow(file, name)
        turn = tags.get("Orientation")
        dpi = scanner_dpi(tags)
        if alpha is not None and np.count_nonzero(alpha < 128) < 0.005 * alpha.size:
            alpha = None
        return Photo(
            _upright(rgb, turn),
            None if alpha is None else _upright(alpha, turn),
            (dpi[1], dpi[0]) if dpi and turn in (5, 6, 7, 8) else dpi,
        )


def _read_with_pillow(file: BinaryIO, name: str) -> tuple[Array, Array | None, dict]:
    with _open(file, name) as image:
        image.load()
        exif = image.getexif()
        entries = {**exif, **exif.get_ifd(ExifTags.IFD.Exif)}
        tags = {ExifTags.TAGS.get(tag, ""): value for tag, value in entries.items()}
        tags["dpi"] = image.info.get("dpi")

        def strip(top: int, bottom: int) -> Image.Image:
            return image if bottom - top == image.height else image.crop((0, top, image.width, bottom))

        return (*to_srgb(strip, image.size, image.info.get("icc_profile")), tags)


def _open(file: BinaryIO, name: str) -> Image.Image:
    file.seek(4)
    is_heif = file.read(4) == b"ftyp"
    file.seek(0)
    if not is_heif and _suffix(name) not in HEIC_SUFFIXES:
        return Image.open(file, formats=_FORMATS)
    try:
        import pi_heif
    except ImportError:
        raise _missing_extra(name, "HEIC", "heic") from None
    pi_heif.register_heif_opener()
    return Image.open(file, formats=("HEIF", *_FORMATS))


def _rawpy(name: str) -> Any:
    try:
        import rawpy
    except ImportError:
        raise _missing_extra(name, "camera RAW", "raw") from None
    return rawpy


def _missing_extra(name: str, kind: str, extra: str) -> ReconError:
    return ReconError(
        f'{name} is a {kind} file, which needs the "{extra}" extra.',
        f"Install recon as fresco-recon[{extra}], or save the photo as JPEG or TIFF.",
    )


def _suffix(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def _upright(pixels: Array, orientation: object) -> Array:
    if orientation in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        pixels = pixels[:, ::-1]
    if orientation in (3, 4, 7, 8):
        pixels = pixels[::-1]
    return np.ascontiguousarray(pixels)


@contextmanager
def _reporting(name: str) -> Iterator[None]:
    try:
        yield
    except (ReconError, MemoryError):
        raise
    except Exception as error:  # decoders raise every kind of error on a damaged file
        cause = "it is not an image" if isinstance(error, UnidentifiedImageError) else str(error) or "it is damaged"
        raise ReconError(f"{name} cannot be read: {cause}.", "Copy it again from the camera or scanner.") from None
