"""Cut-out files: RGBA PNGs with the photo's own colours, and the gains that even out exposure in a private chunk."""

import struct
import zlib
from pathlib import Path

import numpy as np

from recon.arrays import Image
from recon.errors import ReconError

_AFTER_HEADER = 33  # the PNG signature and the IHDR chunk
_CHUNK = b"gaIn"
_GAINS = struct.Struct(">3f")


def attach_gains(png: bytes, gains: tuple[float, ...]) -> bytes:
    if all(gain == 1 for gain in gains):
        return png
    body = _CHUNK + _GAINS.pack(*gains)
    chunk = struct.pack(">I", _GAINS.size) + body + struct.pack(">I", zlib.crc32(body))
    return png[:_AFTER_HEADER] + chunk + png[_AFTER_HEADER:]


def is_whole_cutout(path: Path) -> bool:
    try:
        decode_cutout(path.read_bytes())
    except (ReconError, OSError):
        return False
    return True


def decode_cutout(content: bytes) -> Image:
    """RGBA, with exposure evened out."""
    import imagecodecs

    try:
        image = imagecodecs.png_decode(content)  # a quarter faster than OpenCV
    except (ValueError, RuntimeError):
        raise ReconError(
            "A file in the project's cutouts folder is damaged.",
            "`recon doctor` names it, and says how to make it again.",
        ) from None
    if content[_AFTER_HEADER + 4 : _AFTER_HEADER + 8] != _CHUNK:
        return image
    import cv2

    gains = (*_GAINS.unpack_from(content, _AFTER_HEADER + 8), 1)
    return cv2.LUT(image, np.clip(np.rint(np.outer(np.arange(256), gains)), 0, 255).astype(np.uint8)[None])
