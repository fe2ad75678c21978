"""Quantities and the archive."""

import csv
import hashlib
import json

import frictionless
import numpy as np
import openpyxl
import pytest
import shapely
from PIL import Image

import recon
from recon.actions.correct.cells import set_cells
from recon.actions.export import export
from recon.project.decisions import DecisionStore
from recon.render.exports.request import ExportRequest, Format
from tests.actions.register.conftest import PIECES, REGISTER, add_photo, fragments_of
from tests.identity.crate import at

AREAS_MM2 = [shapely.Polygon(one.outline).area / 4 for one in PIECES]


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_quantities_come_straight_after_ingest_with_a_total(project, run, tmp_path):
    run("correct", "inventory", REGISTER)
    run("export", "--format", "quantities", "--by", "context", "Malta", "--out", str(tmp_path / "q.csv"))
    rows = rows_of(tmp_path / "q.csv")
    assert list(rows[0]) == ["context", "Malta", "fragments", "area_mm2", "weight_g", "without_weight"]
    assert [(row["context"], row["Malta"], row["fragments"], row["weight_g"]) for row in rows] == [
        *[("US 9", "a", "1", "80.25"), ("US 9", "B", "1", ""), ("US 10", "A", "1", "1250.5")],
        ("total", "", "3", "1330.75"),
    ]
    assert float(rows[-1]["area_mm2"]) == pytest.approx(sum(AREAS_MM2[:3]), rel=0.01)
    run("export", "--format", "quantities", "--by", "context", "--by", "Malta", "--out", str(tmp_path / "r.csv"))
    assert rows_of(tmp_path / "r.csv") == rows
    grounds = recon.count_quantities(project, "ground")
    assert len(grounds) > 2 and sum(row["fragments"] for row in grounds[:-1]) == 3


def test_a_piece_without_a_scale_is_counted_and_named_and_has_no_area(project, run):
    add_photo(project, "bare.png", {PIECES[3]: at(0)}, reset_options=True)
    run("correct", "inventory", "fragment,context\na,US 1\nbare,US 2\n")
    assert "area is left out (1): bare-01" in run("export", "--format", "quantities")
    book = openpyxl.load_workbook(project / "exports" / "quantities.xlsx")
    header, scaled, bare, total = book["quantities"].values
    assert header[-1] == "without_scale" and bare == ("US 2", 1, None, 1) and total == ("total", 4, scaled[2], 1)
    assert book["without scale"]["A2"].value == "bare-01" and "by ground colour" in book


def test_joins_between_contexts_are_listed(worked, tmp_path):
    joins = recon.load_layout(worked).joins
    odd = next(join.a for join in joins if "tray" in join.a)
    set_cells(worked, [odd], "context", "US 99")
    export(worked, ExportRequest(Format.quantities, tmp_path / "q.csv"))
    listed = rows_of(tmp_path / "q-joins-between-contexts.csv")
    assert {(row["context_a"], row["context_b"], row["b"]) for row in listed} == {("US 12", "US 99", odd)}
    assert len(listed) == sum(odd in (join.a, join.b) for join in joins)


def check_package(folder):
    report = frictionless.validate(str(folder / "datapackage.json"))
    assert report.valid, report.flatten(["type", "message"])[:5]
    listed = {row["file"]: row["sha256"] for row in rows_of(folder / "files.csv")}
    files = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    del files["files.csv"], files["datapackage.json"]
    assert listed == {name: hashlib.sha256(path.read_bytes()).hexdigest() for name, path in files.items()}
    resources = json.loads((folder / "datapackage.json").read_text())["resources"]
    assert all(field["description"] for one in resources for field in one.get("schema", {}).get("fields", ()))


def test_the_archive_names_faces_and_backs_by_their_numbers_and_gives_their_scale(project, run, tmp_path):
    run("correct", "inventory", REGISTER)
    set_cells(project, ["a-02"], "inventory", "2026:1")
    set_cells(project, ["a-02"], "=2026", 'say "ώχρα";\nthen stop')
    recon.export_archive(project, folder := tmp_path / "archive")
    check_package(folder)
    names = [row["file"].removeprefix("images/") for row in rows_of(folder / "images.csv")]
    assert names == ["2026_1.png", "2026_1-back.png", "2026_1_2.png", "photo_CON.png"]
    with Image.open(folder / "images/2026_1.png") as image:
        assert image.info["dpi"][0] == pytest.approx(2 * 25.4, rel=0.001)
        bar = np.asarray(image)[-10].max(axis=1, where=[True, True, True, False], initial=0) == 0
        assert np.diff(np.flatnonzero(np.diff(bar))[:2]) == 2 * 20
    outline = [(row["x_mm"], row["y_mm"]) for row in rows_of(folder / "outlines.csv") if row["file"].endswith("1.png")]
    assert shapely.Polygon(np.float64(outline)).area == pytest.approx(AREAS_MM2[0], rel=0.02)

    recon.export_archive(project, folder)
    (folder / "mine.txt").write_text("keep")
    with pytest.raises(recon.ReconError, match="files of your own"):
        recon.export_archive(project, folder)
    (folder / "mine.txt").unlink()
    (folder / "images/2026_1.png").write_bytes(b"other")
    assert not frictionless.validate(str(folder / "datapackage.json")).valid


def test_the_archive_has_every_join_and_decision(worked, tmp_path):
    recon.export_archive(worked, folder := tmp_path / "archive")
    check_package(folder)
    assert [(row["kind"], row["author"], row["date"], row["note"]) for row in rows_of(folder / "decisions.csv")] == [
        (one.kind, one.author, one.time, one.note) for one in DecisionStore(worked).all()
    ]
    assert len(rows_of(folder / "joins.csv")) == len(recon.load_layout(worked).joins) > 0
    assert [row["fragment"] for row in rows_of(folder / "register.csv")] == list(fragments_of(worked))
