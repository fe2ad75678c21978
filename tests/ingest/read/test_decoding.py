import io
import pickle
import struct
import sys
import zlib
from dataclasses import astuple
from pathlib import Path

import cv2
import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import ExifTags, Image, ImageOps

from recon.core.photo import Settings
from recon.errors import ReconError
from recon.ingest.read.decoding import list_pages, read_photo
from recon.ingest.survey import survey_photo
from tests.ingest.scenes import PAINTS, Tray, kept, worst_error

TRAY = Tray(size=(520, 260)).fill(PAINTS[:2])
RGB = TRAY.photo()
DEEP = RGB.astype(np.uint16) * 257


def by_pillow(image, kind, **options):
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()


def by_tifffile(pixels, **options):
    file = io.BytesIO()
    tifffile.imwrite(file, pixels, **options)
    return file.getvalue()


def turned(orientation):
    exif = Image.Exif()
    exif[0x0112] = orientation
    return exif


def wide_gamut():
    """The tray's pixels in a colour space far from sRGB, and the profile that says so."""
    profile = imagecodecs.cms_profile(
        "rgb", whitepoint=[0.3127, 0.329, 1], primaries=[0.708, 0.292, 1, 0.17, 0.797, 1, 0.131, 0.046, 1], gamma=1.8
    )
    return imagecodecs.cms_transform(
        RGB, imagecodecs.cms_profile("srgb"), profile, colorspace="rgb", outcolorspace="rgb"
    ), profile


PICTURE = Image.fromarray(RGB)
WIDE, PROFILE = wide_gamut()
FILES = {
    "plain.jpg": lambda: by_pillow(PICTURE, "JPEG", quality=92),
    "progressive.JPEG": lambda: by_pillow(PICTURE, "JPEG", quality=92, progressive=True),
    "two frames.jpg": lambda: by_pillow(PICTURE, "MPO", quality=92, save_all=True, append_images=[PICTURE.reduce(4)]),
    "cmyk.jpg": lambda: by_pillow(PICTURE.convert("CMYK"), "JPEG", quality=95),
    "turned.jpg": lambda: by_pillow(PICTURE.rotate(90, expand=True), "JPEG", quality=92, exif=turned(6)),
    "plain.png": lambda: by_pillow(PICTURE, "PNG"),
    "opaque.png": lambda: by_pillow(PICTURE.convert("RGBA"), "PNG"),
    "deep.png": lambda: cv2.imencode(".png", DEEP[..., ::-1])[1].tobytes(),
    "profile.png": lambda: by_pillow(Image.fromarray(WIDE), "PNG", icc_profile=PROFILE),
    "misnamed.tif": lambda: by_pillow(PICTURE, "PNG"),
    "deep.tif": lambda: by_tifffile(DEEP, photometric="rgb", byteorder=">"),
    "float.tif": lambda: by_tifffile((RGB / 255).astype(np.float32), photometric="rgb"),
    "tiled.tiff": lambda: by_tifffile(RGB, tile=(64, 64), compression="lzw", bigtiff=True),
    "planar.tif": lambda: by_tifffile(np.moveaxis(RGB, 2, 0), photometric="rgb", planarconfig="separate"),
    "jpeg inside.tif": lambda: by_tifffile(RGB, compression="jpeg"),
    "cmyk.TIF": lambda: by_pillow(PICTURE.convert("CMYK"), "TIFF"),
    "lab.tif": lambda: by_pillow(PICTURE.convert("LAB"), "TIFF"),
    "profile.tif": lambda: by_tifffile(WIDE, iccprofile=PROFILE),
    "turned.tif": lambda: by_tifffile(np.rot90(RGB), extratags=[(274, "H", 1, 6)]),
    "plain.webp": lambda: by_pillow(PICTURE, "WEBP", quality=92),
    "turned.heic": Path(__file__).with_name("tray.heic").read_bytes,  # the same tray, saved by pillow-heif
    "plain.bmp": lambda: by_pillow(PICTURE, "BMP"),
}


SURVEYED = {}


def outline_error(photo):
    """Most lossless files give the very same photo, which is surveyed once."""
    key = pickle.dumps([part.tobytes() if isinstance(part, np.ndarray) else part for part in astuple(photo)])
    if key not in SURVEYED:
        SURVEYED[key] = worst_error(kept(survey_photo(photo, Settings())), TRAY.truth)
    return SURVEYED[key]


@pytest.mark.parametrize("name", FILES)
def test_one_tray_in_every_format_gives_the_same_colours_and_fragments(name):
    content = FILES[name]()
    assert list(list_pages(io.BytesIO(content), name)) == [0]
    photo = read_photo(content, name)
    assert np.abs(cv2.blur(photo.rgb, (9, 9)).astype(int) - cv2.blur(RGB, (9, 9))).mean() < 1.2
    assert outline_error(photo) < 0.5


@pytest.mark.parametrize("orientation", range(1, 9))
def test_every_exif_orientation(orientation):
    content = by_pillow(PICTURE.resize((12, 7)), "PNG", exif=turned(orientation))
    assert np.array_equal(read_photo(content, "a.png").rgb, ImageOps.exif_transpose(Image.open(io.BytesIO(content))))


@pytest.mark.parametrize("encode", [by_tifffile, lambda pixels: cv2.imencode(".png", pixels)[1].tobytes()])
def test_sixteen_bit_grey_does_not_clip(encode):
    assert np.array_equal(read_photo(encode(DEEP[..., 0].copy()), "a").rgb[..., 1], RGB[..., 0])


def test_tiff_pages_are_photos_but_thumbnails_are_not():
    file = io.BytesIO()
    with tifffile.TiffWriter(file) as tiff:
        tiff.write(RGB)
        tiff.write(RGB[::8, ::8], subfiletype=1)
        tiff.write(RGB[::-1], resolution=(100, 50), resolutionunit="centimeter", software="SilverFast")
    assert list(list_pages(file, "a.tif")) == [0, 2]
    last = read_photo(file.getvalue(), "a.tif", 2)
    assert np.array_equal(last.rgb, RGB[::-1])
    assert last.dpi == pytest.approx((254, 127))


def as_raw(rgb, white=40_000):
    mosaic = (white * (rgb / 255) ** 2.2).astype(np.uint16)
    bayer = mosaic[..., 1].copy()
    bayer[::2, ::2], bayer[1::2, 1::2] = mosaic[::2, ::2, 0], mosaic[1::2, 1::2, 2]
    tags = [(50706, "B", 4, (1, 4, 0, 0)), (33421, "H", 2, (2, 2)), (33422, "B", 4, (0, 1, 1, 2))]
    tags.append((50728, "2I", 3, (1,) * 6))  # AsShotNeutral; without it LibRaw balances by the content
    return by_tifffile(bayer, photometric="cfa", extratags=tags)


def test_camera_raw_is_developed():
    content = as_raw(RGB)
    assert list(list_pages(io.BytesIO(content), "a.DNG")) == [0]
    assert worst_error(kept(survey_photo(read_photo(content, "a.DNG"), Settings())), TRAY.truth) < 1


def test_a_raw_files_exposure_does_not_follow_its_content():
    pale = RGB.copy()
    pale[:20, :20] = 255
    dark, bright = (read_photo(as_raw(rgb, 60_000), "a.dng").rgb[100:] for rgb in (RGB, pale))
    assert abs(dark.mean() - bright.mean()) < 0.2


def png_of(pixels, **chunks):
    content = imagecodecs.png_encode(pixels)
    for kind, body in chunks.items():
        chunk = struct.pack(">I", len(body)) + kind.encode() + body
        content = content[:33] + chunk + struct.pack(">I", zlib.crc32(chunk[4:])) + content[33:]
    return content


@pytest.mark.parametrize(
    "content",
    [
        lambda: by_tifffile(RGB.astype(np.uint16) * 16),
        lambda: by_tifffile(RGB.astype(np.uint16) * 64),
        lambda: by_tifffile(RGB.astype(np.float32), photometric="rgb"),
        lambda: png_of(RGB.astype(np.uint16) * 16),
    ],
)
def test_samples_that_do_not_fill_their_type_are_read_as_meant_with_a_warning(content):
    photo = read_photo(content(), "a")
    assert np.array_equal(photo.rgb, RGB) and "running from 0 to" in photo.warnings[0]


def test_a_pngs_gamma_is_followed():
    linear = png_of(np.full((8, 8, 3), 55, np.uint8), gAMA=struct.pack(">I", 100_000))
    assert np.abs(read_photo(linear, "a.png").rgb.astype(int) - 128).max() <= 1
    assert np.array_equal(read_photo(png_of(RGB, gAMA=struct.pack(">I", 45_455)), "a.png").rgb, RGB)


def test_a_cameras_adobe_rgb_is_converted():
    exif = Image.Exif()
    exif[ExifTags.IFD.Exif] = {ExifTags.IFD.Interop: {1: "R03"}}
    content = by_pillow(Image.new("RGB", (8, 8), (150, 60, 50)), "JPEG", exif=exif, quality=100)
    assert read_photo(content, "a.jpg").rgb[4, 4].tolist() == pytest.approx([172, 57, 46], abs=3)


@pytest.mark.parametrize(("name", "module", "extra"), [("a.HEIC", "pillow_heif", "heic"), ("a.cr2", "rawpy", "raw")])
def test_a_missing_extra_is_named(monkeypatch, name, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ReconError, match=rf"fresco-recon\[{extra}\]"):
        list_pages(io.BytesIO(b"\0" * 32), name)


@pytest.mark.parametrize(
    "name", ["plain.jpg", "progressive.JPEG", "plain.png", "tiled.tiff", "plain.webp", "plain.bmp"]
)
@pytest.mark.parametrize("share", [0, 0.6])
def test_a_truncated_file_is_named(name, share):
    content = FILES[name]()
    with pytest.raises(ReconError, match=f"{name} cannot be read"):
        read_photo(content[: int(share * len(content))], name)


def test_an_oversized_picture_is_refused_from_its_header():
    content = bytearray(by_pillow(Image.new("RGB", (4, 4)), "PNG"))
    content[16:24] = struct.pack(">II", 30_000, 20_000)
    content[29:33] = struct.pack(">I", zlib.crc32(content[12:29]))
    with pytest.raises(ReconError, match="30000 x 20000 pixels, over the limit of 250 megapixels"):
        list_pages(io.BytesIO(content), "huge.png")
