import shutil

import numpy as np
import pytest
from PIL import Image
from typer.testing import CliRunner

from recon.actions.correct import outlines
from recon.actions.correct.inventory import import_inventory
from recon.actions.ingest.options import IngestOptions
from recon.actions.ingest.steps import ingest
from recon.cli import app
from recon.errors import ReconError
from recon.project import Project
from tests.ingest.scenes import box
from tests.project.states import ids, state

DOWN = np.array([[150.0, 0], [150, 300]])


def test_corrections_act_at_once_without_the_scans_and_survive_a_new_ingest(site, scans, folder):
    hidden = shutil.move(scans, site / "away")
    outlines.split(folder, "a-01", DOWN)
    outlines.drop(folder, "a-01b")
    outlines.restore(folder, "b-x1")
    outlines.redraw(folder, "b-02", box(360, 100, 80, 60)[::-1])
    outlines.drop(folder, "c")
    expected = ["a-01a", "a-02", "b-01", "b-02", "b-x1"]
    assert ids(folder) == expected
    shutil.move(hidden, scans)
    assert ingest([scans], folder, IngestOptions(px_per_mm=2)).processed == 3
    assert ids(folder) == expected
    project = Project.open(folder)
    redrawn = project.fragments()[3]
    assert redrawn.area_mm2 == pytest.approx(1200)
    assert project.cutout(redrawn)[..., 3].sum() / 255 == pytest.approx(4800, rel=0.01)


def test_resetting_a_photo_undoes_its_corrections(folder):
    before = state(folder)[0]
    outlines.split(folder, "a-01", DOWN)
    for words in (["drop", "a-02"], ["restore", "a-x1"], ["reset", "a"]):
        assert state(folder)[0] != before
        assert CliRunner().invoke(app, ["correct", *words, "--project", str(folder)]).exit_code == 0
    assert state(folder)[0] == before


@pytest.mark.parametrize(
    ("action", "name", "points"),
    [
        (outlines.split, "a-01", [[0, 0], [5, 5]]),
        (outlines.split, "a-01", [[150, 0], [np.nan, 300]]),
        (outlines.split, "a-09", DOWN),
        (outlines.redraw, "a-01", DOWN),
        (outlines.redraw, "a-01", [[0, 0], [90, 90], [90, 0], [0, 90]]),
        (outlines.redraw, "a-01", box(900, 900, 50, 50)),
    ],
)
def test_a_correction_that_does_not_fit_changes_nothing(folder, action, name, points):
    before = state(folder)
    with pytest.raises(ReconError, match=name):
        action(folder, name, np.array(points, float))
    assert state(folder) == before


def test_a_mask_decides_what_the_fragments_are(scans, folder):
    outlines.drop(folder, "a-02")
    mask = np.zeros((340, 520), np.uint8)
    mask[100:160, 120:180] = 255
    Image.fromarray(mask).save(scans / "a.mask.png")
    Image.fromarray(mask[:300]).save(scans / "B.Mask.PNG")
    summary = ingest([scans], folder)
    assert ids(folder)[:3] == ["a-03", "b-01", "b-02"]
    assert np.ptp(Project.open(folder).fragments()[0].outline, axis=0) == pytest.approx([60, 60], abs=0.3)
    assert "drop a-02" in summary.warnings[-1] and "520 x 300" in summary.unreadable[0]
    (scans / "a.mask.png").unlink()
    ingest([scans], folder)
    assert ids(folder)[:2] == ["a-01", "b-01"]


def test_the_inventory_survives_a_new_ingest(site, scans, folder):
    table = site / "finds.csv"
    rows = ["Finds 2026;;;", "Fragment;Inv. no;Context;Notes", "b.jpg;;US 7;", "B-01;007;;=1+1 é') --", "d-01;9;;"]
    table.write_bytes("\r\n".join(rows).encode("cp1252"))
    summary = import_inventory(folder, table)
    assert summary.fragments == 2 and "line 5" in summary.warnings[-1]
    ingest([scans], folder, IngestOptions(px_per_mm=2))
    described = [(f.inventory, f.context, f.note) for f in Project.open(folder).fragments()[1:4]]
    assert described == [("", "", ""), ("007", "US 7", "=1+1 é') --"), ("", "US 7", "")]


def test_rows_that_disagree_import_nothing(site, folder):
    (site / "finds.csv").write_text("id,inventory\na-02,5\na-01,1\na-01,2\n")
    with pytest.raises(ReconError, match="line 4"):
        import_inventory(folder, site / "finds.csv")
    assert not any(fragment.inventory for fragment in Project.open(folder).fragments())
