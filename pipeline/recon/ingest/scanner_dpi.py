"""Telling a scanner's measured resolution from the nominal one that cameras and editors write."""

import re
from collections.abc import Mapping
from typing import Any

_CAMERA_TAGS = ("ExposureTime", "FNumber", "FocalLength", "ISOSpeedRatings", "LensModel", "ShutterSpeedValue")
_NOMINAL = frozenset({120, 144, 180, 192, 240, 314, 350})  # and everything under 100
_SCANNER_NAME = re.compile(
    r"scan|perfection|expression|lide|series|mfp|mfc|dcp|jet|envy|pixma|workforce|xerox|kyocera|bizhub|plustek"
    r"|microtek|mustek|bookeye|zeutschel|silverfast|\b(gt|ds|et|xp|fi)-\w*\d",
    re.IGNORECASE,
)


def scanner_dpi(tags: Mapping[str, Any]) -> tuple[float, float] | None:
    """Dots per inch across and down, from EXIF or TIFF tags by name plus "dpi"."""
    try:
        across, down = (float(value) for value in tags["dpi"])
    except (KeyError, TypeError, ValueError):
        return None
    if not all(99.5 <= value <= 20_000 and round(value) not in _NOMINAL for value in (across, down)):
        return None
    device = f"{tags.get('Make', '')} {tags.get('Model', '')}".strip(" \0")
    if _SCANNER_NAME.search(f"{device} {tags.get('Software', '')}"):
        return across, down
    return None if device or any(tag in tags for tag in _CAMERA_TAGS) else (across, down)
