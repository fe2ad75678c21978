"""Thick fragments, photographed by the simulator."""

import io
from dataclasses import replace

import cv2
import numpy as np
import pytest
import shapely
from PIL import Image

from recon.core.photo import PhotoObject, Scale
from recon.geometry.polylines import resample
from recon.geometry.shapes import solid
from recon.geometry.transforms import apply
from recon.ingest.naming import name_objects
from recon.ingest.overlay import draw_overlay
from recon.ingest.viewpoint import TOO_CLOSE, TOO_STEEP
from recon.simulate.dataset import Recipe, shatter
from recon.simulate.photo.slabs import Mortar
from recon.simulate.trays import Setup, photograph_trays
from tests.ingest.scenes import box, kept, reasons, survey

SIZE, PX_PER_MM = 150, 3.0


@pytest.fixture(scope="module")
def shards():
    return shatter(np.random.default_rng(5), Recipe(size=SIZE), "figured", 20)


def surveyed(shards, setup, blur=0.1):
    photo = next(photograph_trays(np.random.default_rng(1), shards, setup, SIZE, PX_PER_MM))
    faces = [solid(apply(to_photo, shards[index].outline)) for index, to_photo in photo.placed.items()]
    return survey(cv2.GaussianBlur(photo.pixels, (0, 0), blur), scale_bar=10), faces


@pytest.mark.parametrize(
    "setup",
    [
        Setup(),
        Setup("white", light="hard"),
        Setup("cloth", light="hard", glare=True),
        Setup("sand", surroundings="tray"),
        Setup("graph-paper", light="hard"),
        Setup("wood"),
        Setup("foam", touching=0.5),
        Setup("black", surroundings="floor"),
    ],
    ids=lambda setup: setup.backdrop,
)
def test_the_outline_is_the_faces(shards, setup):
    result, faces = surveyed(shards, setup)
    assert len(kept(result)) == len(faces)
    rims = [shapely.points(resample(found.outline, 100)) for found in kept(result)]
    assert np.mean([min(shapely.distance(rim, face.exterior).mean() for face in faces) for rim in rims]) < 1.2
    assert {"label", "scale bar"} <= set(reasons(result)) and result.warnings == ()
    assert result.scale.px_per_mm == pytest.approx(PX_PER_MM, rel=0.01)


@pytest.mark.parametrize(
    ("setup", "warning"), [(Setup(thickness=20, distance=250), TOO_CLOSE), (Setup(tilt=25), TOO_STEEP)]
)
def test_a_bad_viewpoint_is_named(shards, setup, warning):
    assert surveyed(shards, setup)[0].warnings == (warning,)


@pytest.mark.parametrize("backdrop", ["blue", "white"])
def test_a_blurred_photo_is_flagged_and_still_counted(shards, backdrop):
    result, faces = surveyed(shards, Setup(backdrop), blur=2)
    assert len(kept(result)) == len(faces)
    assert any("blurred" in warning for warning in result.warnings)


def test_the_overlay_tints_the_side_and_keeps_remarks_off_the_picture():
    face, tiny = box(300, 300, 400, 300), box(720, 330, 14, 14)
    objects = [PhotoObject(face, flags=("a long remark " * 30,), body=box(300, 300, 400, 360)), PhotoObject(tiny)]
    grey = np.full((1000, 1600, 3), 128, np.uint8)
    overlay = np.array(
        Image.open(io.BytesIO(draw_overlay(grey, (1600, 1000), name_objects("a", objects, []), Scale())))
    )
    side, paint = overlay[630, 500].astype(int), overlay[330, 500].astype(int)
    assert side[2] - side[1] > 60 and np.ptp(paint) < 6
    for outline in (face, tiny):
        columns, rows = np.rint(resample(outline, 200)).astype(int).T
        assert overlay[rows, columns, 1].min() > 120
    assert len(overlay) > 1080 and np.ptp(overlay[700:990]) < 6


def test_mortar_that_juts_far_out_all_round_is_left_out(shards, monkeypatch):
    random = Mortar.random
    monkeypatch.setattr(Mortar, "random", lambda rng, size: replace(random(rng, size), jut=0.4))
    result, faces = surveyed(shards, Setup(thickness=15))
    areas = [sum(shape.area for shape in shapes) for shapes in ([solid(one.outline) for one in kept(result)], faces)]
    assert areas[0] == pytest.approx(areas[1], rel=0.02)
