"""Made this folder. It runs only in a checkout of 22e347b: `python PATH/make.py NEW_FOLDER`, from its root."""

import json
import runpy
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np

sys.path.insert(0, ".")

from recon.actions.assemble.options import AssembleOptions, Within
from recon.actions.assemble.steps import assemble
from recon.actions.backup import backup
from recon.actions.correct import outlines, sightings
from recon.actions.correct.inventory import import_inventory
from recon.actions.decide.ledger import Ledger
from recon.geometry.transforms import apply, rotation, translation
from recon.project import Project
from recon.project.references import read_reference
from recon.simulate.dataset import Recipe, write_set
from recon.simulate.trays import Setup
from recon.simulate.wear import LEVELS
from tests.identity.crate import TURNED_OVER, Crate, Piece, at, broken, centred, paint, piece

HERE, SITE = Path(__file__).parent, Path(sys.argv[1])
read_work = runpy.run_path(str(HERE.parent / "readings.py"))["read_work"]


def photograph(crate):
    """A small wall on one tray, and odd pieces that are photographed again, turned over and glued."""
    wall = Recipe(5, LEVELS["fresh"], seed=2, size=130, px_per_mm=2, setup=Setup(thickness=0), old_photo=True)
    write_set(SITE, wall)
    tray = cv2.imread(str(crate.scans / "tray_001.jpg"))
    outlines_ = np.vstack([one["outline"] for one in json.loads((SITE / "truth.json").read_text())["fragments"]])
    right, bottom = outlines_.max(axis=0).astype(int) + 40
    cv2.imwrite(str(crate.scans / "tray_001.jpg"), tray[:bottom, :right], [cv2.IMWRITE_JPEG_QUALITY, 80])
    (whole, parts), twins = broken(1, 2), [Piece(piece(1).outline, paint(1, plain=True)) for _ in range(2)]
    crate.photograph("halves.jpg", {one: translation(130 + 250 * n, 180) @ centred(one) for n, one in enumerate(parts)})
    crate.photograph("odd.jpg", {one: at(cell) for cell, one in enumerate([piece(2), piece(3), piece(4), *twins])})
    crate.ingest(px_per_mm=2)
    crate.photograph("odd.jpg", {piece(2): at(1, 1), piece(3): at(0) @ TURNED_OVER, twins[0]: at(5, 1)})
    crate.photograph("glued.jpg", {whole: translation(250, 190) @ rotation(2)})
    apart = {one: translation(250, 190) @ translation(*-0.03 * centred(one)[:2, 2]) for one in parts}
    crate.photograph("fitted.jpg", apart, exact=True)
    crate.ingest()


def correct(folder):
    outline = {one.id: one.outline for one in Project.open(folder).photo("odd").objects}
    middle = outline["odd-03"].mean(axis=0)
    outlines.split(folder, "odd-03", middle + np.array([[0, -90], [5, 90]]))
    outlines.drop(folder, "odd-03b")
    outlines.drop(folder, "odd-05")
    outlines.restore(folder, "odd-05")
    middle = outline["odd-04"].mean(axis=0)
    outlines.redraw(folder, "odd-04", middle + 0.98 * (outline["odd-04"] - middle))
    sightings.same(folder, "odd-01", "odd_v2-02")
    sightings.back(folder, "odd_v2-01", "odd-02")
    sightings.different(folder, "odd-04", "odd-05")
    sightings.use(folder, "odd-01")
    sightings.use(folder, "halves")
    sightings.loose(folder, ["odd-02"])
    sightings.use(folder, "odd_v2-02")
    sightings.undo(folder, [])
    rows = [
        f"{one.id},P {number},US {12 if 'tray' in one.id else 7},{'wall' if 'tray' in one.id else 'odd'},ώχρα {number}"
        for number, one in enumerate(Project.open(folder).fragments(), 1)
    ]
    (SITE / "register.csv").write_text("\n".join(["fragment,inventory,context,lot,note", *rows]), "utf-8")
    import_inventory(folder, SITE / "register.csv")


def align(folder):
    truth = json.loads((SITE / "truth.json").read_text())["fragments"]
    wall = np.vstack([apply(np.array(one["transform"]), np.array(one["outline"])) for one in truth])
    (left, top), (right, bottom) = wall.min(axis=0), wall.max(axis=0)
    to_picture = np.array(truth[0]["on_reference"]) @ np.linalg.inv(truth[0]["transform"])
    corners = apply(to_picture, np.array([[left, top], [right, top], [right, bottom], [left, bottom]]))
    size = [round((right - left) / 2, 1), round((bottom - top) / 2, 1)]
    picture = read_reference(folder, AssembleOptions.recalled(folder).references[0].name)
    replace(picture, corners=corners.round(1).tolist(), size=size).save(folder)


def decide(folder):
    ledger = Ledger.open(folder, "Ada")
    joins = [one for one in ledger.layout.joins if "tray" in one.a]
    ledger.answer("maybe", joins[0].a, joins[0].b)
    ledger.answer("accept", joins[0].a, joins[0].b, "très sûr")
    ledger.answer("maybe", joins[1].a, joins[1].b)
    wrong = next(one for one in ledger.layout.suggestions if not one.joined and "odd-04" in (one.a, one.b))
    ledger.answer("reject", wrong.a, wrong.b, transform=wrong.transform)
    ledger.accept_glued(ledger.glued_offers()[0])
    ledger.exclude("odd-03a", "modern")
    ledger.edge("odd-01", "top")
    ledger.never("odd-01", "odd-02")
    ledger.together(["odd-01", "odd-05"])
    ledger.up(joins[0].a, "right")
    ledger.place(joins[0].a, True)
    elsewhere = next(one for one in ledger.layout.places if one.fragment == joins[0].b and one.chosen)
    ledger.place(joins[0].b, False, place=replace(elsewhere, transform=translation(60, 0) @ elsewhere.transform))
    ledger.exclude(joins[0].b)
    ledger.undo()


def keep(folder):
    """Less what `recon assemble` makes again."""
    shutil.rmtree(HERE / "project", ignore_errors=True)
    made = ("cutouts", "previews", "overlays", "results", "matches.sqlite", "project.lock")
    shutil.copytree(folder, HERE / "project", ignore=shutil.ignore_patterns(*made))
    (HERE / "project" / "results").mkdir()
    for name in ("layout.json", "joins.csv"):
        shutil.copy(folder / "results" / name, HERE / "project" / "results")
    shutil.copy(backup(folder, SITE / "backup.zip", with_photos=False).path, HERE)
    (HERE / "work.json").write_text(json.dumps(read_work(folder), ensure_ascii=False) + "\n", "utf-8")
    Project.open(shutil.copytree("tests/project/format-1", SITE / "format-1"))
    shutil.copy(SITE / "format-1" / "backups" / "format-1.zip", HERE)


crate = Crate(SITE)
photograph(crate)
correct(crate.project)
(SITE / "rules.lp").write_text(":- joined(A,B), context(A,C), context(B,D), C != D.\n")
options = AssembleOptions(0.85, rules=SITE / "rules.lp", exhaustive=True, within=Within.lot, jobs=1)
options = replace(options, references=(SITE / "reference.jpg",))
assemble(crate.project, options)
align(crate.project)
assemble(crate.project, options)
decide(crate.project)
assemble(crate.project, options)
keep(crate.project)
