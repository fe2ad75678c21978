import shapely

from recon.core.photo import PhotoObject
from recon.geometry.shapes import ring_of
from recon.ingest.segment.rejoining import rejoined
from recon.ingest.segment.touching import WAS_SPLIT


def count_after(*shapes):
    return len(rejoined([PhotoObject(ring_of(shape), flags=(WAS_SPLIT,)) for shape in shapes], 200))


def test_halves_of_one_smooth_outline_are_one_fragment_and_two_that_touch_stay_two():
    disc = shapely.Point(0, 0).buffer(100)
    assert count_after(*shapely.get_parts(disc - shapely.box(-1, -200, 1, 200))) == 1
    assert count_after(disc, shapely.Point(201, 0).buffer(100)) == 2
