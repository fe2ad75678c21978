import base64
import io
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import openpyxl
import PIL.Image
import pypdf
import pytest
from scipy import ndimage

from recon.errors import ReconError
from recon.render.exports.plate_options import PlateOptions
from tests.builders import build_wall

SVG = "{http://www.w3.org/2000/svg}"
WIDTH_MM, HEIGHT_MM = 8 * 52 - 2, 4 * 52 - 2


def rendered(path, dpi):
    if path.suffix == ".pdf":
        if not shutil.which("pdftoppm"):
            pytest.skip("Rendering a PDF needs pdftoppm.")
        subprocess.run(["pdftoppm", "-r", str(dpi), "-singlefile", path, path.with_suffix("")], check=True)
        path = path.with_suffix(".ppm")
    with PIL.Image.open(path) as picture:
        assert path.suffix == ".ppm" or picture.info["dpi"] == (dpi, dpi)
        return np.asarray(picture.convert("RGB")).astype(int)


def text_of(path):
    return " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader(path).pages).split())


@pytest.mark.parametrize(("name", "dpi"), [("plate.pdf", 600), ("plate.tif", 600), ("plate.tif", 300)])
def test_the_plaque_and_the_bar_measure_true_on_the_rendered_plate(export, tmp_path, name, dpi):
    options = PlateOptions(scale="1:4", page="130x100", dpi=dpi)
    export(build_wall(((8, 4),)), "plates", out=tmp_path / name, plate=options)
    page, mm_per_px = rendered(tmp_path / name, dpi), 4 * 25.4 / dpi
    assert page.shape[1] * mm_per_px / 4 == pytest.approx(130, abs=0.1)
    assert (page[:10] == 255).all()

    ink = page.min(axis=2) < 200
    is_coloured = np.ptp(page, axis=2) > 25
    blobs, _ = ndimage.label(ink)
    rows, columns = np.nonzero(np.isin(blobs, np.unique(blobs[is_coloured & ink])))
    assert (np.ptp(columns) + 1) * mm_per_px == pytest.approx(WIDTH_MM, rel=0.005)
    assert (np.ptp(rows) + 1) * mm_per_px == pytest.approx(HEIGHT_MM, rel=0.005)

    below = page[rows.max() + 3 :].max(axis=2) < 128
    assert not is_coloured[rows.max() + 3 :].any()
    bar = max(box[1].stop - box[1].start for box in ndimage.find_objects(ndimage.label(below)[0]))
    assert bar * mm_per_px == pytest.approx(100, rel=0.005)
    assert name != "plate.pdf" or "10 cm Plate 1. Scale 1:4." in text_of(tmp_path / name)


def test_an_svg_has_its_layers_and_no_figure_or_name_covers_another(export, tmp_path):
    wall, options = (
        build_wall(((3, 2), (2, 2), (1, 3), (2, 1), *[(1, 1)] * 9)),
        PlateOptions("1:3", "100x110", loose=True),
    )
    files, names = export(wall, "plates", out=tmp_path / "p.svg", plate=options).files, []
    assert [path.name for path in files[:2]] == ["p-01.svg", "p-02.svg"]
    for path in files:
        layers = {layer.get("id"): layer for layer in ElementTree.parse(path).getroot().findall(f"{SVG}g")}
        assert list(layers) == ["photo", "outlines", "joins", "painted-lines", "lettering"]
        covered = np.zeros((1100, 1000), int)
        for image in layers["photo"]:
            x, y, width, height = (round(10 * float(image.get(key))) for key in ("x", "y", "width", "height"))
            assert min(x, y) > 0 and x + width < 1000 and y + height < 1100
            covered[y : y + height, x : x + width] += 1
            source = image.get("{http://www.w3.org/1999/xlink}href").partition(",")[2]
            assert PIL.Image.open(io.BytesIO(base64.b64decode(source))).width == pytest.approx(width * 30 / 25.4, abs=2)
        assert covered.max() == 1
        for text in layers["lettering"].iter(f"{SVG}text"):
            x, y = (round(10 * float(text.get(key))) for key in "xy")
            assert not covered[y - 28 : y, x].any()
            names += [text.text] * text.text.startswith(("Plaque", "tray"))
    assert len(names) == len(set(names)) == 13


def test_a_plaque_too_large_is_named_with_the_scale_that_would_fit(export):
    wall = build_wall(((8, 1), (2, 1)))
    done = export(wall, "plates", plate=PlateOptions("1:2"))
    assert "Plaque A (would fit at 1:3)" in done.warnings[0]
    assert "Plaque B" in text_of(done.files[0]) and "Plaque A" not in text_of(done.files[0])
    with pytest.raises(ReconError, match="would fit at 1:3"):
        export(wall, "plates", plaques=("A",), plate=PlateOptions("1:2"))
    assert "Scale 1:3" in text_of(export(wall, "plates").files[0])


def test_a_doubtful_join_is_not_drawn_and_an_unchecked_one_is_dashed(export):
    wall = build_wall(((4, 1),))
    middle = {wall.fragments[1].id, wall.fragments[2].id}
    joins = tuple(replace(one, doubtful={one.a, one.b} == middle) for one in wall.layout.suggestions)
    done = export(replace(wall, layout=replace(wall.layout, suggestions=joins)), "plates")
    assert all(words in text_of(done.files[0]) for words in ("Plaque A", "Plaque B", "Dashed seams"))
    assert "doubtful joins are left out" in done.warnings[0]
    assert "Dashed" not in text_of(export(build_wall(((2, 2),)), "plates").files[0])


def test_the_catalogue_lists_members_sizes_and_confirmed_joins(export):
    wall = build_wall(((2, 1), (1, 1)), names=("=P 1", "P 2"))
    joins = tuple(replace(one, accepted=one.joined) for one in wall.layout.suggestions)
    wall = replace(wall, layout=replace(wall.layout, suggestions=joins))
    wall.fragments[0] = replace(wall.fragments[0], context="US 104")
    pdf, workbook = export(wall, "catalogue").files
    for words in ("Plaque A", "Contexts US 104", "10.2 \u00d7 5.0 cm; 48.5 cm²", "Confirmed by hand =P 1 + P 2"):
        assert words in text_of(pdf)
    book = openpyxl.load_workbook(workbook)
    row = dict(zip(*book["plaques"].values, strict=True))
    assert (row["members"], row["contexts"], row["confirmed_by_hand"]) == ("=P 1; P 2", "US 104", 1)
    assert (row["width_mm"], row["height_mm"], row["area_mm2"]) == (102, 50, 4850)
    assert len(book["plaques"]._images) == 1 and book["members"].max_row == 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scale": "5"}, "not a scale"),
        ({"scale": "0:1"}, "not a scale"),
        ({"page": "9x9"}, "size of a page"),
        ({"dpi": 72}, "72 dpi"),
    ],
)
def test_a_bad_option_is_refused(export, options, message):
    with pytest.raises(ReconError, match=message):
        export(build_wall(), "plates", plate=PlateOptions(**options))


def test_with_no_scale_there_is_a_catalogue_but_no_plate(export):
    wall = build_wall(scale_known=False)
    assert "The photos have no scale." in text_of(export(wall, "catalogue").files[0])
    with pytest.raises(ReconError, match="scale of the photos is unknown"):
        export(wall, "plates")
