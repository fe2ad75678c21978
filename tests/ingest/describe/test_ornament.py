import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recon.core.ornament import along_edge
from recon.ingest.describe.ornament import read_ornament
from recon.project.descriptors import ornament_from_json, ornament_to_json
from tests.faces import GREEN, GROUND, RED, disc, painted, stripe

MIDDLE = 150 + 150j


def read(*strokes, radius=120):
    return read_ornament(*painted(disc(MIDDLE, radius), strokes))


@settings(max_examples=15, deadline=None)
@given(st.floats(0, np.pi), st.floats(-60, 60))
def test_a_faint_flecked_line_gives_its_direction_and_two_edges(angle, offset):
    heading = np.exp(1j * angle)
    ornament = read(stripe(MIDDLE + 1j * heading * offset, heading, 8, RED))
    assert abs(np.sin(ornament.directions[0] - angle)) < 0.02
    assert sorted(((ornament.edges["middle"][:2] - MIDDLE) / heading).imag - offset) == pytest.approx([-4, 4], abs=1.5)


@pytest.mark.parametrize("radius", [110, 250])
def test_an_arc_gives_its_radius(radius):
    centre = MIDDLE + radius * np.exp(0.7j)
    ornament = read(lambda places: (abs(abs(places - centre) - radius) < 4, GREEN))
    arc = ornament.edges[0]
    assert 1 / abs(arc["curvature"]) == pytest.approx(radius, rel=0.1) and not ornament.directions
    places = along_edge(arc, arc["length"] * np.linspace(-0.5, 0.5, 9))[0]
    assert abs(abs(places - centre) - radius).max() < 6


def test_stripes_side_by_side_are_one_band_with_their_profile():
    ornament = read(stripe(MIDDLE - 20j, 1, 8, RED), stripe(MIDDLE + 10j, 1, 24, GREEN))
    (band,) = ornament.bands
    assert band.last - band.first == pytest.approx(46 + 17, abs=6)
    assert band.profile[:, 1].max() > 6 and band.profile[:, 1].min() < -4


def test_regions_share_out_the_face():
    ground, wash = read(lambda places: (places.real > 190, RED)).regions
    assert (ground.share, wash.share) == pytest.approx((0.71, 0.29), abs=0.06)
    assert wash.centre.real > 190 > ground.centre.real and wash.colour[1] > ground.colour[1] + 5


@pytest.mark.parametrize("radius", [4, 120])
def test_a_bare_face_or_a_crumb_has_only_its_ground(radius):
    ornament = read(radius=radius)
    assert not len(ornament.edges) and not ornament.bands
    assert ornament.regions[0].colour[0] == pytest.approx(GROUND[0] / 2.5, abs=3)


@pytest.mark.parametrize("strokes", [(), (stripe(MIDDLE, 1 + 2j, 30, RED),)])
def test_it_is_stored_and_read_again(strokes):
    text = ornament_to_json(read(*strokes))
    assert ornament_to_json(ornament_from_json(text)) == text
    assert len(ornament_from_json(text).edges) == 2 * len(strokes)
