"""The printed marker sheet: its layout, and finding it in a photo. Sheets in use must stay readable for ever."""

from dataclasses import dataclass

import cv2
import numpy as np

from recon.arrays import Array, Points
from recon.core.photo import Scale
from recon.geometry.polylines import signed_area
from recon.geometry.transforms import apply, scaling
from recon.ingest.reduced import Reduced

MARKER_MM = 14.0
_MARGIN_MM = 9.0
_CLEARANCE_MM = 6.0
_IDS_PER_PAPER = 20
_DICTIONARY = cv2.aruco.DICT_5X5_100


@dataclass(frozen=True)
class Paper:
    """Landscape. Coordinates are millimetres from the top left."""

    name: str
    width: float
    height: float
    per_row: int
    first_id: int

    @property
    def markers(self) -> dict[int, Points]:
        """The corners of each marker by its ArUco id, clockwise from the top left."""
        lefts = np.linspace(_MARGIN_MM, self.width - _MARGIN_MM - MARKER_MM, self.per_row)
        tops = (_MARGIN_MM, self.height - _MARGIN_MM - MARKER_MM)
        boxes = [_box(left, top, left + MARKER_MM, top + MARKER_MM) for top in tops for left in lefts]
        return dict(enumerate(boxes, self.first_id))

    def field(self, inset: float = 0.0) -> Points:
        """The corners of the area for fragments."""
        side, top = _MARGIN_MM + inset, _MARGIN_MM + MARKER_MM + _CLEARANCE_MM + inset
        return _box(side, top, self.width - side, self.height - top)


PAPERS = {
    "a4": Paper("A4", 297.0, 210.0, 5, 0),
    "a3": Paper("A3", 420.0, 297.0, 7, _IDS_PER_PAPER),
    "letter": Paper("Letter", 279.4, 215.9, 5, 2 * _IDS_PER_PAPER),
}


@dataclass(frozen=True, eq=False)
class SheetView:
    scale: Scale
    field: Points  # source pixels
    error_mm: float  # how far the markers lie from a flat sheet's


def marker_cells(marker_id: int) -> Array:
    """7 x 7, True where black."""
    return cv2.aruco.generateImageMarker(cv2.aruco.getPredefinedDictionary(_DICTIONARY), marker_id, 7) == 0


def find_sheet(rgb: Array, reduced: Reduced) -> tuple[SheetView | None, bool]:
    """The sheet, if enough of it shows, and whether any of it does."""
    seen = _detect(reduced)
    if 0 < len(seen) < 8 and reduced.factor > 1:
        seen |= _detect(Reduced.of(rgb, reduced.factor // 2))
    paper = max(PAPERS.values(), key=lambda paper: len(seen.keys() & paper.markers.keys()))
    ids = sorted(seen.keys() & paper.markers.keys())
    if len(ids) < 4 or len({(i - paper.first_id) // paper.per_row for i in ids}) < 2:
        return None, len(ids) >= 2
    pixels = np.vstack([_sharpen(rgb, seen[i]) for i in ids])
    millimetres = np.vstack([paper.markers[i] for i in ids])
    to_mm, _ = cv2.findHomography(pixels, millimetres, cv2.RANSAC, 2.0)
    if to_mm is None:
        return None, True
    error = float(np.median(np.linalg.norm(apply(to_mm, pixels) - millimetres, axis=1)))
    field = apply(np.linalg.inv(to_mm), paper.field(inset=1.5))
    px_per_mm = float(np.sqrt(abs(signed_area(field) / signed_area(paper.field(inset=1.5)))))
    rectify = scaling(px_per_mm) @ to_mm
    rectify /= rectify[2] @ (*field.mean(axis=0), 1)
    return SheetView(Scale(px_per_mm, "the marker sheet", rectify), field, error), True


def _box(left: float, top: float, right: float, bottom: float) -> Points:
    return np.array([[left, top], [right, top], [right, bottom], [left, bottom]])


def _detect(reduced: Reduced) -> dict[int, Points]:
    parameters = cv2.aruco.DetectorParameters()
    parameters.adaptiveThreshWinSizeMin = parameters.adaptiveThreshWinSizeMax = 23  # one pass, as most photos have none
    detector = cv2.aruco.ArucoDetector(cv2.aruco.getPredefinedDictionary(_DICTIONARY), parameters)
    corners, ids, _ = detector.detectMarkers(cv2.cvtColor(reduced.pixels, cv2.COLOR_RGB2GRAY))
    found = zip(() if ids is None else np.ravel(ids), corners, strict=True)
    return {int(i): reduced.to_source(np.reshape(box, (4, 2)).astype(float)) for i, box in found}


def _sharpen(rgb: Array, corners: Points) -> Points:
    """A marker's corners to a fraction of a pixel, at full size."""
    reach = max(2, round(np.linalg.norm(corners[0] - corners[2]) / 12))
    low = np.maximum(corners.min(axis=0) - 3 * reach, 0).astype(int)
    high = (corners.max(axis=0) + 3 * reach).astype(int)
    grey = cv2.cvtColor(rgb[low[1] : high[1], low[0] : high[0]], cv2.COLOR_RGB2GRAY)
    stop = (cv2.TERM_CRITERIA_EPS | cv2.TERM_CRITERIA_COUNT, 30, 0.01)
    start = (corners - low).astype(np.float32).reshape(4, 1, 2)
    return cv2.cornerSubPix(grey, start, (reach, reach), (-1, -1), stop).reshape(4, 2) + low
