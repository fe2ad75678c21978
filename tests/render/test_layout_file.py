import json
from dataclasses import replace

import numpy as np
import pytest

from recon.errors import ReconError
from recon.geometry.transforms import apply, rotation
from recon.layout import Placement
from recon.render.layout_file import read_layout, write_layout
from recon.render.upright import turn_upright
from tests.builders import AWKWARD_NAMES, build_wall


def test_follows_the_contract(tmp_path):
    wall = build_wall()
    write_layout(tmp_path / "layout.json", wall.layout, wall.fragments)
    document = json.loads((tmp_path / "layout.json").read_text("utf-8"))
    assert document["format"] == 1
    assert [entry["group"] for entry in document["fragments"]] == [1, 1, 1, 1, 2, 2, 3]
    second = document["fragments"][1]
    assert (second["id"], second["source"], second["area_mm2"]) == ("tray_001-02", "box 7/tray_001.jpg", 2425.0)
    corners = apply(np.array(second["transform"]), second["outline"])[:2]
    np.testing.assert_allclose(corners, [[52, 0], [102, 0]], atol=0.01)
    joins, suggestions = ({(e["a"], e["b"], e["probability"]) for e in document[k]} for k in ("joins", "suggestions"))
    assert len(joins) == 5 and joins < suggestions


def test_area_is_null_without_a_scale(tmp_path):
    wall = build_wall(scale_known=False)
    write_layout(tmp_path / "layout.json", wall.layout, wall.fragments)
    document = json.loads((tmp_path / "layout.json").read_bytes())
    assert document["unit"] == "px" and {entry["area_mm2"] for entry in document["fragments"]} == {None}


def test_reads_back_exactly(tmp_path):
    wall = build_wall(names=AWKWARD_NAMES, tilt=1e-4)
    first, *others = wall.layout.suggestions
    layout = replace(wall.layout, suggestions=(replace(first, accepted=True), *others), stopped_early=True)
    write_layout(tmp_path / "layout.json", layout, wall.fragments)
    read = read_layout(tmp_path / "layout.json")
    assert (read.unit, read.stopped_early, read.groups) == ("mm", True, layout.groups)
    for name, placement in layout.placements.items():
        np.testing.assert_equal(vars(read.placements[name]), vars(placement))
    np.testing.assert_equal(list(map(vars, read.suggestions)), list(map(vars, layout.suggestions)))


def test_a_failed_write_keeps_the_old_file(tmp_path):
    wall, path = build_wall(), tmp_path / "layout.json"
    write_layout(path, wall.layout, wall.fragments)
    before = path.read_bytes()

    def interrupted():
        yield wall.fragments[0]
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_layout(path, wall.layout, interrupted())
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == before


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "Run `recon assemble` first"),
        (b'{"format": 1, "frag', "damaged"),
        (b"\xff\xfe\xfd", "damaged"),
        (b"[]", "damaged"),
        (b'{"format": 1}', "'fragments' is missing"),
        (b'{"format": 1, "unit": "mm", "fragments": [{"id": "a", "group": 1, "transform": [1]}]}', "three rows"),
        (b'{"format": 2}', "newer version"),
    ],
)
def test_an_unusable_file_is_explained(tmp_path, content, message):
    if content:
        (tmp_path / "layout.json").write_bytes(content)
    with pytest.raises(ReconError, match=message):
        read_layout(tmp_path / "layout.json")


@pytest.mark.parametrize(
    ("degrees", "size"), [(0, (154, 102)), (30, (154, 102)), (100, (102, 154)), (-160, (154, 102))]
)
def test_turning_upright_levels_a_group_by_the_least_turn(degrees, size):
    wall = build_wall(groups=((3, 2),))
    turn = rotation(np.radians(degrees))
    placements = {name: Placement(1, turn @ old.transform) for name, old in wall.layout.placements.items()}
    level = replace(wall, layout=turn_upright(replace(wall.layout, placements=placements), wall.fragments))
    points = np.vstack([level.outline(fragment) for fragment in wall.fragments])
    np.testing.assert_allclose([points.min(axis=0), points.max(axis=0)], [(0, 0), size], atol=0.01)
