"""A sheet of answers is read only for the pictures that it was written on."""

import csv
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest

from recon.actions.correct import outlines
from recon.actions.decide.importing import import_table
from recon.actions.decide.ledger import Ledger
from recon.actions.ingest.steps import ingest
from recon.errors import ReconError
from recon.geometry.transforms import translation
from recon.project import Project
from recon.render.positions import position_cell
from tests.identity.crate import Crate, at, piece
from tests.project.releases import FORMAT_4


def write_sheet(path, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("decision", "a", "b", "position"), *rows])
    return path


@pytest.fixture(scope="module")
def namesakes(build_once):
    """Projects whose one photo is IMG_0001.jpg: `one`, `other` of other pieces in the same spots, and `same`."""

    def fill(folder):
        for name, first in (("one", 0), ("other", 2)):
            crate = Crate(folder / name)
            crate.photograph("IMG_0001.jpg", {piece(first + cell): at(cell) for cell in range(2)})
            crate.ingest()
        ingest([folder / "one" / "scans"], folder / "same" / "project")

    return build_once("namesakes", fill)


@pytest.mark.parametrize("answer", ["accept", "reject", "never"])
@pytest.mark.parametrize("release", ["today", "22e347b"])
def test_strangers_are_refused_and_the_same_photos_are_not(namesakes, tmp_path, release, answer):
    site = shutil.copytree(namesakes, tmp_path / "site")
    a, b = Project.open(site / "one" / "project").fragments()
    gap = a.outline[a.outline[:, 0].argmax()] - b.outline[b.outline[:, 0].argmin()]
    cell = position_cell(a, b, translation(*gap))
    assert " on " in cell
    sheet = write_sheet(
        tmp_path / "answers.csv", [(answer, a.id, b.id, cell if release == "today" else cell.split(" on ")[0])]
    )
    stranger = Ledger.open(site / "other" / "project")
    assert {a.id, b.id} == stranger.fragments.keys()
    with pytest.raises(ReconError, match=r"was made on (an)?other"):
        import_table(stranger, sheet)
    assert stranger.store.all() == []
    assert len(import_table(Ledger.open(site / "same" / "project"), sheet).changes) == 1


def released_rows():
    text = (FORMAT_4 / "project" / "results" / "joins.csv").read_text("utf-8-sig")
    return [(row["a"], row["b"], row["position"]) for row in csv.DictReader(text.splitlines())]


@pytest.mark.parametrize("since", ["nothing", "no layout", "redrawn", "traced again"])
def test_a_sheet_of_22e347b_still_imports(worked, tmp_path, since):
    rows, tray = released_rows(), Project.open(worked).photo("tray_001").objects
    tighter = {one.id: one.outline + 0.08 * (one.outline.mean(axis=0) - one.outline) for one in tray}
    if since in ("no layout", "redrawn"):
        (worked / "results" / "layout.json").unlink()
    for name, outline in tighter.items():
        if since == "redrawn":
            outlines.redraw(worked, name, outline)
        elif since == "traced again":
            with closing(sqlite3.connect(worked / "project.sqlite", isolation_level=None)) as database:
                database.execute("UPDATE objects SET outline = ? WHERE id = ?", [np.float64(outline).tobytes(), name])
                database.execute("UPDATE photos SET found = '[]' WHERE key = 'tray_001'")
    done = import_table(Ledger.open(worked), write_sheet(tmp_path / "old.csv", [("maybe", *row) for row in rows]))
    assert len(rows) > 10 and len(done.changes) + done.repeats >= len(rows) - 3  # three have a later answer


def test_each_row_of_22e347b_is_refused_for_other_pieces_of_the_same_tray(worked, tmp_path):
    ledger, names = Ledger.open(worked), [f"tray_001-0{number}" for number in range(1, 6)]
    other = dict(zip(names, np.roll(names, 1), strict=True))
    for a, b, cell in (row for row in released_rows() if row[0] in other):
        row = ("accept", other[a], other[b], " ".join(other.get(word, word) for word in cell.split()))
        with pytest.raises(ReconError, match="made on other pieces"):
            import_table(ledger, write_sheet(tmp_path / "old.csv", [row]))
