"""HEIF files that state their colours by an `nclx` box alone. The encoding here follows the standards' own tables."""

import io

import numpy as np
import pytest

from recon.ingest.read.decoding import read_photo

pillow_heif = pytest.importorskip("pillow_heif")

PAINTS = np.array([[170, 60, 40], [210, 170, 70], [60, 120, 90], [50, 80, 160], [128, 128, 128], [235, 230, 220]])
FROM_SRGB = {
    1: np.eye(3),
    9: np.array([[0.6274, 0.3293, 0.0433], [0.0691, 0.9195, 0.0114], [0.0164, 0.0880, 0.8956]]),
    12: np.array([[0.8225, 0.1775, 0], [0.0332, 0.9668, 0], [0.0171, 0.0724, 0.9105]]),
}


def srgb(light):
    return 1.055 * light ** (1 / 2.4) - 0.055


def pq(light):
    power = (light * 203 / 10_000) ** (2610 / 16384)
    return ((3424 / 4096 + 2413 / 128 * power) / (1 + 2392 / 128 * power)) ** (2523 / 32)


def hlg(light):
    scene = light * 0.265
    return np.where(
        scene <= 1 / 12, np.sqrt(3 * scene), 0.17883277 * np.log(np.abs(12 * scene - 0.28466892)) + 0.55991073
    )


def read_heif(primaries, curve, encode, bits=10):
    light = ((PAINTS / 255 + 0.055) / 1.055) ** 2.4 @ FROM_SRGB.get(primaries, np.eye(3)).T
    signal = np.repeat(np.repeat(encode(light)[None], 32, axis=0), 32, axis=1)
    samples = np.rint(signal * 65535).astype("<u2") if bits > 8 else np.rint(signal * 255).astype(np.uint8)
    file, colours = io.BytesIO(), {"color_primaries": primaries, "transfer_characteristics": curve}
    picture = pillow_heif.from_bytes("RGB;16" if bits > 8 else "RGB", samples.shape[1::-1], samples.tobytes())
    picture.save(file, quality=-1, chroma=444, matrix_coefficients=0, full_range_flag=1, **colours)
    photo = read_photo(file.getvalue(), "tray.heic")
    return np.abs(photo.rgb[16, 16::32] - PAINTS).max(), " ".join(photo.warnings)


@pytest.mark.parametrize(("primaries", "bits"), [(1, 8), (12, 8), (12, 10), (9, 10)], ids=str)
def test_wide_colours_are_converted(primaries, bits):
    miss, warnings = read_heif(primaries, 13, srgb, bits)
    assert miss <= 3 and not warnings


@pytest.mark.parametrize(("curve", "encode", "name"), [(16, pq, "PQ"), (18, hlg, "HLG")])
def test_hdr_is_converted_and_named(curve, encode, name):
    miss, warnings = read_heif(9, curve, encode)
    assert miss <= 4 and name in warnings


def test_an_unknown_colour_space_is_named():
    assert "is not known" in read_heif(8, 13, srgb)[1]
