"""From the scene's maps to separate things, each with a rough outline."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace

import cv2
import numpy as np
from scipy.ndimage import find_objects

from recon.arrays import Array, Points
from recon.core.pixel_kinds import Kind
from recon.geometry.polylines import diameter
from recon.ingest.reduced import disc, sample
from recon.ingest.segment.band import rim_with_normals
from recon.ingest.segment.outlines import largest_ring
from recon.ingest.segment.scene import Scene

# Lengths and areas are in the scene's pixels.
_LEAST_CORE, _LEAST_AREA = 12, 60
_FAINT, _LEAST_FAINT_AREA = 0.15, 1200
_APPENDAGE = 0.12  # share of a neighbour's area
PARTLY, LIKELY, _SURE = 0.35, 0.79, 0.88
_LEAST_CONTRAST, CRISP = 7, 25  # 8-bit levels, across an edge
LARGEST_SPECK = 0.017  # share of the frame's diagonal


@dataclass(frozen=True, eq=False)
class Region:
    """Coordinates are the photo's."""

    ring: Points  # of the face, or of the whole of anything else
    body: Points  # with the side
    fragment: float  # the chance that it is a fragment
    clutter: float
    touches: bool  # another fragment
    contrast: float  # 8-bit levels across the clearer stretches of its rim
    has_backdrops_hue: bool

    @property
    def is_sure(self) -> bool:
        return max(self.fragment, self.clutter) > _SURE

    @property
    def has_edge(self) -> bool:
        return self.contrast >= _LEAST_CONTRAST

    @property
    def is_fragment(self) -> bool:
        return self.fragment > LIKELY

    @property
    def may_be_card(self) -> bool:
        return self.clutter > PARTLY and self.has_edge

    @property
    def is_leftover(self) -> bool:
        """The network saw nothing here."""
        return not (self.fragment or self.clutter)

    def is_speck(self, frame: Array) -> bool:
        return bool(diameter(self.body) < LARGEST_SPECK * np.hypot(*frame))

    def reaches_frame(self, frame: Array) -> bool:
        return bool(np.minimum(self.body, frame - 1 - self.body).min() < diameter(self.body) / 40)

    def moved(self, shift: Array) -> "Region":
        return replace(self, ring=self.ring + shift, body=self.body + shift)


def find_regions(scene: Scene) -> list[Region]:
    side, face, clutter = (scene.enlarged(scene.chances[kind]) for kind in (Kind.SIDE, Kind.FACE, Kind.CLUTTER))
    core, thing = scene.enlarged(scene.core), side + face + clutter
    solid = thing > 0.5
    labels = _nearest_seeds(_seeds(solid, (core > 0.5) & solid, clutter > 0.5), solid)
    labels, touching = _merged(labels, face, clutter)
    faint = cv2.morphologyEx(
        ((thing > _FAINT) > cv2.dilate(solid.view(np.uint8), disc(5))).view(np.uint8), cv2.MORPH_OPEN, disc(6)
    )
    faint_labels = components(faint, _LEAST_FAINT_AREA)
    labels = np.where(faint_labels, faint_labels + labels.max(), labels)
    regions = []
    for number, window in enumerate(find_objects(labels), 1):
        own = None if window is None else labels[window] == number
        if own is None or own.sum() < _LEAST_AREA:
            continue
        fragment, printed = float((side[window] + face[window])[own].mean()), float(clutter[window][own].mean())
        top = own & (face[window] + clutter[window] > side[window])
        rings = [largest_ring(mask) for mask in (top if top.sum() > 0.2 * own.sum() else own, own)]
        if rings[0] is not None and rings[1] is not None:
            ring, body = (scene.to_source(one + np.array([window[1].start, window[0].start])) for one in rings)
            looks = rim_contrast(scene, body), scene.has_backdrops_hue(window, own)
            regions.append(Region(ring, body, fragment, printed, number in touching, *looks))
    return regions


def rim_contrast(scene: Scene, body: Points, quantile: float = 0.6) -> float:
    rim, inward = rim_with_normals(scene.from_source(body), 2.0, 1.0)
    strip = cv2.blur(sample(scene.pixels, rim[:, None] + inward[:, None] * [-3, 3]).astype(np.float32), (1, 5))
    return float(np.quantile(np.abs(strip[:, 0] - strip[:, 1]).max(axis=1), quantile))


def components(mask: Array, least_area: int) -> Array:
    _, labels, stats, _ = cv2.connectedComponentsWithStats(mask.view(np.uint8), connectivity=4)
    large = stats[:, cv2.CC_STAT_AREA] >= least_area
    large[0] = False
    return (np.cumsum(large, dtype=np.int32) * large).take(labels)


def _seeds(solid: Array, core: Array, clutter: Array) -> Array:
    """The cores of faces and of cards, and the whole of whatever has neither."""
    seeds = components(core | cv2.erode(clutter.view(np.uint8), disc(2)).view(bool), _LEAST_CORE) > 0
    count, blobs = cv2.connectedComponents(solid.view(np.uint8), connectivity=4)
    return seeds | (solid & (np.bincount(blobs[seeds], minlength=count) == 0).take(blobs))


def _nearest_seeds(seeds: Array, solid: Array) -> Array:
    if not seeds.any():
        return np.zeros(seeds.shape, np.int32)
    return cv2.distanceTransformWithLabels((~seeds).view(np.uint8), cv2.DIST_L2, 5)[1] * solid


def _merged(labels: Array, face: Array, clutter: Array) -> tuple[Array, set[int]]:
    """Joins each part to the larger one that it belongs to. Also returns the fragments that still touch another."""
    count = labels.max() + 1
    areas = np.bincount(labels.ravel(), minlength=count)
    printed = np.bincount(labels.ravel(), clutter.ravel(), count) > areas / 2
    length: Counter[tuple[int, int]] = Counter()
    painted: defaultdict[tuple[int, int], float] = defaultdict(float)
    for one, other in ((np.s_[1:], np.s_[:-1]), (np.s_[:, 1:], np.s_[:, :-1])):
        meeting = (labels[one] != labels[other]) & (labels[one] > 0) & (labels[other] > 0)
        for a, b, chance in zip(
            *(field[meeting].tolist() for field in (labels[one], labels[other], face[one])), strict=True
        ):
            pair = (a, b) if (areas[a], a) < (areas[b], b) else (b, a)
            length[pair] += 1
            painted[pair] += chance
    owner = np.arange(count)
    for (small, large), shared in length.most_common():
        contact = shared / np.sqrt(areas[small])  # about 4.5 for a part that is wholly enclosed
        unbroken = painted[small, large] / shared  # between two fragments there is a side, a shadow or a mere point
        if printed[small] != printed[large]:
            belongs = contact > 1.0
        elif areas[small] < _APPENDAGE * areas[large]:
            belongs = unbroken > 0.45 or (contact > 0.6 and unbroken > 0.25) or contact > 0.9
        else:
            belongs = (contact > 0.13 and unbroken > 0.46) or (contact > 1.5 and unbroken > 0.3)
        if belongs and owner[small] == small:
            owner[owner == small] = owner[large]
    pairs = [(owner[a], owner[b]) for a, b in length if owner[a] != owner[b] and not (printed[a] or printed[b])]
    return owner.take(labels), {int(number) for pair in pairs for number in pair}
