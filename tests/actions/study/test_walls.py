import cmath
import csv
import shutil
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import PIL.Image
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recon.actions.export import export
from recon.actions.merge.steps import merge
from recon.actions.study.material import Finds
from recon.actions.study.walls import Walls
from recon.core.fragment import Fragment
from recon.core.ornament import EDGE, Ornament
from recon.core.restitution import Mark
from recon.geometry.poses import Pose
from recon.project.decisions import DecisionStore
from recon.render.exports.request import ExportRequest, Format
from recon.review.rulings import as_lab, find_continuation, snap_to_marks, stripes_of_mark
from recon.review.shapes import Shapes

RED, BLUE, WHITE = "#a03028", "#3050a0", "#e8e4d8"
BAND = Mark("", "Band 1", "band", (0, 500, 2000, 520), True, RED)


def banded(name, top, bottom, colour=RED):
    """A square of 80 mm at 2 px/mm, with a level band between two depths. One of 80 or more runs off it."""
    sides = [(top, WHITE, colour), (bottom, colour, WHITE)]
    edges = [(80 + 2j * y, 1, 150, 0, as_lab(above), as_lab(below), 9) for y, above, below in sides if y < 80]
    outline = np.repeat([[0.0, 0], [160, 0], [160, 160], [0, 160]], 4, axis=0)
    return Fragment(name, "", outline, (), np.eye(3), 2, name, ornament=Ornament(np.array(edges, EDGE), (), ()))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.floats(-0.35, 0.35), st.floats(-15, 15), st.booleans())
def test_a_plaque_snaps_so_that_its_band_fills_the_walls(turn, astray, is_upside_down):
    shapes = Shapes([banded("a", 20, 40)])
    sign = -1 if is_upside_down else 1
    pose = Pose(sign * cmath.rect(1, turn), complex(700, 510 + 10 * sign + astray))
    snapped = snap_to_marks(shapes, {"a": pose}, [BAND]) @ pose
    assert snapped.turn == pytest.approx(sign, abs=1e-6)
    assert snapped.shift.imag == pytest.approx(510 + 10 * sign, abs=1e-4)
    assert abs(snapped.shift.real - 700) < 10
    assert snap_to_marks(shapes, {"a": Pose(shift=700 + 900j)}, [BAND]) is None


def test_what_continues_a_band_or_a_guide_has_its_width_and_colour():
    others = {"same": (5, 26), "cut": (68, 99), "wide": (10, 50), "wide and cut": (40, 99), "thin": (10, 18)}
    shapes = Shapes(
        [banded("a", 20, 40), banded("blue", 5, 25, BLUE), *(banded(name, *at) for name, at in others.items())]
    )
    guide = replace(BAND, kind="guide", colour="", box=(0, 500, 2000, 500))
    for mark in (BAND, guide):
        wanted = stripes_of_mark(shapes, mark, [{"a": Pose(shift=700 + 520j)}])
        found = {name: find_continuation(shapes, {name: Pose(1j)}, wanted) for name in ("blue", *others)}
        assert {name: (round(like.width), like.is_whole) for name, like in found.items() if like} == {
            "same": (21, True),
            "cut": (12, False),
        }
        assert found["same"].remoteness < found["cut"].remoteness


def walls_of(project):
    return Walls.of(Finds.open(project))


def draw_band(project, top=100, key=""):
    walls = walls_of(project)
    walls.draw(walls.find("North"), "band", (0, top, 0, top + 50), True, RED, "Ada", key)


def test_a_wall_exports_with_what_is_restored_paler_and_placing_joins_nothing(project, run, tmp_path):
    run("wall", "add", "North", "--width", "1000", "--height", "800")
    draw_band(project)
    run("wall", "place", "north", "Plaque A", "--at", "400,500")
    assert "Plaque A: supposed, at 400,500" in run("wall", "list")
    assert DecisionStore(project).all() == []

    run(
        "export", "--format", "restitution", "--scale", "1:10", "--page", "110x140", "--out", str(tmp_path / "wall.tif")
    )
    page = np.asarray(PIL.Image.open(tmp_path / "wall.tif")).astype(int)
    band = np.argwhere((page == page[round((9 + 12.5) * 300 / 25.4), 600]).all(axis=2))
    assert np.ptp(band, axis=0) * 254 / 300 == pytest.approx([50, 1000], abs=4)
    red, green, _ = page[tuple(band[0])]
    assert red > green + 30 and green > 150
    run("export", "--format", "restitution", "--out", str(tmp_path / "wall.svg"))
    assert "Plaque A ?" in (tmp_path / "wall.svg").read_text("utf-8")

    run("export", "--format", "archive")
    with (project / "exports/archive/placings.csv").open(encoding="utf-8-sig") as file:
        assert {(row["wall"], row["status"]) for row in csv.DictReader(file)} == {("North", "supposed")}
    run("wall", "undo")
    assert "Plaque A" not in run("wall", "list")


def test_a_placed_plaque_stays_when_its_largest_fragment_leaves_it(project, run):
    run("wall", "add", "North", "--width", "1000", "--height", "800")
    run("wall", "place", "North", "A", "--at", "400,500", "--certain")
    walls = walls_of(project)
    (before,) = walls.every[0].placings
    largest = max(before.poses, key=walls.shapes.diameter.get)
    run("decide", "exclude", largest)
    (after,) = walls_of(project).every[0].placings
    assert largest not in after.poses and len(after.poses) > len(before.poses) / 2
    assert all(pose.distance(before.poses[name], 50) < 0.01 for name, pose in after.poses.items())
    run("wall", "lift", min(after.poses))
    assert not walls_of(project).every[0].placings


def test_where_both_copies_have_placed_a_plaque_ours_stands_until_theirs_is_taken(project, run, tmp_path):
    run("wall", "add", "North", "--width", "1000", "--height", "800")
    other = shutil.copytree(project, tmp_path / "other")
    for folder, is_certain in ((project, False), (other, True)):
        walls = walls_of(folder)
        walls.place(walls.every[0], min(walls.shapes.fragments), Pose(shift=500 + 500j), is_certain, "Ada")
    for take, disagreements, is_certain in (((), 1, False), (["all"], 0, True), ((), 0, True)):
        assert len(merge(project, other, take)[0].disagreements) == disagreements
        assert [one.is_certain for one in walls_of(project).every[0].placings] == [is_certain]


def test_walls_are_merged_with_their_drawings(project, run, tmp_path):
    run("wall", "add", "North", "--width", "1000", "--height", "800")
    draw_band(project)
    key, other = walls_of(project).every[0].marks[0].key, shutil.copytree(project, tmp_path / "other")
    PIL.Image.new("RGB", (40, 20), "blue").save(tmp_path / "sketch.png")
    walls_of(other).set_sheet("South", 3000, None, tmp_path / "sketch.png", "Bea")
    draw_band(other, 200, key)
    theirs = walls_of(other)
    theirs.place(theirs.find("South"), min(theirs.shapes.fragments), Pose(shift=500 + 500j), True, "Bea")
    assert not merge(project, other)[0].disagreements
    north, south = walls_of(project).every
    assert (north.marks[0].across, south.size) == ((200, 250), pytest.approx((3000, 1500)))
    assert [one.is_certain for one in south.placings] == [True]
    run("export", "--format", "restitution", "--wall", "South")

    draw_band(project, 300, key)
    assert not merge(project, other)[0].changed
    draw_band(other, 400, key)
    assert [one.subject for one in merge(project, other)[0].disagreements] == ["Band 1"]
    assert walls_of(project).every[0].marks[0].across == (300, 350)


def test_an_old_picture_is_drawn_on_and_exported_like_a_sheet(pictured, tmp_path):
    walls = walls_of(pictured)
    (on,) = walls.every
    walls.draw(on, "band", (0, 10, 0, 20), True, RED, "Ada")
    assert walls_of(pictured).every[0].marks[0].box == pytest.approx((0, 10, on.size[0], 20))
    export(pictured, ExportRequest(Format.restitution, tmp_path / "wall.svg"))
    layers = {one.get("id"): one for one in ElementTree.parse(tmp_path / "wall.svg").getroot()}
    assert [one.tag.rpartition("}")[2] for one in layers["restored"]] == ["image", "g", "g"]
    assert len(layers["photo"]) == len(on.placings) > 0
    assert "only supposed" in " ".join(one.text for one in layers["lettering"] if one.text.strip())
