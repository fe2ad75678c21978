"""`format-1` was made by commit ad8c4f9 from a simulated photo, less the files that ingest makes again.

That release took sides and shadows into its outlines, and two pairs of fragments for one each. Its user split
tray-03, redrew tray-06, dropped tray-07, restored the label tray-x2, numbered all, and made four decisions.
"""

import shutil
from pathlib import Path

import numpy as np
import pytest
import shapely

import recon
from recon.actions.correct import outlines
from recon.actions.ingest.steps import ingest
from recon.project import Project
from recon.project.decisions import load_constraints


@pytest.fixture
def released(tmp_path):
    folder = shutil.copytree(Path(__file__).parent / "format-1", tmp_path / "project")
    (tmp_path / "scans").mkdir()
    shutil.copy(next((folder / "originals").iterdir()), tmp_path / "scans" / "tray.jpg")
    return folder


def fragments(folder):
    return {fragment.id: fragment for fragment in Project.open(folder).fragments()}


def decided(folder):
    constraints = load_constraints(folder)
    pairs = [(p.decision, p.a, p.b, p.transform.tolist()) for p in (*constraints.accepted, *constraints.rejected)]
    return pairs + [(one.decision, one.fragment) for one in (*constraints.excluded, *constraints.edges)]


def test_it_opens_as_it_is(released):
    assert len(fragments(released)) == len(recon.load_layout(released).placements) == 8
    assert len(decided(released)) == 4


def test_new_outlines_keep_ids_numbers_corrections_and_decisions(released):
    before, decisions = fragments(released), decided(released)
    summary = ingest([released.parent / "scans"], released)
    after = fragments(released)
    assert summary.processed == 1 and not any("no longer fits" in warning for warning in summary.warnings)
    assert set(after) == {*before, "tray-08"}  # the two that were tray-04 are told apart, and tray-07 stays dropped
    for name, old in before.items():
        assert (after[name].inventory, after[name].context) == (old.inventory, "US 7") and old.inventory
        face = shapely.Polygon(after[name].outline)
        assert face.intersection(shapely.Polygon(old.outline)).area > 0.9 * face.area
    for name in ("tray-01", "tray-02", "tray-03a", "tray-03b", "tray-05"):
        assert after[name].area_mm2 < 0.87 * before[name].area_mm2
    assert np.array_equal(after["tray-06"].outline, before["tray-06"].outline)
    for seal in released.glob("seal-of-*"):  # as 22e347b left it: the tighter outlines must not look like strangers'
        seal.unlink()
    assert decided(released) == decisions
    joins = recon.assemble_project(released).joins
    assert [{join.a, join.b} for join in joins if join.accepted] == [{"tray-01", "tray-03b"}]


def test_corrections_can_still_be_made_and_reset_afterwards(released):
    ingest([released.parent / "scans"], released)
    outlines.drop(released, "tray-03a")
    assert "tray-03a" not in fragments(released)
    outlines.reset(released, "tray")
    assert {"tray-03a", "tray-03b", "tray-07"} <= set(fragments(released))
