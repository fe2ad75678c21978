import json

import cv2
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from recon.errors import ReconError
from recon.geometry.transforms import apply, translation
from recon.simulate.dataset import FALLEN, Recipe, read_picture, shatter, shatter_into_groups, write_set
from recon.simulate.fracture import Cracking, break_wall
from recon.simulate.paint import STYLES
from recon.simulate.scoring import evaluate
from recon.simulate.wear import LEVELS


@settings(max_examples=12)
@given(
    st.integers(0, 999), st.integers(1, 20), st.sampled_from(["whole", "cells", "lattice"]), st.sampled_from([0, 0.2])
)
def test_the_pieces_tile_the_wall(seed, count, start, meander):
    rings = break_wall(np.random.default_rng(seed), 600, 400, count, Cracking(start, meander=meander))
    pieces = [shapely.Polygon(ring) for ring in rings]
    assert len(pieces) == count or start == "lattice"
    assert sum(piece.area for piece in pieces) == pytest.approx(599 * 399, rel=0.01)
    assert shapely.union_all(pieces).area == pytest.approx(599 * 399, rel=0.01)


@pytest.mark.parametrize(("level", "style"), list(zip(("light", "worn", "eroded", "ruined"), STYLES, strict=False)))
def test_wear_opens_gaps_of_the_stated_width(level, style):
    shards = shatter(np.random.default_rng(1), Recipe(wear=LEVELS[level], size=150), style, 12)
    shapes = [shapely.Polygon(apply(shard.to_wall, shard.outline)) for shard in shards]
    wanted, gaps = 150 * LEVELS[level].gap, []
    for shape in shapes:
        rest = shapely.union_all([other for other in shapes if other is not shape])
        gaps += [d for d in shapely.distance(shapely.points(shape.exterior.coords), rest) if d < 3 * wanted]
    assert np.median(gaps) == pytest.approx(wanted, rel=0.3)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("set")
    assert write_set(folder, Recipe(fragments=10, missing=0.2, strays=1, size=120, seed=3)) == 9
    return folder


def test_a_seed_gives_one_set(made, tmp_path):
    write_set(tmp_path, Recipe(fragments=10, missing=0.2, strays=1, size=120, seed=3))
    for name in ("truth.json", "scans/tray_001.jpg"):
        assert (tmp_path / name).read_bytes() == (made / name).read_bytes()


def test_a_folder_in_use_is_left_alone(made):
    with pytest.raises(ReconError, match="already exists"):
        write_set(made, Recipe())


def test_a_picture_is_broken_in_place_of_a_painted_wall(tmp_path):
    cv2.imwrite(str(tmp_path / "red.png"), np.full((60, 90, 3), (0, 0, 200), np.uint8))
    recipe = Recipe(wear=LEVELS["fresh"], size=100, picture=read_picture(tmp_path / "red.png"))
    pixels = shatter(np.random.default_rng(0), recipe, "figured", 4)[0].pixels
    assert np.median(pixels[pixels[..., 3] == 255], axis=0) == pytest.approx([200, 0, 0, 255], abs=8)


def test_the_truth_scores_full_marks_and_a_slipped_piece_does_not(made, tmp_path):
    perfect = evaluate(made / "truth.json", made / "truth.json")
    assert (perfect["precision"], perfect["recall"], perfect["spurious"], perfect["overlap"]) == (1, 1, 0, 0)
    layout = json.loads((made / "truth.json").read_text())
    for row in [row for row in layout["fragments"] if row["group"] is not None][:2]:
        row["transform"] = (translation(25, 20) @ row["transform"]).tolist()
    (tmp_path / "layout.json").write_text(json.dumps(layout))
    slipped = evaluate(tmp_path / "layout.json", made / "truth.json")
    assert slipped["precision"] < 1 and slipped["recall"] < 1 and slipped["overlap"] > 0.03


def test_a_file_that_is_no_layout_is_named(made, tmp_path):
    (tmp_path / "notes.json").write_text("[1, 2")
    with pytest.raises(ReconError, match=r"notes\.json"):
        evaluate(tmp_path / "notes.json", made / "truth.json")


def test_buried_walls_survive_as_small_groups_whose_gaps_differ():
    recipe = Recipe(wear=LEVELS["buried"], size=120, cracking=FALLEN, group_size=4)
    groups = shatter_into_groups(np.random.default_rng(2), recipe, "pompeian", 30)
    shapes = [[shapely.Polygon(apply(shard.to_wall, shard.outline)) for shard in group] for group in groups]
    assert len(groups) >= 4 and 24 <= sum(map(len, groups)) <= 30
    gaps = [
        min(one.distance(other) for other in group if other is not one)
        for group in shapes
        if len(group) > 1
        for one in group
    ]
    assert np.median(gaps) < 0.05 * 120 and np.ptp(gaps) > 0.02 * 120


def test_ticks_change_only_a_little_of_the_paint():
    bare, marked = (shatter(np.random.default_rng(2), Recipe(size=120, ticks=on), "blank", 8) for on in (False, True))
    changed = [(one.pixels != other.pixels).any(axis=2).mean() for one, other in zip(bare, marked, strict=True)]
    assert min(changed) > 0 and max(changed) < 0.1
