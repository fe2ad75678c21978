"""Pictures and drawings name a fragment by its inventory number first."""

from dataclasses import replace

import pypdf
import pytest

from recon.render.draw import composite
from recon.render.results import write_results
from tests.builders import build_wall


@pytest.fixture
def wall():
    wall = build_wall(groups=((2, 1), (1, 1)))
    numbered = [replace(one, inventory=number) for one, number in zip(wall.fragments, ("V 1", "", "V 3"), strict=True)]
    return replace(wall, fragments=numbered)


def test_the_composite_is_lettered_again_when_numbers_are_given(wall, tmp_path, monkeypatch):
    write_results(tmp_path, wall.layout, [replace(one, inventory="") for one in wall.fragments], wall.load_cutout)
    written = []
    monkeypatch.setattr(composite.Composite, "_write", lambda _, text, *__, **___: written.append(text))
    write_results(tmp_path, wall.layout, wall.fragments, wall.load_cutout)
    assert {"V 1", "tray_001-02", "V 3"} <= set(written) and "tray_001-01" not in written


@pytest.mark.parametrize("kind", ["svg", "dxf", "pdf"])
def test_a_drawing_gives_the_number_before_the_id(wall, export, kind):
    (path,) = export(wall, kind, groups=(1,)).files
    pages = (
        [page.extract_text() for page in pypdf.PdfReader(path).pages] if kind == "pdf" else [path.read_text("utf-8")]
    )
    for text in pages:
        assert text.count("V 1") == text.count("tray_001-01") > 0
        assert text.index("V 1") < text.index("tray_001-01") and text.rindex("V 1") < text.rindex("tray_001-01")
