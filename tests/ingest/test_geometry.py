import numpy as np
import shapely
from hypothesis import given
from hypothesis import strategies as st

from recon.geometry.polylines import resample, signed_area
from recon.ingest.cutting import cut_out
from recon.ingest.naming import photo_key
from recon.ingest.segment.outlines import TOLERANCE, tidy
from recon.ingest.segment.touching import part_touching
from recon.project.cutouts import decode_cutout
from tests.ingest.scenes import PAINTS, Tray, shard

SEEDS = st.integers(0, 10_000)


@given(st.lists(st.tuples(st.floats(-20, 120), st.floats(-20, 120)), min_size=3, max_size=12))
def test_any_ring_tidies_to_a_simple_one_inside_the_frame(points):
    outline = tidy(np.array(points), (100, 100))
    if outline is not None:
        assert shapely.Polygon(outline).is_valid
        assert signed_area(outline) > 0
        assert np.abs(outline - 49.5).max() <= 50


@given(SEEDS)
def test_simplifying_stays_within_its_tolerance(seed):
    dense = resample(shard(np.random.default_rng(seed), 100, 100), 600)
    outline = tidy(dense, (200, 200))
    assert len(outline) < 200
    assert shapely.distance(shapely.points(dense), shapely.LinearRing(outline)).max() < 2 * TOLERANCE


@given(SEEDS)
def test_a_single_fragment_is_neither_parted_nor_flagged(seed):
    ring = tidy(shard(np.random.default_rng(seed), 100, 100), (200, 200))
    assert [flags for _, flags in part_touching(ring, 400)] == [()]


@given(st.text(st.characters(exclude_categories=["Cs"]), min_size=1) | st.sampled_from(["CON", "nul.x", "=1+1", ".."]))
def test_a_key_is_a_safe_and_unused_file_name(stem):
    first = photo_key(f"{stem}.jpg", "box", 0, set())
    assert not set(first) & set('<>:"/\\|?* \n\0') and first[0] not in ".-=+@"
    assert first.split(".")[0].lower() not in ("con", "nul")
    assert photo_key(f"{stem}.jpg", "box", 0, {first.casefold()}).casefold() != first.casefold()


def test_a_cut_out_has_the_true_area_and_no_backdrop_in_its_rim():
    tray = Tray((0, 255, 0), size=(300, 260)).fill(PAINTS[:1])
    cutout = cut_out(tray.photo(blur=0.8), tray.truth[0], np.eye(3))
    image = decode_cutout(cutout.png)
    assert abs(image[..., 3].sum() / 255 / signed_area(tray.truth[0]) - 1) < 0.002
    assert np.abs(image[image[..., 3] > 0][:, :3].astype(int) - PAINTS[0]).max() < 16
    assert max(np.ptp(side.colour, axis=0).max() for side in cutout.sides) < 2
