import gc
import os
import struct
import zlib
from collections import Counter
from dataclasses import replace

import numpy as np
import PIL.Image
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from shapely import box

from recon.errors import ReconError
from recon.geometry.transforms import scaling, translation
from recon.layout import Layout
from recon.render.draw import lettering
from recon.render.draw.composite import BACKDROP
from recon.render.draw.painting import Patch, strips
from recon.render.draw.png_file import write_png
from recon.render.draw.scene import View
from recon.render.draw.shelves import page_width, shelve
from recon.render.results import write_results
from recon.running.workers import open_workers
from tests.builders import AWKWARD_NAMES, build_wall
from tests.render.readers import assert_shows_wall


def write(folder, wall, **options):
    write_results(folder, wall.layout, wall.fragments, wall.load_cutout, **options)


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("options", [{}, {"tilt": 4e-4}, {"scale_known": False}, {"names": AWKWARD_NAMES}])
def test_each_group_is_drawn_where_the_layout_puts_it(tmp_path, options):
    wall = build_wall(**options)
    write(tmp_path, wall)
    assert sorted(os.listdir(tmp_path / "groups")) == ["group-001.png", "group-002.png"]
    for group in (1, 2):
        with PIL.Image.open(tmp_path / "groups" / f"group-00{group}.png") as picture:
            assert_shows_wall(np.asarray(picture), wall, group, px_per_mm=2)
            assert picture.info.get("dpi") == (pytest.approx((50.8, 50.8)) if wall.layout.unit == "mm" else None)


@pytest.mark.parametrize("most_pixels", [8_000_000, 60_000])
def test_the_composite_shows_every_fragment_apart_and_to_scale(tmp_path, monkeypatch, most_pixels):
    monkeypatch.setattr("recon.render.draw.composite._PAINTED_PIXELS", most_pixels)
    wall = build_wall(groups=((2, 2), (2, 1), (1, 1), (1, 1)), px_per_mm=4)
    write(tmp_path, wall)
    with PIL.Image.open(tmp_path / "composite.png") as picture:
        painted = ndimage.binary_fill_holes(np.abs(np.asarray(picture, int) - BACKDROP).max(axis=2) > 8)
        px_per_mm = picture.info["dpi"][0] / 25.4
    areas = np.bincount(ndimage.label(painted)[0].ravel())[1:] / px_per_mm**2
    assert areas[areas > 2000].sum() == pytest.approx(8 * 2425, rel=0.08)
    assert px_per_mm**2 * 8 * 2425 < most_pixels


@pytest.mark.parametrize("groups", [(), ((1, 1),), ((1, 1),) * 3])
def test_a_layout_without_joins_is_written(tmp_path, groups):
    write(tmp_path, build_wall(groups))
    assert {"composite.png", "joins.csv", "report.html"} <= set(os.listdir(tmp_path))
    assert "No join was certain enough" in (tmp_path / "report.html").read_text("utf-8")


def test_each_cutout_is_read_once_and_progress_reaches_the_end(tmp_path):
    wall, loads, steps = build_wall(), [], []

    def load(fragment):
        loads.append(fragment.id)
        return wall.load_cutout(fragment)

    write_results(tmp_path, wall.layout, wall.fragments, load, lambda *step: steps.append(step))
    assert Counter(loads) == Counter(wall.layout.placements.keys())
    assert steps[-1][1:] == (7, 7)


def test_only_what_has_changed_is_drawn_again(tmp_path):
    def drawn(layout):
        pictures = [
            tmp_path / "again" / name for name in ("groups/group-001.png", "groups/group-002.png", "composite.png")
        ]
        for path in filter(os.path.exists, pictures):
            os.utime(path, (1, 1))
        write_results(tmp_path / "again", layout, wall.fragments, wall.load_cutout)
        write_results(fresh := tmp_path / str(len(os.listdir(tmp_path))), layout, wall.fragments, wall.load_cutout)
        assert contents(tmp_path / "again") | {state: b""} == contents(fresh) | {state: b""}
        return [path.stat().st_mtime > 1 for path in pictures]

    wall, state = build_wall(), "report-pictures/state.js"
    assert drawn(wall.layout) == [True, True, True]
    assert drawn(wall.layout) == [False, False, False]
    name = wall.layout.groups[2][0]
    nudged = replace(wall.layout.placements[name], transform=translation(1, 0) @ wall.layout.placements[name].transform)
    moved = replace(wall.layout, placements=wall.layout.placements | {name: nudged})
    assert drawn(moved) == [False, True, True]
    (tmp_path / "again" / "groups" / "group-001.png").write_bytes(b"")
    assert drawn(moved) == [True, False, True]
    (tmp_path / "again" / "report-pictures" / "drawn.json").write_bytes(b"[")
    assert drawn(moved) == [True, True, True]


def test_a_second_run_leaves_what_a_first_would_and_the_users_own_files(tmp_path):
    write(tmp_path / "again", build_wall(groups=((2, 1),) * 4, seed=1))
    (tmp_path / "again" / ".part-0123456789ab.png").write_bytes(b"left by a killed run")
    (tmp_path / "again" / "groups" / "group-004 retouched.png").write_bytes(b"mine")
    write(tmp_path / "again", build_wall(), jobs=1)
    write(tmp_path / "fresh", build_wall(), jobs=3)
    assert contents(tmp_path / "again") == contents(tmp_path / "fresh") | {"groups/group-004 retouched.png": b"mine"}


def test_a_table_open_in_excel_is_named_and_the_rest_is_written(tmp_path, monkeypatch):
    real_replace = os.replace

    def replace_as_windows_does(source, target):
        if target.name == "joins.csv":
            raise PermissionError(13, "Access is denied", str(source))
        real_replace(source, target)

    monkeypatch.setattr(os, "replace", replace_as_windows_does)
    with pytest.raises(ReconError, match=r"joins\.csv cannot be written: another program has it open.*Close it"):
        write(tmp_path, build_wall())
    assert sorted(os.listdir(tmp_path)) == ["composite.png", "groups", "report-pictures", "report.html"]


def test_a_group_takes_the_resolution_of_its_finest_photo(tmp_path):
    coarse, fine = build_wall(((2, 1),), px_per_mm=2), build_wall(((2, 1),), px_per_mm=4)
    walls = {coarse.fragments[0]: coarse, fine.fragments[1]: fine}
    layout = Layout("mm", {each.id: wall.layout.placements[each.id] for each, wall in walls.items()}, ())
    write_results(tmp_path, layout, list(walls), lambda fragment: walls[fragment].load_cutout(fragment))
    with PIL.Image.open(tmp_path / "groups" / "group-001.png") as picture:
        assert_shows_wall(np.asarray(picture), replace(fine, layout=layout), 1, px_per_mm=4)


def test_strips_join_up_and_let_go_of_what_they_have_passed():
    patches = (Patch(n % 3, 7 * n, PIL.Image.new("RGBA", (2, 7), (n, 0, 0, 255))) for n in range(100))
    painted = []
    for strip in strips(patches, View(scaling(1), 4, 700), rows=10):
        painted.append(strip.paint())
        if strip.top == 600:
            assert sum(type(held) is Patch for held in gc.get_objects()) <= 4
    assert np.vstack(painted)[..., 0].max(axis=1).tolist() == [row // 7 for row in range(700)]


@given(st.lists(st.integers(1, 200), min_size=1, max_size=4), st.integers(1, 200), st.sampled_from([3, 4]))
def test_a_png_in_strips_is_one_valid_stream(tmp_path_factory, heights, width, channels):
    path = tmp_path_factory.mktemp("png") / "strips.png"
    pixels = np.random.default_rng(width).integers(0, 256, (sum(heights), width, channels), np.uint8)
    with open_workers(2) as workers:
        write_png(path, pixels.shape, [part.copy for part in np.split(pixels, np.cumsum(heights)[:-1])], workers)
    with PIL.Image.open(path) as picture:
        assert np.array_equal(picture, pixels)
    rest, stream = path.read_bytes()[8:], b""
    while rest:
        length, kind = struct.unpack(">I4s", rest[:8])
        stream, rest = stream + (rest[8 : 8 + length] if kind == b"IDAT" else b""), rest[12 + length :]
    assert len(zlib.decompress(stream)) == pixels.size + len(pixels)  # which checks the checksum


@given(st.lists(st.tuples(st.floats(1, 500), st.floats(1, 500)), min_size=1, max_size=12))
def test_shelved_boxes_lie_apart_within_the_page(sizes):
    corners, whole = shelve(sizes, page_width(sizes, 5), 5)
    boxes = [box(x, y, x + width, y + height) for (x, y), (width, height) in zip(corners, sizes, strict=True)]
    assert all(box(0, 0, *whole).covers(each) for each in boxes)
    assert all(first.distance(second) > 4.99 for n, first in enumerate(boxes) for second in boxes[:n])


def test_letters_that_no_font_has_are_spelt_out(monkeypatch):
    monkeypatch.setattr(lettering, "_SYSTEM_FONTS", ("no such font.ttf",))
    assert lettering.typeset("e\u0301\n壁")[0] == "é [U+58C1]"
