"""Finding the outline of everything that lies on the backdrop."""

from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np
import shapely

from recon.arrays import Array, Points
from recon.geometry.polylines import diameter, signed_area
from recon.ingest.backdrop import Backdrop, estimate_backdrop
from recon.ingest.outlines import rough_outlines, solid_parts
from recon.ingest.reduced import Reduced, disc
from recon.ingest.segmenting import CAUTIOUS, EAGER, USUAL, Flooding, Scene
from recon.ingest.touching import MAY_BE_TWO, part_touching
from recon.ingest.tracing import Trace, trace_edge

_LEAST_AREA = 80  # reduced pixels; anything smaller is dust
_LEAST_PART = 400  # reduced pixels; nothing smaller is parted from an object
DOUBTFUL_RIM, NO_RIM = 0.06, 0.4  # shares of a rim with no edge under it


@dataclass(frozen=True, eq=False)
class Detection:
    traces: list[Trace]
    backdrop: Backdrop
    frame: shapely.Polygon  # the part of the photo that was searched
    factor: int

    @cached_property
    def _typical(self) -> tuple[float, float, float]:
        """The diameter, contrast and edge width of the larger objects."""
        rows = np.array([(diameter(t.ring), t.contrast, t.edge_width) for t in self.traces if t.unsupported < NO_RIM])
        return tuple(np.median(rows[rows[:, 0] >= 0.2 * rows[:, 0].max()], axis=0)) if len(rows) else (0, 0, 0)

    @property
    def edge_width(self) -> float:
        """In pixels."""
        return self._typical[2]

    @property
    def is_blurred(self) -> bool:
        return self.edge_width > max(4.5, 0.02 * self._typical[0])

    def is_stain(self, trace: Trace) -> bool:
        """A patch with hardly an edge; if it is small, one whose edge is far weaker than those of the others."""
        size, contrast, _ = self._typical
        weak = trace.unsupported > 2 * DOUBTFUL_RIM or trace.contrast < 0.15 * contrast
        return trace.unsupported > NO_RIM or (weak and diameter(trace.ring) < 0.45 * size)


def detect(rgb: Array, reduced: Reduced, field: Points | None, named: tuple[int, int, int] | None) -> Detection:
    """Searches the whole photo, or the `field` of a marker sheet."""
    detection = _detect_within(rgb, reduced, field, named)
    if field is None and named is None:
        detection = _on_inner_sheet(rgb, reduced, detection) or detection
    if detection.edge_width > 4 * reduced.factor and min(reduced.pixels.shape[:2]) > 200:
        # Soft edges pass for shadows; in a smaller copy they are crisp again.
        whole = detection.frame.area >= rgb.shape[0] * rgb.shape[1]
        field = None if whole else np.asarray(detection.frame.exterior.coords)
        return _detect_within(rgb, Reduced.of(rgb, 2 * reduced.factor), field, named)
    return detection


def _detect_within(rgb: Array, reduced: Reduced, field: Points | None, named: tuple[int, int, int] | None) -> Detection:
    frame = shapely.box(-0.5, -0.5, rgb.shape[1] - 0.5, rgb.shape[0] - 0.5)
    within = None
    if field is not None:
        frame, within = frame.intersection(shapely.Polygon(field)), reduced.mask_of(field)
    scene = Scene.of(reduced.pixels, estimate_backdrop(reduced.pixels, within, named), within)
    backdrop = scene.backdrop
    inner = frame.buffer(-3 * reduced.factor)

    def rough(flooding: Flooding) -> list[Points]:
        return [reduced.to_source(ring) for ring in rough_outlines(scene.objects(flooding), _LEAST_AREA)]

    def traced(ring: Points) -> Trace:
        return trace_edge(rgb, ring, reduced.factor, backdrop, inner)

    def parted(ring: Points) -> list[Trace]:
        trace = traced(ring)
        least = _LEAST_PART * reduced.factor**2
        solid = [part for part in solid_parts(trace.ring) if part.area > least]
        if trace.unsupported > NO_RIM or not solid:
            return [trace]
        rings = (np.asarray(shapely.orient_polygons(part).exterior.coords)[:-1] for part in solid)
        parts = [part for ring in rings for part in part_touching(ring, least)]
        return [replace(trace if len(parts) == 1 else traced(part), flags=flags) for part, flags in parts]

    traces = [trace for ring in rough(USUAL) for trace in parted(ring)]
    for flooding in (CAUTIOUS, EAGER):
        # A rim with no edge under it is a bite or a patch of glare, and another flood may do better there.
        doubtful = [t for t in traces if _is_doubtful(t) and diameter(t.ring) > 40 * reduced.factor]
        rings = rough(flooding) if doubtful else []
        for trace in doubtful:
            if trace in traces:
                traces = _keep_better(traces, [t for ring in rings if _meet(ring, trace.ring) for t in parted(ring)])
    return Detection(traces, backdrop, frame, reduced.factor)


def _is_doubtful(trace: Trace) -> bool:
    return trace.unsupported > DOUBTFUL_RIM / 3 or MAY_BE_TWO in trace.flags


def _meet(first: Points, second: Points) -> bool:
    """Whether most of the smaller lies in the larger."""
    if (first.min(axis=0) > second.max(axis=0)).any() or (second.min(axis=0) > first.max(axis=0)).any():
        return False
    a, b = (shapely.union_all(solid_parts(ring[:: 1 + len(ring) // 200])) for ring in (first, second))
    return a.intersection(b).area > 0.5 * min(a.area, b.area)


def _keep_better(traces: list[Trace], rivals: list[Trace]) -> list[Trace]:
    """The rivals replace what they cover, if more of their rim lies on an edge and no fragment is lost by it."""
    met = [trace for trace in traces if any(_meet(trace.ring, rival.ring) for rival in rivals)]
    largest = max((signed_area(trace.ring) for trace in met), default=0)

    def merits(group: list[Trace]) -> tuple[float, float, int]:
        return (
            sum(t.unsupported * len(t.ring) for t in group),
            sum(signed_area(t.ring) for t in group),
            sum(t.unsupported < 0.15 and signed_area(t.ring) > 0.3 * largest for t in group),
        )

    (old_gaps, old_area, old_whole), (gaps, area, whole) = merits(met), merits(rivals)
    parts_them = whole > old_whole and area > 0.9 * old_area and any(MAY_BE_TWO in trace.flags for trace in met)
    if parts_them or (gaps < 0.6 * old_gaps and area > 0.6 * old_area and whole >= old_whole):
        return [*(trace for trace in traces if trace not in met), *rivals]
    return traces


def _on_inner_sheet(rgb: Array, reduced: Reduced, outer: Detection) -> Detection | None:
    """Where the table was taken for the backdrop, the real one is a single large object with others on it."""
    areas = [signed_area(trace.ring) for trace in outer.traces]
    if not areas or max(areas) < max(0.15 * outer.frame.area, 0.7 * sum(areas)) or outer.backdrop.is_key_colour:
        return None
    ring = outer.traces[int(np.argmax(areas))].ring.astype(np.float32)
    hull = cv2.convexHull(ring)
    corners = cv2.approxPolyDP(ring, 0.012 * diameter(ring), True)
    if max(areas) < 0.92 * cv2.contourArea(hull):
        return None
    mask = cv2.erode(reduced.mask_of(ring).astype(np.uint8), disc(7))
    fields = rough_outlines(mask, 0.1 * mask.size)
    if not fields:
        return None
    field = np.asarray(solid_parts(reduced.to_source(fields[0]))[0].exterior.coords)
    inner = _detect_within(rgb, reduced, field, None)
    clear = inner.frame.buffer(-3 * reduced.factor)
    lying = [
        signed_area(trace.ring)
        for trace in inner.traces
        if trace.unsupported < DOUBTFUL_RIM
        and signed_area(trace.ring) > max(0.002 * max(areas), 0.012 * len(trace.ring) ** 2)
        and shapely.contains_xy(clear, *trace.ring.T).all()
    ]
    covered = sum(signed_area(trace.ring) for trace in inner.traces)
    ruled = len(corners) <= 6 or (max(areas) > 0.9 * np.prod(cv2.minAreaRect(hull)[1]) and len(lying) >= 3)
    return inner if ruled and sum(lying) > 0.5 * covered > 0 else None
