import shutil

import numpy as np
import pytest
from typer.testing import CliRunner

from recon.actions.backup import backup
from recon.actions.correct import adding, outlines
from recon.actions.correct.inventory import set_number
from recon.actions.merge.steps import merge
from recon.cli import app
from recon.errors import ReconError
from recon.geometry.polylines import centroid
from recon.geometry.shapes import solid
from recon.geometry.transforms import rotation, translation
from recon.ingest.segment.outlines import overlap_share
from tests.actions.correct.missed import LAST, MISSED, PLACES, photograph_with_one_missed
from tests.identity.crate import Crate, at
from tests.ingest.scenes import box

BEFORE, AFTER = ["tray-01", "tray-02"], ["tray-01", "tray-02", "tray-03"]
BARE = box(60, 260, 80, 60)


@pytest.fixture
def crate(build_once, tmp_path):
    built = build_once("one missed", lambda folder: photograph_with_one_missed(Crate(folder), "tray.jpg"))
    return Crate(shutil.copytree(built, tmp_path / "site"))


def typed(points):
    return ",".join(f"{number:.1f}" for number in np.ravel(points))


def run_add(crate, *arguments):
    return CliRunner().invoke(app, ["correct", "add", *arguments, "--project", str(crate.project)])


@pytest.mark.parametrize(
    ("option", "points"),
    [("--at", centroid(MISSED)), ("--box", [MISSED.max(axis=0) + 5, MISSED.min(axis=0) - 5]), ("--outline", MISSED)],
)
def test_the_command_adds_a_fragment_once(crate, option, points):
    assert "Added tray-03." in run_add(crate, "tray", option, typed(points)).output
    assert overlap_share(solid(crate.fragments()[2].outline), solid(MISSED)) > 0.95
    run_add(crate, "tray", option, typed(points))
    assert crate.ids() == AFTER


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["tray"], "No place was given"),
        (["tray", "--at", "5"], "takes one point"),
        (["tray", "--box", "a,b,c,d"], "takes two corners"),
        (["tray", "--at", "nan,3"], "neither a tap nor a box"),
        (["tray", "--at", "9000,3"], "outside the photo"),
        (["tray", "--box", "60,260,62,300"], "too small"),
        (["tray", "--at", "260,300"], "No fragment could be traced"),
        (["tray", "--box", "200,250,320,340"], "No fragment could be traced"),
        (["tray", "--outline", "1,1,2,2,3,3"], "encloses almost nothing"),
        (["tray-01", "--at", "500,350"], "too far from tray-01"),
        (["crate", "--at", "5,5"], "crate"),
    ],
)
def test_a_place_that_means_nothing_is_refused(crate, arguments, words):
    result = run_add(crate, *arguments)
    assert isinstance(result.exception, ReconError) and words in str(result.exception)
    assert crate.ids() == BEFORE


def test_an_undone_addition_keeps_its_id_and_its_number_for_its_own_place(crate):
    receipt = adding.add(crate.project, "tray", MISSED).receipt
    set_number(crate.project, "tray-03", "INV 3")
    outlines.undo(crate.project, receipt)
    assert crate.ids() == BEFORE
    assert adding.add(crate.project, "tray", BARE).id == "tray-04"
    adding.trace(crate.project, "tray", centroid(MISSED)[None])
    assert [one.inventory for one in crate.fragments()] == ["", "", "INV 3", ""]
    forgetting = outlines.reset(crate.project, "tray")
    assert crate.ids() == BEFORE
    outlines.undo(crate.project, forgetting)
    assert crate.ids() == [*AFTER, "tray-04"]


def test_a_new_ingest_that_finds_it_makes_no_second_one_and_keeps_it_after_an_undo(crate):
    receipt = adding.add(crate.project, "tray", MISSED).receipt
    adding.add(crate.project, "tray", BARE)
    drawn = crate.fragments()[2].outline
    (crate.scans / "tray.mask.png").unlink()
    crate.ingest()
    assert crate.ids() == [*AFTER, "tray-04"] and not crate.notices()
    assert np.array_equal(crate.fragments()[2].outline, drawn)
    outlines.undo(crate.project, receipt)
    assert crate.ids() == [*AFTER, "tray-04"] and not np.array_equal(crate.fragments()[2].outline, drawn)


@pytest.mark.parametrize("retake", ["missed again", "found elsewhere", "taken away"])
def test_it_follows_to_a_retake_that_shows_it(crate, retake):
    receipt = adding.add(crate.project, "tray", MISSED).receipt
    places = {one: translation(25, 8) @ rotation(0.12) @ place for one, place in PLACES.items()}
    if retake == "found elsewhere":
        crate.photograph("again.jpg", places | {LAST: at(4, 2)}, exact=True)
        crate.ingest()
    else:
        photograph_with_one_missed(crate, "again.jpg", dict(list(places.items())[: 2 if retake == "taken away" else 3]))
    assert crate.ids() == AFTER
    assert [len(one.sightings) for one in crate.fragments()] == [2, 2, 1 if retake == "taken away" else 2]
    outlines.undo(crate.project, receipt)
    assert len(crate.ids()) == (3 if retake == "found elsewhere" else 2)


def test_a_merge_brings_their_addition_under_an_id_of_its_own_and_only_once(crate, tmp_path):
    theirs = shutil.copytree(crate.project, tmp_path / "theirs")
    assert adding.add(crate.project, "tray", BARE).id == adding.add(theirs, "tray", MISSED).id
    set_number(theirs, "tray-03", "INV 3")
    backup(theirs, saved := tmp_path / "theirs.zip", with_photos=False)
    assert merge(crate.project, saved)[0].corrections == 1
    assert {one.id: one.inventory for one in crate.fragments()[2:]} == {"tray-03": "", "tray-04": "INV 3"}
    assert not merge(crate.project, saved)[0].changed
