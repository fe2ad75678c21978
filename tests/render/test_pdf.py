import re
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pypdf
import pytest
import shapely

from recon.render.exports.request import Paper
from tests.builders import AWKWARD_NAMES, build_wall

MM_PER_POINT = 25.4 / 72


def strokes(page):
    """Every line drawn on a page, in millimetres from its top-left corner."""
    lines = []
    for operands, operator in page.get_contents().operations:
        if operator == b"m":
            lines.append([])
        if operator in (b"m", b"l"):
            lines[-1].append((float(operands[0]), float(page.mediabox.height) - float(operands[1])))
        assert operator != b"cm" or list(operands) == [1, 0, 0, 1, 0, 0], "these coordinates would not be the page's"
    return [np.array(line) * MM_PER_POINT for line in lines]


def with_corners(page, count):
    return [line for line in strokes(page) if len(line) == count]


@pytest.mark.parametrize("mirror", [False, True])
def test_100_mm_measures_100_mm(export, mirror):
    wall = build_wall(groups=((3, 1),), px_per_mm=3.7, tilt=3e-4)
    reader = pypdf.PdfReader(export(wall, "pdf", mirror=mirror).files[0])
    sheet = reader.pages[0]
    assert np.array(sheet.mediabox, float)[2:] * MM_PER_POINT == pytest.approx((210, 297), abs=0.01)
    outlines = np.array(with_corners(sheet, 5))
    expected = np.array([wall.outline(fragment) for fragment in wall.fragments]) * (-1 if mirror else 1, 1)
    np.testing.assert_allclose(outlines - outlines[0, 0], expected, atol=0.01)
    assert max(abs(line[1, 0] - line[0, 0]) for line in with_corners(sheet, 2)) == pytest.approx(100, abs=0.01)
    assert ("face down" in sheet.extract_text()) == mirror
    assert reader.viewer_preferences["/PrintScaling"] == "/None"


@pytest.mark.parametrize("paper", [Paper.a4, Paper.a3, Paper.letter])
def test_sheets_laid_cross_on_cross_give_the_whole_group(export, paper):
    done = export(build_wall(groups=((9, 7),)), "pdf", paper=paper)
    pages = pypdf.PdfReader(done.files[0]).pages
    assert done.pages == len(pages) and "map of" in pages[0].extract_text()
    parts, numbers = [], defaultdict(set)
    for page in pages:
        if name := re.search(r"sheet ([A-Z])(\d)", page.extract_text()):
            crosses = [line.mean(axis=0) for line in with_corners(page, 2) if abs(np.ptp(line[:, 0]) - 6) < 0.01]
            shift = np.ptp(crosses, axis=0) * (ord(name[1]) - ord("A"), int(name[2]) - 1)
            frame = shapely.Polygon(with_corners(page, 4)[0] + shift)
            parts += [shapely.Polygon(outline + shift) & frame for outline in with_corners(page, 5)]
            numbers[name[1] + name[2]] = {words[0] for words, verb in page.get_contents().operations if verb == b"Tj"}
    assert len(numbers) > 1
    assert shapely.union_all(parts).area == pytest.approx(63 * 2425, rel=1e-4)
    listed = re.findall(r"\b1\s+(\d+)\s+([A-Z]\d)\s+tray", " ".join(page.extract_text() for page in pages))
    assert [int(number) for number, _ in listed] == list(range(1, 64))
    assert all(number in numbers[sheet] for number, sheet in listed)


def test_names_stay_text(export):
    names = [name for name in AWKWARD_NAMES if name.isascii()] + ["Ercolano è", "קיר", "壁画"]
    text = pypdf.PdfReader(export(build_wall(((4, 2),), names=names), "pdf").files[0]).pages[0].extract_text()
    assert all(name in text for name in names[:-2])
    assert "壁画" in text or "[U+58C1][U+753B]" in text


def test_a_fragment_of_unknown_scale_is_marked(export):
    wall = build_wall()
    wall.fragments[1] = replace(wall.fragments[1], px_per_mm=None)
    done = export(wall, "pdf")
    assert "1 fragment, such as tray_001-02" in done.warnings[0]
    assert pypdf.PdfReader(done.files[0]).pages[0].extract_text().count("size assumed") == 1
