"""TIFF files, whose many layouts and bit depths tifffile reads and Pillow does not."""

import logging
from typing import Any, BinaryIO

import numpy as np
import tifffile
from PIL import Image
from tifffile import PHOTOMETRIC

from recon.arrays import Array
from recon.ingest.read.colour_profiles import profile_warnings, to_srgb
from recon.ingest.read.sample_range import eight_bits, white_of

logging.getLogger("tifffile").setLevel(logging.CRITICAL)  # a damaged file is reported once, in our own words
_LAB = (PHOTOMETRIC.CIELAB, PHOTOMETRIC.ICCLAB)
_UNITS_PER_INCH = {2: 1.0, 3: 2.54}


def is_tiff(file: BinaryIO) -> bool:
    file.seek(0)
    start = file.read(4)
    file.seek(0)
    return start in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def page_sizes(file: BinaryIO) -> dict[int, tuple[int, int]]:
    """Width and height by page index, leaving out thumbnails and transparency masks."""
    with tifffile.TiffFile(file) as tiff:
        pages = [page.aspage() for page in tiff.pages]
    if not pages:
        raise ValueError("it is cut short, or holds no picture")
    sizes = {index: (page.imagewidth, page.imagelength) for index, page in enumerate(pages)}
    return {i: size for i, size in sizes.items() if not (pages[i].is_reduced or pages[i].is_mask)} or {0: sizes[0]}


def read_page(file: BinaryIO, index: int) -> tuple[Array, Array | None, dict[str, Any]]:
    """sRGB colours, alpha if any, and the tags by name."""
    with tifffile.TiffFile(file) as tiff:
        page = tiff.pages[index].aspage()
        ends = np.add(page.dataoffsets, page.databytecounts)
        if ends.max() > tiff.filehandle.size:
            raise ValueError("it is cut short")
        planes = page.asarray(squeeze=False, maxworkers=1, buffersize=1 << 24)[:, 0]
        samples = planes[0] if len(planes) == 1 else np.moveaxis(planes[..., 0], 0, -1)
        tags = {tag.name: tag.value for tag in page.tags.values()}
        white, remarks = _white(samples, page, tags)
        profile = tags.get("InterColorProfile")
        rgb, alpha = to_srgb(
            lambda top, bottom: _as_image(samples[top:bottom], page, white),
            (page.imagewidth, page.imagelength),
            profile,
        )
    tags["warnings"] = remarks + profile_warnings(profile)
    if isinstance(tags.get("ExifTag"), dict):
        tags |= tags["ExifTag"]
    per_inch = _UNITS_PER_INCH.get(tags.get("ResolutionUnit", 2))
    if per_inch and "XResolution" in tags:
        tags["dpi"] = tuple(value * per_inch for value in page.resolution)
    return rgb, alpha, tags


def _white(samples: Array, page: Any, tags: dict[str, Any]) -> tuple[float, list[str]]:
    if page.photometric not in (PHOTOMETRIC.RGB, PHOTOMETRIC.MINISBLACK):
        return (1.0 if samples.dtype.kind == "f" else 2.0**page.bitspersample - 1), []
    stated = np.max(tags.get("SMaxSampleValue", tags.get("MaxSampleValue", 0))).item()
    return white_of(samples[..., : 3 if page.photometric == PHOTOMETRIC.RGB else 1], page.bitspersample, stated)


def _as_image(samples: Array, page: Any, white: float) -> Image.Image:
    kind = page.photometric
    if kind == PHOTOMETRIC.PALETTE:
        colours = page.colormap.T >> (8 if page.colormap.max() > 255 else 0)
        return Image.fromarray(colours.astype(np.uint8)[samples[..., 0].astype(int)])
    values = eight_bits(np.minimum(samples, int(white)) if white > 255 else samples, white)
    count = 4 if kind == PHOTOMETRIC.SEPARATED else 1 if kind <= PHOTOMETRIC.MINISBLACK else 3
    colour = np.ascontiguousarray(values[..., :count])
    size = colour.shape[1::-1]
    if kind in _LAB:
        image = _from_lab(colour, signed=kind == PHOTOMETRIC.CIELAB)
    elif kind == PHOTOMETRIC.MINISWHITE:
        image = Image.fromarray(255 - colour[..., 0])
    elif kind == PHOTOMETRIC.YCBCR and page.compression not in (6, 7):  # JPEG data is converted as it is decoded
        image = Image.frombytes("YCbCr", size, colour.tobytes())
    else:
        image = Image.frombytes({1: "L", 3: "RGB", 4: "CMYK"}[count], size, colour.tobytes())
    if values.shape[2] > count and page.extrasamples and page.extrasamples[0] and image.mode in ("L", "RGB"):
        image.putalpha(Image.fromarray(values[..., count]))
        if page.extrasamples[0] == tifffile.EXTRASAMPLE.ASSOCALPHA and image.mode == "RGBA":
            image = Image.frombytes("RGBa", size, image.tobytes()).convert("RGBA")
    return image


def _from_lab(values: Array, signed: bool) -> Image.Image:
    bands = values ^ np.array([0, 128, 128], np.uint8) if signed else values
    return Image.merge("LAB", [Image.fromarray(bands[..., band]) for band in range(3)]).convert("RGB")
