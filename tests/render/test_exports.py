import zipfile
from dataclasses import replace

import dxfgrabber
import numpy as np
import PIL.Image
import pyora
import pytest
import shapely
import svgelements

from recon.errors import ReconError
from recon.files.csv_tables import original_text
from tests.builders import AWKWARD_NAMES, build_wall
from tests.render.readers import assert_shows_wall, read_csv

EIGHT = {"groups": ((4, 2), (2, 1), (1, 1)), "names": AWKWARD_NAMES}


def svg_elements(path, kind):
    """At 25.4 pixels to the inch, a pixel is a millimetre."""
    return [each for each in svgelements.SVG.parse(str(path), ppi=25.4).elements() if isinstance(each, kind)]


def svg_outlines(path):
    return np.array([[tuple(point) for point in polygon] for polygon in svg_elements(path, svgelements.Polygon)])


@pytest.mark.parametrize(("kind", "suffix"), [("png", ".png"), ("tiff", ".tif")])
def test_pictures_are_full_size_and_carry_their_scale(export, tmp_path, kind, suffix):
    wall = build_wall(px_per_mm=3.5)
    done = export(wall, kind)
    assert done.files == [tmp_path / "exports" / f"group-00{group}{suffix}" for group in (1, 2)]
    assert done.warnings == []
    with PIL.Image.open(done.files[0]) as picture:
        assert picture.info["dpi"] == pytest.approx((3.5 * 25.4,) * 2)
        assert_shows_wall(np.asarray(picture), wall, 1, px_per_mm=3.5)


@pytest.mark.parametrize("mirror", [False, True])
def test_svg_is_in_millimetres(export, mirror):
    wall = build_wall(**EIGHT)
    path = export(wall, "svg", mirror=mirror).files[0]
    outlines = svg_outlines(path)
    expected = np.array([wall.outline(fragment) for fragment in wall.members(1)]) * (-1 if mirror else 1, 1)
    np.testing.assert_allclose(outlines - outlines[0, 0], expected, atol=0.01)
    assert tuple(text.text for text in svg_elements(path, svgelements.Text)) == AWKWARD_NAMES


def test_dxf_is_in_millimetres_with_y_up(export):
    wall = build_wall(**EIGHT)
    drawing = dxfgrabber.readfile(str(export(wall, "dxf").files[0]))
    assert drawing.header["$INSUNITS"] == 4
    rings = [entity for entity in drawing.entities if entity.layer == "OUTLINES"]
    assert all(ring.is_closed for ring in rings)
    expected = np.array([wall.outline(fragment) for fragment in wall.members(1)]) * (1, -1) + (0, 102)
    np.testing.assert_allclose([ring.points for ring in rings], expected, atol=0.001)
    names = [entity.text for entity in drawing.entities if entity.layer == "NAMES"]
    assert names == [*AWKWARD_NAMES[:-1], "%%%%%%d^ J&amp;"]


def test_openraster_has_a_layer_for_each_fragment(export, tmp_path):
    wall = build_wall(**EIGHT)
    path = export(wall, "ora", groups=(1,)).files[0]
    project = pyora.Project.load(str(path))
    layers = list(project.iter_layers)
    assert sorted(layer.name for layer in layers) == sorted(AWKWARD_NAMES)
    stacked = PIL.Image.new("RGBA", project.dimensions)
    for layer in layers:
        stacked.alpha_composite(layer.get_image_data(raw=True), tuple(layer.offsets))
    assert_shows_wall(np.asarray(stacked), wall, 1, px_per_mm=2)
    with zipfile.ZipFile(path) as archive:
        assert np.array_equal(PIL.Image.open(archive.open("mergedimage.png")), stacked)
        assert max(PIL.Image.open(archive.open("Thumbnails/thumbnail.png")).size) == 256
    assert path.read_bytes()[30:54] == b"mimetypeimage/openraster"
    assert list((tmp_path / "exports").iterdir()) == [path]


@pytest.mark.parametrize(("semicolons", "delimiter", "area"), [(False, ",", "2425.0"), (True, ";", "2425,0")])
def test_tables_list_every_fragment_group_and_join(export, semicolons, delimiter, area):
    files = export(build_wall(**EIGHT), "csv", semicolons=semicolons).files
    joins, fragments, groups = (read_csv(path, delimiter) for path in files)
    assert len(joins) == 13 and len(fragments) == 11
    assert tuple(original_text(row["id"]) for row in fragments[:8]) == AWKWARD_NAMES
    assert [fragments[1][key] for key in ("id", "area_mm2", "joins")] == ["'=1+1", area, "3"]
    assert fragments[1]["x_mm"][:2] == "76" and fragments[-1]["x_mm"] == ""
    assert [(row["fragments"], row["joins_without_loop"], row["width_mm"][:3]) for row in groups] == [
        ("8", "0", "206"),
        ("2", "1", "102"),
    ]


def test_one_named_file_holds_the_groups_side_by_side(export, tmp_path):
    path = tmp_path / "new folder" / "wall.SVG"
    assert export(build_wall(), "svg", out=path).files == [path]
    assert shapely.union_all(shapely.polygons(svg_outlines(path))).area == pytest.approx(6 * 2425, rel=1e-3)


def test_without_a_scale_exports_are_in_pixels_and_say_so(export):
    wall = build_wall(scale_known=False)
    done = {kind: export(wall, kind) for kind in ("png", "tiff", "svg", "dxf", "csv")}
    assert all("in pixels, not millimetres" in each.warnings[0] for each in done.values())
    assert not any("dpi" in PIL.Image.open(done[kind].files[0]).info for kind in ("png", "tiff"))
    assert "mm" not in done["svg"].files[0].read_text("utf-8")
    assert dxfgrabber.readfile(str(done["dxf"].files[0])).header["$INSUNITS"] == 0
    with pytest.raises(ReconError, match=r"true size.*--scale-bar"):
        export(wall, "pdf")


def test_a_layout_that_ingest_has_overtaken_is_noticed(export):
    wall = build_wall()
    first, *others = wall.fragments
    assert "1 fragment added" in export(wall, "svg", now=[*wall.fragments, replace(first, id="new")]).warnings[0]
    for now in (others, [replace(first, digest="redrawn"), *others]):
        with pytest.raises(ReconError, match=r"out of date.*tray_001-01"):
            export(wall, "svg", now=now)


def test_files_of_groups_that_are_gone_are_kept_and_named(export):
    earlier = export(build_wall(), "svg").files[1]
    assert "group-002.svg" in export(build_wall(((3, 2),)), "svg").warnings[0]
    assert earlier.is_file()


def test_single_fragments_are_exported_only_on_request(export):
    wall = build_wall(groups=((1, 1), (1, 1)))
    with pytest.raises(ReconError, match="No fragments are joined"):
        export(wall, "png")
    assert [path.name for path in export(wall, "png", groups=(2,)).files] == ["group-002.png"]


@pytest.mark.parametrize(
    ("kind", "out", "options", "message"),
    [
        ("png", None, {"groups": (9,)}, "no group 9"),
        ("png", None, {"mirror": True}, "--mirror does not apply"),
        ("facts", None, {"groups": (1,)}, "--group does not apply"),
        ("svg", "wall.pdf", {}, "ends in .svg"),
        ("csv", "wall.csv", {}, "three tables"),
    ],
)
def test_a_request_that_cannot_be_met_writes_nothing(export, tmp_path, kind, out, options, message):
    with pytest.raises(ReconError, match=message):
        export(build_wall(), kind, out=out and tmp_path / out, **options)
    assert [path.name for path in tmp_path.iterdir()] == ["results"]
