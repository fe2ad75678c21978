import csv
import shutil
import zipfile
from dataclasses import replace

import cv2
import numpy as np
import pytest
from typer.testing import CliRunner

import recon
from recon.actions.decide.ledger import Ledger
from recon.actions.review import Workbench
from recon.cli import app
from recon.errors import ContradictionError, ReconError
from recon.geometry.transforms import apply
from recon.project import Project
from recon.simulate.scoring import Judge, evaluate, read_document


def run(project, *words):
    return CliRunner().invoke(app, [*map(str, words), "--project", str(project)], catch_exceptions=False).output


def on_wall(layout):
    return {name for name, place in layout.placements.items() if place.on_reference is not None}


def judge(fallen):
    paths = fallen / "project" / "results" / "layout.json", fallen / "set" / "truth.json"
    return Judge(*(read_document(path)["fragments"] for path in paths))


def test_the_pictured_wall_is_placed_and_the_other_stays_out(fallen):
    results = fallen / "project" / "results"
    figures = evaluate(results / "layout.json", fallen / "set" / "truth.json")
    assert figures["placed_precision"] == 1 and min(figures["placed_recall"], figures["precision"]) >= 0.9
    rows = [
        row
        for row in csv.DictReader((results / "places.csv").read_text("utf-8-sig").splitlines())
        if row["status"] == "placed"
    ]
    twins = judge(fallen).twins
    true = np.array([twins[row["id"]].in_group.centroid.coords[0] for row in rows]) / 5
    listed = np.array([[float(row["x_mm"]), float(row["y_mm"])] for row in rows])
    distances = [np.linalg.norm(points[:, None] - points, axis=2) for points in (true, listed)]
    assert np.abs(distances[0] - distances[1]).max() < 0.03 * distances[0].max()
    assert f"{len(rows)} fragments on reference.jpg" in (results / "report.html").read_text("utf-8")


def test_a_picture_of_another_wall_places_nothing_and_changes_no_join(fallen, tmp_path):
    project = shutil.copytree(fallen / "ingested", tmp_path / "project")
    cv2.imwrite(str(tmp_path / "other.png"), cv2.imread(str(fallen / "set" / "reference.jpg"))[::-1])
    with pytest.warns(UserWarning, match="another wall"):
        layout = recon.assemble_project(project, references=[tmp_path / "other.png"])
    with pytest.warns(UserWarning, match="old picture of the last run is not used"):
        plain = recon.assemble_project(project)
    assert not on_wall(layout) and layout.groups == plain.groups
    assert b"on_reference" not in (project / "results" / "layout.json").read_bytes()


def test_a_blank_fragment_is_placed_through_its_neighbours(fallen, placed):
    layout, project = recon.load_layout(placed), Project.open(placed)
    join = next(one for one in layout.joins if {one.a, one.b} <= on_wall(layout))
    ledger = Ledger.open(placed)
    ledger.answer("accept", join.a, join.b)
    path = project.cutout_path(ledger.find(join.b).digest)
    pixels = cv2.imread(str(path), cv2.IMREAD_UNCHANGED)
    pixels[..., :3] = pixels[pixels[..., 3] > 0, :3].mean(axis=0)
    cv2.imwrite(str(path), pixels)
    (placed / "matches.sqlite").unlink()
    assert judge(fallen).is_in_place(join.b, Workbench(placed).solve().after.placements[join.b].on_reference)


def test_decisions_and_rules_apply_to_places(fallen, placed, tmp_path):
    before = recon.load_layout(placed)
    refused, banned, *_ = sorted(on_wall(before))
    assert "does not lie there" in run(placed, "decide", "place", refused, "--no")
    (tmp_path / "my.lp").write_text(f'on(F) :- placed(F,_). :- on("{banned}").')
    after = recon.assemble_project(placed, references=fallen / "set" / "reference.jpg", rules=tmp_path / "my.lp")
    lost = on_wall(before) - on_wall(after)
    assert on_wall(after) < on_wall(before) and {refused, banned} <= lost and len(lost) <= 3  # one hangs on the refused


def test_an_accepted_place_holds_against_the_picture_and_two_cannot_share_one(placed):
    layout, ledger = recon.load_layout(placed), Ledger.open(placed)
    taken = next(place for place in layout.places if place.chosen)
    stray = next(name for name in layout.placements if name not in on_wall(layout))
    middles = [ledger.find(name).outline.mean(axis=0) for name in (taken.fragment, stray)]
    there = taken.transform @ np.array(
        [[1, 0, (middles[0] - middles[1])[0]], [0, 1, (middles[0] - middles[1])[1]], [0, 0, 1]]
    )
    ledger.place(stray, True, place=replace(taken, transform=there))
    after = Workbench(placed).solve().after
    assert taken.fragment not in on_wall(after)
    assert np.abs(apply(after.placements[stray].on_reference, [middles[1]]) - apply(there, [middles[1]])).max() < 1.5
    ledger.place(taken.fragment, True, place=taken)
    with pytest.raises(ContradictionError, match="Decisions 1, 2"):
        Workbench(placed).solve()


def test_exports_show_the_fragments_on_the_dimmed_picture(placed):
    for kind in ("png", "tiff", "svg", "dxf", "ora", "pdf", "csv"):
        assert "Wrote" in run(placed, "export", "--format", kind)
    exports = placed / "exports"
    pixels = cv2.imread(str(exports / "wall-001.png"), cv2.IMREAD_UNCHANGED)
    assert (pixels[..., 3] == 255).mean() > 0.8 and 0.1 < (pixels[..., :3].max(axis=2) > 140).mean() < 0.6
    assert "data:image/jpeg" in (exports / "wall-001.svg").read_text("utf-8")
    assert "data/picture.png" in zipfile.ZipFile(exports / "wall-001.ora").namelist()
    assert (exports / "places.csv").read_bytes() == (placed / "results" / "places.csv").read_bytes()


def test_what_is_no_picture_is_refused_before_the_work(placed, tmp_path):
    (tmp_path / "notes.jpg").write_text("a note")
    for name, message in (("notes.jpg", "not an image"), ("lost.jpg", "no picture")):
        with pytest.raises(ReconError, match=message):
            recon.assemble_project(placed, references=tmp_path / name)
    assert len(list((placed / "references").iterdir())) == 2
