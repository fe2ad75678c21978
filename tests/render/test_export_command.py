"""The command, on a really ingested photo."""

import shutil

import cv2
import numpy as np
import PIL.Image
import pytest
from typer.testing import CliRunner

from recon.cli import app
from recon.core.fragment import Plane
from recon.errors import ReconError
from recon.geometry.transforms import translation
from recon.layout import Layout, Placement
from recon.project import Project
from recon.render.layout_file import write_layout


def recon(*words):
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


def ingest_rectangles(folder):
    """Two red rectangles of 50 x 30 mm."""
    tray = np.full((400, 700, 3), (40, 70, 170), np.uint8)
    for left in (60, 380):
        cv2.rectangle(tray, (left, 120), (left + 249, 269), (190, 80, 50), -1)
    (folder / "scans").mkdir()
    PIL.Image.fromarray(tray).save(folder / "scans" / "tray.png")
    recon("ingest", folder / "scans", "--px-per-mm", 5, "--project", folder / "project")


@pytest.fixture
def project(build_once, tmp_path):
    shutil.copytree(build_once("rectangles", ingest_rectangles), tmp_path, dirs_exist_ok=True)
    return Project.open(tmp_path / "project")


def test_facts_need_only_an_ingest(project):
    path = project.folder / "exports" / "fragments.lp"
    assert recon("export", "--format", "facts", "--project", project.folder).stdout == f"Wrote {path}\n"
    facts = path.read_text("utf-8")
    assert all(fact in facts for fact in ("poly(0,", "poly(1,", "color(0,", "red"))
    with pytest.raises(ReconError, match="Run `recon assemble` first"):
        recon("export", "--format", "png", "--project", project.folder)


def test_a_layout_is_exported_at_the_size_of_the_real_pieces(project, tmp_path):
    fragments = project.fragments()
    to_local = Plane.of(fragments).to_local
    placements = {each.id: Placement(1, translation(50 * n, 0) @ to_local(each)) for n, each in enumerate(fragments)}
    write_layout(project.results / "layout.json", Layout("mm", placements, ()), fragments)

    recon("export", "--format", "TIFF", "--out", tmp_path / "wall.tiff", "--project", project.folder)
    with PIL.Image.open(tmp_path / "wall.tiff") as picture:
        solid = np.asarray(picture)[..., 3] > 127
        px_per_mm = picture.info["dpi"][0] / 25.4
    assert [np.ptp(axis) / px_per_mm for axis in np.nonzero(solid)] == pytest.approx([30, 100], abs=0.5)

    said = recon("export", "--format", "pdf", "--mirror", "--paper", "A3", "--project", project.folder).stdout
    assert "template-mirrored.pdf" in said and "2 pages" in said and "actual size" in said


@pytest.mark.parametrize(("kind", "out"), [("png", "scans/tray.png"), ("facts", "scans/more"), ("csv", "scans")])
def test_nothing_is_exported_among_the_scans(project, tmp_path, kind, out):
    with pytest.raises(ReconError, match="your photos are in"):
        recon("export", "--format", kind, "--out", tmp_path / out, "--project", project.folder)
    assert [path.name for path in (tmp_path / "scans").iterdir()] == ["tray.png"]


def test_needs_a_project(tmp_path):
    with pytest.raises(ReconError, match="recon ingest"):
        recon("export", "--format", "svg", "--project", tmp_path)
