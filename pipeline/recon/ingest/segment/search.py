"""Looking at a photo from afar, then as closely as its fragments need, and then at whatever is left in doubt."""

import numpy as np
import shapely

from recon.arrays import Image
from recon.geometry.polylines import diameter
from recon.geometry.shapes import solid
from recon.ingest.segment.leftovers import find_leftovers, settle_leftovers
from recon.ingest.segment.outlines import is_mostly_shared
from recon.ingest.segment.regions import Region, find_regions
from recon.ingest.segment.scene import Scene
from recon.ingest.segment.touching import has_waist

# Lengths are pixels of the scene network's picture.
_DIAMETER, _DIAMETER_IF_PLAIN, _TOO_SMALL = 88, 60, 20  # across a fragment
_LEAST_GAP = 3  # between two that lie apart
_SMALLEST, _FIRST, _FINE, _LARGEST = 112, (416, 600), 1100, 1700  # along the square root of the photo's area
_OPINIONS, _LARGEST_OPINION = np.array([0.7, 1.4]), 640  # further looks, as multiples of the zoom; likewise
_FIRST_ZOOM = 0.24  # for the usual tray, the first look is then the only one
_NEAR_ENOUGH, _MOST_ENLARGEMENT = 1.25, 3.0
_OTHER_BACKDROP, _DIM = 30, 110  # 8-bit levels
_MOST_CLOSE_UPS, _CLOSE_UP_DIAMETER, _CLOSE_UP_MARGIN = 60, 64, 48


def search_photo(rgb: Image) -> tuple[Scene, list[Region]]:
    side = np.sqrt(rgb.shape[0] * rgb.shape[1])

    def allowed(zoom: float) -> float:
        return min(float(np.clip(zoom, _SMALLEST / side, _LARGEST / side)), _MOST_ENLARGEMENT)

    scene = first = Scene.at(rgb, allowed(np.clip(_FIRST_ZOOM * side, *_FIRST) / side), None)
    regions = first_regions = find_regions(first)
    plain = _lie_plainly_apart(regions, float(first.zoom.mean()))
    for again in range(3):
        typical, now = scene.typical_diameter, float(scene.zoom.mean())
        zoom = allowed(_DIAMETER / typical if typical else _FINE / side)
        zoom = min(zoom, max(now, _DIAMETER_IF_PLAIN / typical)) if plain and typical else zoom
        settled = np.abs(scene.backdrop - scene.assumed_backdrop).max() < _OTHER_BACKDROP
        if (again or plain) and settled and 1 / _NEAR_ENOUGH < zoom / now < _NEAR_ENOUGH:
            break
        scene = Scene.at(rgb, zoom, scene.backdrop).with_large_cards(first)
    scene = scene if scene.typical_diameter else first
    if not plain:
        zooms = [zoom for zoom in scene.zoom.mean() * _OPINIONS if zoom * side < _LARGEST_OPINION]
        others = [Scene.at(rgb, zoom, scene.backdrop, turned=True).with_large_cards(first) for zoom in zooms]
        scene = scene.with_opinions(others).without_lit_cloth()
    regions = first_regions if scene is first else find_regions(scene)
    leftovers = find_leftovers(first, regions, scene.typical_diameter)
    return scene, settle_leftovers(first, _with_close_ups(rgb, scene, regions + leftovers))


def _lie_plainly_apart(regions: list[Region], zoom: float) -> bool:
    if not all(region.is_sure for region in regions):
        return False
    shapes = np.array([solid(region.body) for region in regions], object)
    pairs = shapely.STRtree(shapes).query(shapes, "dwithin", _LEAST_GAP / zoom)
    return pairs.shape[1] == len(shapes) and not any(has_waist(region.body) for region in regions)


def _with_close_ups(rgb: Image, scene: Scene, regions: list[Region]) -> list[Region]:
    """What is too small or too faint for the look at the whole photo gets one at its own size and exposure."""
    size = np.array(rgb.shape[1::-1])

    def is_open(region: Region) -> bool:
        small = diameter(region.body) * scene.zoom.mean() < _TOO_SMALL
        doubtful = not region.is_sure and not region.may_be_card
        return (small or doubtful) and not region.is_speck(size) and not region.reaches_frame(size)

    shapes = {region: solid(region.body) for region in regions}
    for region in sorted(filter(is_open, regions), key=lambda region: -shapes[region].area)[:_MOST_CLOSE_UPS]:
        if (place := shapes.get(region)) is None:
            continue
        for found in _close_up(rgb, scene, region):
            shape = solid(found.body)
            demoted = found.clutter > found.fragment and region.fragment > region.clutter
            if demoted or not is_mostly_shared(shape, place):
                continue
            rivals = [other for other, its in shapes.items() if is_mostly_shared(shape, its)]
            covered = [other for other in rivals if shape.intersection(shapes[other]).area > 0.5 * shapes[other].area]
            if not any(other.is_fragment and not (other in covered and is_open(other)) for other in rivals):
                gone = covered + [other for other in rivals if not (other.is_leftover or other.may_be_card)]
                shapes = {other: its for other, its in shapes.items() if other not in gone} | {found: shape}
    return list(shapes)


def _close_up(rgb: Image, scene: Scene, region: Region) -> list[Region]:
    """The things that surely lie there, whole."""
    zoom = min(_CLOSE_UP_DIAMETER / diameter(region.body), _MOST_ENLARGEMENT)
    low = np.maximum(region.body.min(axis=0) - _CLOSE_UP_MARGIN / zoom, 0).astype(int)
    high = (region.body.max(axis=0) + _CLOSE_UP_MARGIN / zoom).astype(int)
    crop = rgb[low[1] : high[1], low[0] : high[0]]
    stride = 1 + len(crop) // 100
    gain = float(np.clip(_DIM / (np.quantile(crop[::stride, ::stride], 0.9) + 1), 1, 3))
    close = Scene.at(crop, zoom, np.minimum(gain * scene.backdrop, 255), gain)
    size = np.array(crop.shape[1::-1])
    return [found.moved(low) for found in find_regions(close) if found.is_sure and not found.reaches_frame(size)]
