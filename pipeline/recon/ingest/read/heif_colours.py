"""The colours of a HEIF file that has no ICC profile, and states them by the code numbers of ITU-T H.273 (`nclx`)."""

from collections.abc import Mapping
from typing import Any

import imagecodecs
import numpy as np

from recon.arrays import Array

_D65 = (0.3127, 0.329)
_SRGB = 1
_PRIMARIES = {  # x and y of white, red, green and blue
    _SRGB: (_D65, (0.64, 0.33), (0.3, 0.6), (0.15, 0.06)),
    5: (_D65, (0.64, 0.33), (0.29, 0.6), (0.15, 0.06)),  # BT.601, 625 lines
    6: (_D65, (0.63, 0.34), (0.31, 0.595), (0.155, 0.07)),  # BT.601, 525 lines
    9: (_D65, (0.708, 0.292), (0.17, 0.797), (0.131, 0.046)),  # BT.2020
    11: ((0.314, 0.351), (0.68, 0.32), (0.265, 0.69), (0.15, 0.06)),  # DCI-P3
    12: (_D65, (0.68, 0.32), (0.265, 0.69), (0.15, 0.06)),  # Display P3
}
_UNSTATED = 2
_SRGB_CURVES = (1, _UNSTATED, 6, 13, 14, 15)  # viewers show the video curves of a still picture as sRGB's too
_GAMMAS = {4: 2.2, 5: 2.8, 8: 1.0}
_HDR_NAMES = {16: "PQ", 18: "HLG"}
_PAPER_WHITE_NITS = 203  # ITU-R BT.2408
_PAPER_WHITE_HLG_SIGNAL = 0.75


def nclx_profile(nclx: Mapping[str, Any]) -> tuple[bytes | None, list[str]]:
    """An ICC profile that says the same, or None for sRGB; and warnings."""
    primaries, curve = int(nclx["color_primaries"]), int(nclx["transfer_characteristics"])
    primaries = _SRGB if primaries == _UNSTATED else primaries
    if primaries == _SRGB and curve in _SRGB_CURVES:
        return None, []
    light = _light_of(np.linspace(0, 1, 256), curve)
    if light is None or primaries not in _PRIMARIES:
        return None, [f"its colour space (nclx {primaries}/{curve}) is not known, so its colours are read as sRGB"]
    white, *corners = ((x, y, 1.0) for x, y in _PRIMARIES[primaries])
    table = np.rint(light.clip(0, 1) * 65535).astype(np.uint16)
    profile = imagecodecs.cms_profile("rgb", whitepoint=white, primaries=sum(corners, ()), transferfunction=table)
    if curve in _HDR_NAMES:
        warning = f"it is an HDR photo ({_HDR_NAMES[curve]}), so whatever is brighter than white paper is read as white"
        return bytes(profile), [warning]
    return bytes(profile), []


def _light_of(signal: Array, curve: int) -> Array | None:
    """Linear, with white paper at 1."""
    if curve in _SRGB_CURVES:
        return np.where(signal <= 0.04045, signal / 12.92, ((signal + 0.055) / 1.055) ** 2.4)
    if curve in _GAMMAS:
        return signal ** _GAMMAS[curve]
    if _HDR_NAMES.get(curve) == "PQ":
        root = signal ** (1 / 78.84375)
        nits = 10_000 * (np.maximum(root - 0.8359375, 0) / (18.8515625 - 18.6875 * root)) ** (1 / 0.1593017578125)
        return nits / _PAPER_WHITE_NITS
    if _HDR_NAMES.get(curve) == "HLG":
        return _hlg_scene_light(signal) / _hlg_scene_light(np.array(_PAPER_WHITE_HLG_SIGNAL))
    return None


def _hlg_scene_light(signal: Array) -> Array:
    return np.where(signal <= 0.5, signal**2 / 3, (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12)
