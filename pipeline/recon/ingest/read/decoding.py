"""Decoding image files into upright sRGB pixels."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any, BinaryIO

import imagecodecs
import numpy as np
from PIL import ExifTags, Image, UnidentifiedImageError

from recon.arrays import Array
from recon.core.photo import Photo
from recon.errors import ReconError
from recon.ingest.read import tiff
from recon.ingest.read.colour_profiles import implied_profile, profile_warnings, to_srgb
from recon.ingest.read.heif_colours import nclx_profile
from recon.ingest.read.sample_range import eight_bits, white_of
from recon.ingest.read.scanner_dpi import scanner_dpi, stated_dpi
from recon.ingest.read.scans import HEIC_SUFFIXES, RAW_SUFFIXES

MAX_MEGAPIXELS = 250
Image.MAX_IMAGE_PIXELS = None  # Pillow's own limit is below a large scan; `list_pages` applies ours.
warnings.filterwarnings("ignore", module=r"PIL\.")  # about odd metadata, which no user can act on
_FORMATS = ("JPEG", "PNG", "TIFF", "WEBP", "BMP")
_PNG_DEPTH = 24  # where its header gives the bits of a sample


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
                # Automatic brightening, or a white taken from the data, would expose each tray by what lies on it.
                fixed = {"no_auto_bright": True, "adjust_maximum_thr": 0}
                return Photo(raw.postprocess(use_camera_wb=True, gamma=(2.4, 12.92), **fixed))
        if tiff.is_tiff(file):
            rgb, alpha, tags = tiff.read_page(file, page)
        else:
            rgb, alpha, tags = _read_with_pillow(file, name)
        turn = tags.get("Orientation")
        dpi, stated = scanner_dpi(tags, (rgb.shape[1], rgb.shape[0])), stated_dpi(tags)
        if alpha is not None and np.count_nonzero(alpha < 128) < 0.005 * alpha.size:
            alpha = None
        return Photo(
            _upright(rgb, turn),
            None if alpha is None else _upright(alpha, turn),
            (dpi[1], dpi[0]) if dpi and turn in (5, 6, 7, 8) else dpi,
            stated[0] if stated and not dpi else None,
            tuple(tags["warnings"]),
        )


def _read_with_pillow(file: BinaryIO, name: str) -> tuple[Array, Array | None, dict]:
    with _open(file, name) as image:
        image.load()
        exif = image.getexif()
        entries = {**exif, **exif.get_ifd(ExifTags.IFD.Exif)}
        tags = {ExifTags.TAGS.get(tag, ""): value for tag, value in entries.items()}
        tags["dpi"], profile = image.info.get("dpi"), image.info.get("icc_profile")
        tags.setdefault("Software", image.info.get("Software", ""))
        has_index = ExifTags.IFD.Interop in entries
        is_adobe = has_index and str(exif.get_ifd(ExifTags.IFD.Interop).get(1)).startswith("R03")
        whole, remarks = _full_range(image, file)
        if not profile and (nclx := image.info.get("nclx_profile")):
            profile, remarks = nclx_profile(nclx)
        profile = profile or implied_profile(image, is_adobe)
        tags["warnings"] = remarks + profile_warnings(profile)

        def strip(top: int, bottom: int) -> Image.Image:
            return whole if bottom - top == whole.height else whole.crop((0, top, whole.width, bottom))

        return (*to_srgb(strip, image.size, profile), tags)


def _full_range(image: Image.Image, file: BinaryIO) -> tuple[Image.Image, list[str]]:
    """Pillow keeps only the high bytes of a 16-bit PNG, which may have little in them."""
    file.seek(_PNG_DEPTH)
    if image.format != "PNG" or file.read(1) != b"\x10" or image.has_transparency_data:
        return image, []
    if not image.mode.startswith("I") and np.max(image.getextrema()) >= 64:
        return image, []
    file.seek(0)
    samples = imagecodecs.png_decode(file.read())
    white, remarks = white_of(samples, 16)
    return Image.fromarray(eight_bits(samples, white)), remarks


def _open(file: BinaryIO, name: str) -> Image.Image:
    file.seek(4)
    is_heif = file.read(4) == b"ftyp"
    file.seek(0)
    if not is_heif and _suffix(name) not in HEIC_SUFFIXES:
        return Image.open(file, formats=_FORMATS)
    try:
        import pillow_heif
    except ImportError:
        raise _missing_extra(name, "HEIC", "heic") from None
    pillow_heif.register_heif_opener()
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
