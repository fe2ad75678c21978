"""Paint that reaches the rim stays in the face, however much it looks like a broken side."""

import cv2
import numpy as np
import pytest
import shapely

from recon.geometry.shapes import solid
from recon.geometry.transforms import apply
from recon.ingest.segment.band import DEPTH, Band
from recon.ingest.segment.looks import Look, Looker
from recon.ingest.segment.tracing import trace_faces
from recon.simulate.dataset import Recipe, shatter
from recon.simulate.noise import cloud
from recon.simulate.trays import Setup, photograph_trays
from tests.ingest.scenes import BLUE, WHITE, Tray, box, kept, survey


def largest_bite(face, found):
    """As a share of the face."""
    outlines = shapely.union_all([shapely.Polygon(one.outline) for one in found]).buffer(2)
    return max((part.area for part in shapely.get_parts(face - outlines)), default=0) / face.area


@pytest.fixture(scope="module")
def banded_shards():
    rng = np.random.default_rng(3)
    wall = np.full((500, 700, 3), (222, 214, 196), np.float32)
    left = np.clip(0.85 - 0.2 * cloud(rng, wall.shape, 2) - 0.1 * cloud(rng, wall.shape, 25), 0, 1)[..., None]
    for number, top in enumerate(range(20, 500, 62)):
        rows = np.s_[top : top + 20]
        wall[rows] += ([(118, 92, 66), (74, 70, 68), (150, 128, 100)][number % 3] - wall[rows]) * left[rows]
    return shatter(rng, Recipe(size=170, picture=wall.astype(np.uint8)), "figured", 12)


@pytest.mark.parametrize("setup", [Setup(thickness=18), Setup("sand", light="hard")], ids=["blue", "sand"])
def test_worn_bands_along_the_break_are_not_bitten_off(banded_shards, setup):
    photo = next(photograph_trays(np.random.default_rng(2), banded_shards, setup, 170, 3.0))
    faces = [solid(apply(to_photo, banded_shards[index].outline)) for index, to_photo in photo.placed.items()]
    found = kept(survey(photo.pixels))
    assert len(found) == len(faces)
    assert max(largest_bite(face, found) for face in faces) < 0.02
    assert sum(shapely.Polygon(one.outline).area for one in found) < 1.03 * sum(face.area for face in faces)


def test_dark_print_up_to_the_edge_of_a_strip_is_not_taken_for_its_shadow():
    tray = Tray(WHITE, shadow=0.15)
    for top in (60, 240, 420):
        tray.lay(box(90, top, 620, 120), (60, 140, 170))
        for left in (90, 300, 590):
            patch = tray.pixels[top + 70 : top + 120, left : left + 120]
            patch[:] = 28 + 9 * cloud(tray.rng, patch.shape, 6)[..., None]
    found = kept(survey(tray.mottle().photo()))
    assert len(found) == 3
    assert max(largest_bite(solid(strip), found) for strip in tray.truth) < 0.005


def test_a_side_where_no_camera_could_see_one_stays_in_the_face_and_is_marked(monkeypatch):
    """Six discs, of which the network takes the top of the first for a side, and is nearly sure of it."""
    centres = [complex(x, y) for y in (150, 450) for x in (150, 400, 650)]

    def look(_, ring, step, depth):
        band = Band.along(ring, step, DEPTH)
        own = band.grid - min(centres, key=lambda centre: abs(centre - band.middle.mean()))
        body = abs(own) < 100
        face = body & ((own.imag > -78) | (band.grid.real > 270) | (band.grid.imag > 300))
        face, body = (np.eye(DEPTH, dtype=np.float32)[inside.argmax(axis=1)] for inside in (face, body))
        return Look(band, 0.99 * face + 0.01 * body, body)

    monkeypatch.setattr(Looker, "look", look)
    turn = np.exp(np.linspace(0, 2j * np.pi, 200, endpoint=False))
    rings = [(centre + 100 * turn).view(float).reshape(-1, 2) for centre in centres]
    grey = cv2.merge([np.full((600, 800), level, np.uint8) for level in BLUE])
    traces, _ = trace_faces(grey, np.array(BLUE), [(ring, ring) for ring in rings], 200)
    assert traces[0].ring[:, 1].min() < 53
    assert [len(trace.doubts) for trace in traces] == [1, 0, 0, 0, 0, 0]
    assert traces[0].doubts[0][:, 1].max() < 85
