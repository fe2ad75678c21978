"""Converting any kind of pixel to 8-bit sRGB."""

import io
from collections.abc import Callable
from functools import lru_cache

import imagecodecs
import numpy as np
from PIL import Image, ImageCms

from recon.arrays import Array

_STRIP_PIXELS = 16_000_000  # a strip at a time, so that a large scan is never held in several copies
_SRGB_POINTS = (0.3127, 0.329, 0.64, 0.33, 0.3, 0.6, 0.15, 0.06)  # x and y of white, red, green and blue


def to_srgb(
    strip: Callable[[int, int], Image.Image], size: tuple[int, int], profile: bytes | None
) -> tuple[Array, Array | None]:
    """The colours, and the alpha if any, of an image that `strip(top, bottom)` gives row by row."""
    width, height = size
    rows = max(1, _STRIP_PIXELS // width)
    rgb, alpha = np.empty((height, width, 3), np.uint8), None
    for top in range(0, height, rows):
        part = strip(top, min(top + rows, height))
        if part.mode.startswith("I"):
            part = Image.fromarray((np.asarray(part) >> 8).astype(np.uint8))
        grey = part.mode in ("1", "L", "LA")
        if part.has_transparency_data:
            part = part.convert("RGBA")
            alpha = np.empty((height, width), np.uint8) if alpha is None else alpha
            alpha[top : top + rows] = np.asarray(part.getchannel("A"))
        mode = "L" if grey else "CMYK" if part.mode == "CMYK" else "RGB"
        part = part if part.mode == mode else part.convert(mode)
        transform = _transform(profile, mode) if profile else None
        part = transform.apply(part) if transform else part
        rgb[top : top + rows] = np.asarray(part if part.mode == "RGB" else part.convert("RGB"))
    return rgb, alpha


def implied_profile(image: Image.Image, is_adobe_rgb: bool) -> bytes | None:
    """For a file with no profile of its own: a camera's Adobe RGB, or a PNG's gamma and primaries."""
    if is_adobe_rgb:
        return bytes(imagecodecs.cms_profile("adobergb"))
    gamma, points = image.info.get("gamma", 1 / 2.2), image.info.get("chromaticity", _SRGB_POINTS)
    as_srgb = abs(gamma * 2.2 - 1) < 0.03 and np.allclose(points, _SRGB_POINTS, atol=0.003)
    if as_srgb or "srgb" in image.info or not 0.05 < gamma < 20 or min(points) <= 0:
        return None
    if image.mode in ("1", "L", "LA") or image.mode.startswith("I"):
        return bytes(imagecodecs.cms_profile("gray", gamma=1 / gamma))
    white, *primaries = ((x, y, 1.0) for x, y in zip(points[::2], points[1::2], strict=True))
    return bytes(imagecodecs.cms_profile("rgb", whitepoint=white, primaries=sum(primaries, ()), gamma=1 / gamma))


def profile_warnings(profile: bytes | None) -> list[str]:
    try:
        if profile:
            ImageCms.ImageCmsProfile(io.BytesIO(profile))
    except (OSError, ImageCms.PyCMSError):
        return ["its colour profile is damaged, so its colours are read as sRGB"]
    return []


@lru_cache(maxsize=8)
def _transform(profile: bytes, mode: str) -> ImageCms.ImageCmsTransform | None:
    """None where the profile is sRGB already, damaged, or for another kind of pixel."""
    try:
        transform = ImageCms.buildTransform(
            ImageCms.ImageCmsProfile(io.BytesIO(profile)),
            ImageCms.createProfile("sRGB"),
            mode,
            "RGB",
            flags=ImageCms.Flags.NOCACHE,  # the cache is not safe between threads
        )
    except (OSError, ImageCms.PyCMSError):
        return None
    if mode == "RGB":
        probe = np.mgrid[0:256:51, 0:256:51, 0:256:51].reshape(3, 1, -1).T.astype(np.uint8)
        if np.abs(np.asarray(transform.apply(Image.fromarray(probe)), int) - probe).max() <= 1:
            return None
    return transform
