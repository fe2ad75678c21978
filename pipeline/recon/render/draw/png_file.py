"""Writes a PNG from strips that are compressed side by side. The imaging libraries need the whole picture at once."""

import struct
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np
from isal import isal_zlib

from recon.arrays import Image
from recon.files.output import output_file
from recon.render.draw.painting import Patch, strips
from recon.render.draw.scene import Scene
from recon.running.workers import Workers

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_COLOUR_TYPES = {3: 2, 4: 6}  # by the number of channels
_SUB_FILTER = 1
_ZLIB_HEADER = b"\x78\x01"
_LAST_BLOCK = b"\x03\x00"
_ADLER_MODULUS = 65521


@dataclass(frozen=True)
class _Packed:
    deflated: bytes
    checksum: int
    length: int


def write_scene_png(path: Path, scene: Scene, patches: Iterable[Patch], workers: Workers) -> None:
    """`patches` are those of the scene's full view, from the top down."""
    view = scene.view()
    painters = (strip.paint for strip in strips(patches, view))
    write_png(path, (view.height, view.width, 4), painters, workers, scene.px_per_mm)


def write_png(
    path: Path,
    shape: tuple[int, int, int],
    painters: Iterable[Callable[[], Image]],
    workers: Workers,
    px_per_mm: float | None = None,
) -> None:
    """`shape` is rows, columns and channels; each painter gives the next rows, and is called on a worker."""
    height, width, channels = shape
    with output_file(path) as scratch, scratch.open("wb") as file:
        file.write(_SIGNATURE)
        _chunk(file, b"IHDR", struct.pack(">IIBBBBB", width, height, 8, _COLOUR_TYPES[channels], 0, 0, 0))
        _chunk(file, b"sRGB", b"\0")
        if px_per_mm:
            per_metre = round(px_per_mm * 1000)
            _chunk(file, b"pHYs", struct.pack(">IIB", per_metre, per_metre, 1))
        _chunk(file, b"IDAT", _ZLIB_HEADER)
        checksum = 1
        for packed in workers.map(_pack, painters):
            _chunk(file, b"IDAT", packed.deflated)
            checksum = _extend_checksum(checksum, packed)
        _chunk(file, b"IDAT", _LAST_BLOCK + struct.pack(">I", checksum))
        _chunk(file, b"IEND", b"")


def _pack(paint: Callable[[], Image]) -> _Packed:
    pixels = paint()
    height, width, step = pixels.shape
    rows = pixels.reshape(height, width * step)
    filtered = np.empty((height, 1 + width * step), np.uint8)
    filtered[:, 0] = _SUB_FILTER
    filtered[:, 1 : 1 + step] = rows[:, :step]
    np.subtract(rows[:, step:], rows[:, :-step], out=filtered[:, 1 + step :])
    packer = isal_zlib.compressobj(1, zlib.DEFLATED, -zlib.MAX_WBITS)  # several times faster than zlib itself
    deflated = packer.compress(filtered.data) + packer.flush(zlib.Z_SYNC_FLUSH)
    return _Packed(deflated, isal_zlib.adler32(filtered.data), filtered.size)


def _extend_checksum(checksum: int, following: _Packed) -> int:
    """The Adler-32 of two runs of bytes, from that of each."""
    high, low = divmod(checksum, 1 << 16)
    next_high, next_low = divmod(following.checksum, 1 << 16)
    high = (high + next_high + following.length * (low - 1)) % _ADLER_MODULUS
    return high << 16 | (low + next_low - 1) % _ADLER_MODULUS


def _chunk(file: BinaryIO, kind: bytes, content: bytes) -> None:
    file.write(struct.pack(">I", len(content)) + kind)
    file.write(content)
    file.write(struct.pack(">I", zlib.crc32(content, zlib.crc32(kind))))
