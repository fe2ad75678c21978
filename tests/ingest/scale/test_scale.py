import cv2
import numpy as np
import pypdf
import pytest
import shapely
from typer.testing import CliRunner

from recon.cli import app
from recon.core.photo import Photo, Settings
from recon.geometry.polylines import resample
from recon.geometry.poses import as_complex, fit_pose
from recon.geometry.transforms import apply
from recon.ingest.cutting import cut_out
from recon.ingest.read.scanner_dpi import scanner_dpi
from recon.ingest.scale.bar import find_bars
from recon.ingest.scale.marker_sheet import PAPERS
from recon.ingest.survey import survey_photo
from recon.project.cutouts import decode_cutout
from recon.simulate.dataset import Recipe, shatter
from recon.simulate.photo.cards import BLOCK, colour_card, label, ruler, scale_bar
from recon.simulate.sheet_photo import photograph_on_sheets
from tests.ingest.scenes import BLACK, BLUE, WHITE, Tray, box, kept, reasons, survey


@pytest.mark.parametrize(
    ("backdrop", "bar", "angle"),
    [
        (BLUE, {}, 0),
        (BLUE, {}, 90),
        (BLUE, {"ink": (200, 20, 20)}, 4),
        (WHITE, {"card": False}, 4),
        (BLACK, {"card": False, "ink": (240, 240, 240)}, 0),
    ],
)
def test_a_scale_bar_is_read_within_half_a_percent(backdrop, bar, angle):
    rgb = np.pad(Tray(backdrop).fill().scale_bar(31.3, **bar).photo(), ((100, 100), (0, 0), (0, 0)), "symmetric")
    rgb[:100], rgb[-100:] = backdrop, backdrop
    turned = cv2.warpAffine(rgb, cv2.getRotationMatrix2D((400, 400), angle, 1), (800, 800), borderValue=backdrop)
    result = survey(turned, scale_bar=10)
    assert result.scale.px_per_mm == pytest.approx(3.13, rel=0.005)
    assert len(kept(result)) == 6


def with_bar(bar, block, degrees, backdrop):
    tray = Tray(backdrop, size=(800, 760)).fill()
    move = cv2.getRotationMatrix2D((bar.shape[1] / 2, bar.shape[0] / 2), degrees, block / BLOCK)
    move[:, 2] += (400 - bar.shape[1] / 2, 610 - bar.shape[0] / 2)
    layer = cv2.GaussianBlur(np.pad(bar, ((0, 0), (0, 0), (0, 1)), constant_values=255), (0, 0), 0.3 * BLOCK / block)
    layer = cv2.warpAffine(layer, move, (800, 760)).astype(np.float32)
    tray.pixels += layer[..., :3] - tray.pixels * layer[..., 3:] / 255
    return tray.photo()


@pytest.mark.parametrize(
    ("block", "degrees", "backdrop"), [(30, 0, BLACK), (30, 27, BLUE), (10, -8, BLACK), (24, 184, WHITE)]
)
def test_a_bar_of_two_rows_and_two_block_lengths_is_read_by_its_short_blocks(block, degrees, backdrop):
    bar = scale_bar(np.random.default_rng(0), 5, rows=2, long=5)
    result = survey(with_bar(bar, block, degrees, backdrop), scale_bar=10)
    assert result.scale.px_per_mm == pytest.approx(block / 10, rel=0.015)
    assert len(kept(result)) == 6


def test_the_short_blocks_are_the_unit_even_where_the_long_ones_are_many():
    widths = [BLOCK] * 5 + [5 * BLOCK] * 4
    bar = np.hstack([np.full((60, width, 3), 235 if k % 2 else 20, np.uint8) for k, width in enumerate(widths)])
    rgb = np.pad(bar, ((80, 80), (80, 80), (0, 0)), constant_values=128)
    assert find_bars(rgb, [box(80, 80, bar.shape[1], 60)])[0].block_length == pytest.approx(BLOCK, rel=0.01)


@pytest.mark.parametrize("make", [ruler, colour_card, label])
def test_other_printed_things_are_no_bar(make):
    for seed in range(12):
        card = make(np.random.default_rng(seed))
        card = card[:-40] if make is colour_card and len(card) > 100 else card  # some end in a true bar
        rgb = cv2.GaussianBlur(np.pad(card, ((60, 60), (60, 60), (0, 0)), constant_values=110), (0, 0), 0.8)
        assert find_bars(rgb, [box(60, 60, *card.shape[1::-1])]) == []


def test_a_bar_with_no_scale_known_names_the_option():
    result = survey(Tray().fill().scale_bar().photo())
    assert result.scale.px_per_mm is None and "--scale-bar 10" in result.warnings[0]


def test_without_a_bar_the_given_scale_serves_and_the_user_is_told():
    result = survey(Tray().fill().photo(), scale_bar=10, px_per_mm=4.0)
    assert (result.scale.px_per_mm, result.scale.source) == (4.0, "--px-per-mm")
    assert result.warnings == ("no scale bar or ruler was found",)


@pytest.mark.parametrize(
    ("tags", "trusted"),
    [
        *(({"dpi": (dpi, dpi)}, False) for dpi in (100, 300)),
        *(({"dpi": (300, 300), "Software": name}, False) for name in ("Adobe Scan", "PhotoScan", "GIMP 3.0")),
        ({"dpi": (300, 300), "Software": "VueScan 9"}, True),
        ({"dpi": (200, 200)}, True),  # the picture is then an A4 page
        ({"dpi": (200, 200), "Software": "Adobe Scan"}, False),
        ({"dpi": (600, 600), "Make": "EPSON", "Model": "Perfection V600"}, True),
        *(({"dpi": (dpi, dpi)}, False) for dpi in (0, 1, 72, 96.012, 144, float("nan"))),
        ({"dpi": (300, 300), "ExposureTime": 0.01}, False),
        ({"dpi": (300, 300), "Make": "NIKON CORPORATION", "Model": "NIKON D750"}, False),
        ({}, False),
    ],
)
def test_only_a_scanners_dpi_is_trusted(tags, trusted):
    assert (scanner_dpi(tags, (1654, 2339)) is not None) == trusted


def test_a_doubtful_dpi_gives_no_scale_and_names_the_options():
    rgb = Tray().fill().scale_bar(31.3).photo()
    for photo in (Photo(rgb, doubtful_dpi=300), Photo(rgb, dpi=(300, 300))):
        result = survey_photo(photo, Settings())
        assert result.scale.px_per_mm is None and "--scale-bar, or --px-per-mm 11.8110" in result.warnings[0]
    assert survey_photo(Photo(rgb, dpi=(159, 159)), Settings()).scale.px_per_mm == pytest.approx(6.26, abs=0.01)


@pytest.fixture(scope="module")
def shards():
    return shatter(np.random.default_rng(3), Recipe(size=130), "figured", 8)


@pytest.mark.parametrize(
    ("paper", "colour", "tilt"), [("a4", BLUE, 0), ("a4", BLUE, 15), ("letter", (60, 140, 90), 15)]
)
def test_tilted_sheet_photos_give_the_true_shapes_in_millimetres(shards, tilt, paper, colour):
    (photo,) = photograph_on_sheets(np.random.default_rng(1), shards, PAPERS[paper], 4.0, tilt, colour)
    result = survey(photo.pixels)
    assert (result.scale.source, result.warnings, reasons(result)) == ("the marker sheet", (), [])
    assert len(kept(result)) == len(shards)
    for shard, to_photo in photo.placed:
        middle = shapely.Polygon(apply(to_photo, shard.outline)).representative_point()
        (found,) = (found for found in kept(result) if shapely.Polygon(found.outline).contains(middle))
        cutout = cut_out(photo.pixels, found.outline, result.scale.rectify)
        measured = apply(cutout.to_cutout, found.outline) / result.scale.px_per_mm
        # Only a turn and a shift may lie between the measured shape and the true one.
        pose = fit_pose(as_complex(measured), as_complex(apply(np.linalg.inv(to_photo), found.outline)) / 4.0)
        rim = shapely.points(resample(apply(pose.matrix(), measured), 200))
        assert shapely.distance(rim, shapely.LinearRing(shard.outline / 4.0)).mean() < 0.12
        opaque = decode_cutout(cutout.png)[..., 3].sum() / 255 / result.scale.px_per_mm**2
        assert opaque == pytest.approx(shapely.Polygon(shard.outline).area / 16, rel=0.015)


def test_a_sheet_with_one_row_of_markers_hidden_is_not_trusted(shards):
    (photo,) = photograph_on_sheets(np.random.default_rng(1), shards, PAPERS["a4"], 4.0, 0)
    result = survey(photo.pixels[:600])
    assert result.scale.px_per_mm is None
    assert any("markers" in warning for warning in result.warnings)


@pytest.mark.parametrize("name", PAPERS)
def test_the_printed_sheet_has_its_markers_where_ingest_expects_them(tmp_path, name):
    paper, out = PAPERS[name], tmp_path / "sheet.pdf"
    assert CliRunner().invoke(app, ["sheet", str(out), "--paper", name]).exit_code == 0
    page = pypdf.PdfReader(out).pages[0]
    assert float(page.mediabox.width) / 72 * 25.4 == pytest.approx(paper.width, abs=0.01)
    printed = np.full((round(paper.height * 4), round(paper.width * 4), 3), 255, np.uint8)
    for numbers, operator in page.get_contents().operations:
        if operator == b"re" and numbers[2] < 5:
            x, y, width, height = (float(number) for number in numbers)
            top, left = round((paper.height - y - height) * 4), round(x * 4)
            printed[top : top + round(height * 4), left : left + round(width * 4)] = 0
    assert survey(printed).scale.px_per_mm == pytest.approx(4, rel=0.002)
