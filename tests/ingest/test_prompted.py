from types import SimpleNamespace

import numpy as np
import pytest
import shapely
from shapely.affinity import translate

from recon.core.photo import DROPPED, PhotoObject
from recon.errors import ReconError
from recon.geometry.shapes import largest_part, ring_of, solid
from recon.ingest.prompted import missed
from recon.ingest.prompted.prompt import Prompt
from recon.ingest.prompted.steps import follow_prompt
from recon.ingest.segment.outlines import overlap_share
from tests.ingest.scenes import BLACK, PAINTS, PLACES, Tray, box, shard


def follow(rgb, objects, *points, picked=""):
    return follow_prompt(rgb, objects, Prompt.of(np.array(points), rgb.shape[1::-1]), picked)


def likeness(correction, shape):
    return overlap_share(solid(correction.points), shape)


def round_(outline):
    return outline.min(axis=0) - 6, outline.max(axis=0) + 6


def test_a_crumb_beside_a_plaque_is_traced_whole_though_the_tap_is_on_its_band():
    tray = Tray()
    plaque, crumb = shard(tray.rng, 270, 300, 240), shard(tray.rng, 650, 200, 36)
    rgb = tray.lay(plaque, PAINTS[2]).lay(crumb, PAINTS[1], band=PAINTS[0]).mottle().photo()
    label = PhotoObject(box(560, 60, 200, 400), "label", id="a-x1")
    added = follow(rgb, [PhotoObject(plaque, id="a-01"), label], crumb.mean(axis=0))
    assert added.kind == "add" and likeness(added, solid(crumb)) > 0.93


@pytest.mark.parametrize("is_box", [False, True])
def test_a_dark_sherd_that_the_networks_do_not_see_is_traced_by_its_colour(monkeypatch, is_box):
    monkeypatch.setattr(missed, "detect", lambda *_: SimpleNamespace(objects=[]))
    tray = Tray(BLACK).fill([PAINTS[0], (40, 35, 32)]).mottle()
    known, dark = tray.truth
    added = follow(tray.photo(), [PhotoObject(known, id="a-01")], *(round_(dark) if is_box else [PLACES[1]]))
    assert likeness(added, solid(dark)) > 0.93


def test_a_thing_that_was_set_aside_keeps_its_id_and_is_traced_exactly_unless_it_was_dropped():
    tray = Tray().fill(PAINTS[:1]).mottle()
    rgb, true = tray.photo(), solid(tray.truth[0])
    traced = follow(rgb, [PhotoObject(ring_of(true.buffer(9)), "stain", id="a-x1")], PLACES[0])
    assert (traced.kind, traced.object_id) == ("redraw", "a-x1") and likeness(traced, true) > 0.96
    assert follow(rgb, [PhotoObject(tray.truth[0], DROPPED, id="a-01")], PLACES[0]).kind == "restore"


@pytest.fixture(scope="module")
def thick():
    """Six slabs whose sides face the middle. A band has been cut from the first, just above its side."""
    tray, objects = Tray(), []
    for number, place in enumerate(PLACES, 1):
        face, sweep = solid(shard(tray.rng, *place)), 0.05 * (np.array([400, 300]) - place)
        body = shapely.union_all([translate(face, *sweep * share) for share in np.linspace(0, 1, 20)])
        tray.lay(ring_of(body), (150, 140, 125)).paint(ring_of(face), PAINTS[2])
        objects.append(PhotoObject(ring_of(face), id=f"a-0{number}", body=ring_of(body)))
    face, body = solid(objects[0].outline), solid(objects[0].body)
    band = largest_part(face.intersection(shapely.box(face.bounds[2] - 35, 0, 800, 600)))
    tray.paint(ring_of(band), PAINTS[0])
    return SimpleNamespace(rgb=tray.photo(), others=objects[1:], face=face, body=body, band=band)


@pytest.mark.parametrize("taken_for", ["side", "backdrop"])
@pytest.mark.parametrize("is_box", [False, True])
def test_a_band_comes_back_without_the_true_side_beyond_it(thick, taken_for, is_box):
    cut = ring_of(largest_part(thick.face.difference(thick.band.buffer(0.01))))
    bitten = PhotoObject(cut, id="a-01", body=ring_of(thick.body) if taken_for == "side" else None)
    points = round_(ring_of(thick.body)) if is_box else thick.band.centroid.coords
    mended = follow(thick.rgb, [bitten, *thick.others], *points, picked="a-01" * (taken_for == "backdrop"))
    assert mended.object_id == "a-01" and likeness(mended, thick.face) > 0.97 > overlap_share(solid(cut), thick.face)


def test_the_user_has_the_last_word_on_a_side_but_no_fragment_is_added_twice(thick):
    objects = [PhotoObject(ring_of(thick.face), id="a-01", body=ring_of(thick.body)), *thick.others]
    side = largest_part(thick.body.difference(thick.face.buffer(5))).representative_point()
    assert solid(follow(thick.rgb, objects, *side.coords).points).contains(side)
    with pytest.raises(ReconError, match="already within a-02"):
        follow(thick.rgb, objects, PLACES[1])
