"""Telling a scanner's measured resolution from the nominal one that cameras, phones and editors write."""

import re
from collections.abc import Mapping
from typing import Any

_CAMERA_TAGS = ("ExposureTime", "FNumber", "FocalLength", "ISOSpeedRatings", "LensModel", "ShutterSpeedValue")
_NOMINAL = frozenset({120, 144, 180, 192, 240, 314, 350})  # and everything under 100
_SCANNER = re.compile(
    r"scan|perfection|expression|lide|series|mfp|mfc|dcp|jet|envy|pixma|workforce|xerox|kyocera|bizhub|plustek"
    r"|microtek|mustek|bookeye|zeutschel|\b(gt|ds|et|xp|fi)-\w*\d",
    re.IGNORECASE,
)
# Phone apps and photogrammetry programs have "scan" in their names too.
_SCANNING_PROGRAM = re.compile(
    r"vuescan|silverfast|epson ?scan|ij scan|scangear|scansnap|scanwizard|hp (easy )?scan|naps2|xsane|simple.scan"
    r"|paperstream|image capture",
    re.IGNORECASE,
)
_WHOLE_GLASS = ((210, 297), (216, 279.4), (216, 297), (216, 355.6), (297, 420), (297, 432), (310, 437))  # mm


def stated_dpi(tags: Mapping[str, Any]) -> tuple[float, float] | None:
    """Dots per inch across and down, from EXIF or TIFF tags by name plus "dpi". None if plainly nominal."""
    try:
        across, down = (float(value) for value in tags["dpi"])
    except (KeyError, TypeError, ValueError):
        return None
    if not all(99.5 <= value <= 20_000 and round(value) not in _NOMINAL for value in (across, down)):
        return None
    is_camera = any(tag in tags for tag in _CAMERA_TAGS) or _device(tags)
    return None if is_camera and not _names_a_scanner(tags) else (across, down)


def scanner_dpi(tags: Mapping[str, Any], size: tuple[int, int]) -> tuple[float, float] | None:
    """Only where the file names a scanner; or names no program, and has the size of a scanner's glass."""
    if not (dpi := stated_dpi(tags)) or _names_a_scanner(tags):
        return dpi
    short, long = sorted(25.4 * pixels / dots for pixels, dots in zip(size, dpi, strict=True))
    fills_glass = any(abs(short - width) < 1.5 and abs(long - height) < 1.5 for width, height in _WHOLE_GLASS)
    return dpi if fills_glass and not tags.get("Software") else None


def _device(tags: Mapping[str, Any]) -> str:
    return f"{tags.get('Make', '')} {tags.get('Model', '')}".strip(" \0")


def _names_a_scanner(tags: Mapping[str, Any]) -> bool:
    return bool(_SCANNER.search(_device(tags)) or _SCANNING_PROGRAM.search(str(tags.get("Software", ""))))
