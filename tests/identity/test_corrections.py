"""Corrections across several photos of the same fragments, and taking them back."""

import json
from dataclasses import replace

import numpy as np
import pytest

from recon.actions.correct import outlines, sightings
from recon.actions.correct.inventory import set_number
from recon.core.photo import Correction
from recon.errors import ReconError
from recon.geometry.transforms import apply
from recon.project import Project
from tests.identity.conftest import FIRST, PIECES, assert_all_kept
from tests.identity.crate import TURNED_OVER, at, bitten, halves, muddy

DOWN, ACROSS = np.array([[0, -90], [5, 90]]), np.array([[-90, 0], [90, 5]])
MOVED = {one: at(5 - cell, 2 + cell) for cell, one in enumerate(PIECES)}


def on(one, points):
    return apply(FIRST[one], points)


def areas(crate):
    return {fragment.id: fragment.area_mm2 for fragment in crate.fragments()}


def correct_three(crate):
    yield outlines.drop(crate.project, "INV 6")
    yield outlines.split(crate.project, "tray-01", on(PIECES[0], DOWN))
    yield outlines.redraw(crate.project, "tray-05", on(PIECES[4], 0.8 * PIECES[4].outline))


def test_corrections_are_made_again_though_the_retake_is_traced_otherwise(cut_outs):
    list(correct_three(cut_outs))
    before = areas(cut_outs)
    cut_outs.photograph("again.png", {bitten(one, 3) if n > 3 else one: MOVED[one] for n, one in enumerate(PIECES)})
    assert cut_outs.ingest().arrivals.new == 0
    assert areas(cut_outs) == pytest.approx(before, rel=0.03)
    assert {fragment.in_use.photo for fragment in cut_outs.fragments()} == {"again"}


def test_a_split_is_not_made_again_where_the_pieces_now_lie_apart(cut_outs):
    outlines.split(cut_outs.project, "tray-03", on(PIECES[2], DOWN * (0, 1)))
    before = cut_outs.ids()
    cut_outs.photograph("apart.png", {part: at(cell, cell) for cell, part in enumerate(halves(PIECES[2]))})
    assert cut_outs.ingest().arrivals.seen_again == 2 and cut_outs.ids() == before


def test_a_drop_that_could_not_be_made_again_is_named(cut_outs):
    outlines.drop(cut_outs.project, "INV 6")
    cut_outs.photograph("again.png", {muddy(PIECES[5]): at(0, 1)})
    assert cut_outs.ingest().arrivals.uncertain == 1
    sightings.same(cut_outs.project, "again-01", "tray-06")
    (notice,) = cut_outs.notices()
    assert notice.kind == "dropped and back"
    outlines.drop(cut_outs.project, *notice.remedies[0].arguments)
    assert len(cut_outs.ids()) == 5


def test_undo_after_a_retake_leaves_all_as_before_the_corrections(cut_outs):
    before, receipts = areas(cut_outs), json.dumps(list(correct_three(cut_outs)))
    cut_outs.photograph("again.png", MOVED)
    cut_outs.ingest()
    for receipt in reversed(json.loads(receipts)):
        outlines.undo(cut_outs.project, receipt)
    assert areas(cut_outs) == pytest.approx(before, rel=0.01) and cut_outs.notices() == []
    assert_all_kept(cut_outs)


def test_so_does_putting_back_the_lists_that_a_page_has_kept(cut_outs):
    def listed():
        stored = outlines.corrections_of(Project.open(cut_outs.project)).get("tray", [])
        return {"tray": [Correction(one.kind, one.object_id, one.points) for one in stored]}

    lists = [listed(), *(listed() for _ in correct_three(cut_outs))]
    cut_outs.photograph("again.png", MOVED)
    cut_outs.ingest()
    for former in reversed(lists[:-1]):
        outlines.set_corrections(cut_outs.project, former)
    assert outlines.corrections_of(Project.open(cut_outs.project)) == {}
    assert_all_kept(cut_outs)


def test_undoing_a_redrawn_outline_goes_back_to_the_sighting_that_was_in_use(cut_outs):
    cut_outs.photograph("again.png", MOVED)
    cut_outs.ingest()
    receipt = outlines.redraw(cut_outs.project, "tray-05", on(PIECES[4], 0.8 * PIECES[4].outline))
    assert cut_outs.fragments()[4].in_use.photo == "tray"
    later = outlines.drop(cut_outs.project, "tray-05")
    with pytest.raises(ReconError, match="corrected again since"):
        outlines.undo(cut_outs.project, receipt)
    outlines.undo(cut_outs.project, later)
    outlines.undo(cut_outs.project, receipt)
    assert cut_outs.fragments()[4].in_use.photo == "again"


def test_forgetting_a_photos_corrections_forgets_their_copies_and_can_be_undone(cut_outs):
    plain = areas(cut_outs)
    list(correct_three(cut_outs))
    corrected = areas(cut_outs)
    cut_outs.photograph("second.png", MOVED)
    cut_outs.ingest()
    receipt = outlines.reset(cut_outs.project, "tray")
    assert outlines.corrections_of(Project.open(cut_outs.project)) == {}
    assert areas(cut_outs) == pytest.approx(plain, rel=0.01)
    cut_outs.photograph("third.png", FIRST, shift=7)
    cut_outs.ingest()
    outlines.undo(cut_outs.project, receipt)
    assert areas(cut_outs) == pytest.approx(corrected, rel=0.03)


def test_one_undo_takes_back_all_that_naming_the_face_did(cut_outs):
    cut_outs.photograph("backs.png", {one: place @ TURNED_OVER for one, place in FIRST.items()})
    cut_outs.ingest()
    sightings.use(cut_outs.project, "backs")
    assert {one.source for one in cut_outs.fragments()} == {"backs.png"}
    sightings.undo(cut_outs.project, [])
    assert_all_kept(cut_outs)


def test_the_number_of_an_undone_part_is_not_given_to_another(cut_outs):
    def split(line):
        return outlines.split(cut_outs.project, "tray-03", on(PIECES[2], line))

    receipt = split(DOWN)
    set_number(cut_outs.project, "tray-03a", "P 9")
    outlines.undo(cut_outs.project, receipt)
    receipt = split(ACROSS)
    assert "P 9" not in [one.inventory for one in cut_outs.fragments()]
    (asked,) = (one for one in cut_outs.notices() if "P 9" in one.text)
    assert asked.sightings == ("tray-03c", "tray-03d") and "keeps it?" in asked.text
    outlines.undo(cut_outs.project, receipt)
    split(DOWN)
    assert [one.id for one in cut_outs.fragments() if one.inventory == "P 9"] == ["tray-03a"]


def test_no_notice_has_a_command_in_its_text(cut_outs):
    list(correct_three(cut_outs))
    found = cut_outs.notices()
    assert {one.kind for one in found} == {"lapsed decision", "number of a whole", "number on nothing"}
    assert all(one.remedies and "recon" not in str(replace(one, remedies=())) for one in found)
    assert any('`recon correct number tray-01a "INV 1"`' in str(one) for one in found)
