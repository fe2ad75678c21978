import numpy as np
import pytest

from recon.actions.correct import sightings
from recon.actions.correct.inventory import import_inventory
from recon.actions.decide.ledger import Ledger
from recon.errors import ReconError
from recon.project.decisions import load_constraints
from tests.identity.conftest import FIRST, IDS, JOIN, PIECES
from tests.identity.crate import Crate, at, halves, miss, piece
from tests.identity.test_glued import run

LEFT, RIGHT = halves(PIECES[0])


def break_the_first(crate, with_the_tray=False):
    others = {one: FIRST[one] for one in PIECES[1:] if with_the_tray}
    crate.photograph("broken.png", others | {LEFT: at(6, 1), RIGHT: at(7, 4)})
    return crate.ingest()


@pytest.mark.parametrize("with_the_tray", [False, True])
def test_the_halves_are_pinned_and_the_one_at_the_seam_takes_over_the_join(cut_outs, with_the_tray):
    (cut_outs.project.parent / "finds.csv").write_text("fragment,context\ntray-01,US 7\n")
    import_inventory(cut_outs.project, cut_outs.project.parent / "finds.csv")
    summary = break_the_first(cut_outs, with_the_tray)
    assert (summary.arrivals.new, summary.arrivals.uncertain) == (0, 2)
    assert "Did it break?" in summary.warnings[-1] and "recon correct broke tray-01" in summary.warnings[-1]
    run(cut_outs, "correct", "broke", "INV 1")
    assert set(cut_outs.numbers()) == {LEFT, RIGHT, *PIECES[1:]}
    ((a, b, join),), ((*pinned, pin),) = cut_outs.accepted().values()
    assert (a, b) == (RIGHT, PIECES[1]) and miss(b, join, JOIN) < 1.5
    assert set(pinned) == {LEFT, RIGHT} and miss(pinned[1], pin, np.eye(3)) < 1.5
    assert [one.context for one in cut_outs.fragments()[:2]] == ["US 7"] * 2
    (notice,) = cut_outs.notices()
    assert notice.kind == "number of a whole"
    run(cut_outs, "correct", "number", *notice.remedies[0].arguments)
    assert cut_outs.notices() == [] and Ledger.open(cut_outs.project).find("INV 1").id == notice.sightings[0]


def test_undo_takes_back_the_break_with_its_pin_and_can_itself_be_undone(cut_outs):
    break_the_first(cut_outs)
    before = list(map(str, cut_outs.notices()))
    numbers = [one.number for one in sightings.broke(cut_outs.project, "tray-01")]
    sightings.undo(cut_outs.project, numbers[:1])
    assert list(map(str, cut_outs.notices())) == before and cut_outs.accepted() == {}
    sightings.reinstate(cut_outs.project, numbers)
    assert len(cut_outs.accepted()) == 2


def test_both_halves_of_an_excluded_fragment_are_excluded(cut_outs):
    cut_outs.photograph("broken.png", {part: at(cell) for cell, part in enumerate(halves(PIECES[3]))})
    cut_outs.ingest()
    sightings.broke(cut_outs.project, "INV 4")
    constraints = load_constraints(cut_outs.project)
    assert {one.fragment for one in constraints.excluded} == {"broken-01", "broken-02"}
    assert [pair.decision for pair in constraints.accepted] == [1]


def test_pieces_that_only_touched_are_not_joined(cut_outs):
    break_the_first(cut_outs)
    run(cut_outs, "correct", "broke", "tray-01", "--no-join")
    assert cut_outs.ids() == ["broken-01", "broken-02", *IDS[1:]] and cut_outs.accepted() == {}
    assert [one.kind for one in cut_outs.notices()] == ["lapsed decision", "number of a whole"]


def test_a_lone_half_is_asked_about_and_its_fellow_may_come_later(cut_outs):
    cut_outs.photograph("left.png", {LEFT: at(0, 2)})
    assert cut_outs.ingest().arrivals.uncertain == 1 and cut_outs.questions() == [("left-01", "tray-01")]
    sightings.broke(cut_outs.project, "tray-01")
    assert cut_outs.ids() == ["left-01", *IDS[1:]]
    cut_outs.photograph("right.png", {RIGHT: at(0, 5)})
    assert cut_outs.ingest().arrivals.uncertain == 1
    sightings.broke(cut_outs.project, "tray-01")
    assert [set(pairs[0][:2]) for pairs in cut_outs.accepted().values()] == [{RIGHT, PIECES[1]}, {LEFT, RIGHT}]


def test_the_halves_of_a_plain_piece_are_placed_by_their_corners(tmp_path):
    crate, whole = Crate(tmp_path, cut_out=True), piece(2, plain=True)
    crate.photograph("a.png", {whole: at(0)})
    crate.ingest()
    crate.photograph("b.png", {part: at(cell, 1 + cell) for cell, part in enumerate(halves(whole))})
    assert crate.ingest().arrivals.uncertain == 2
    sightings.broke(crate.project, "a-01", ["b-01", "b-02"])
    (((_, b, pin),),) = crate.accepted().values()
    assert miss(b, pin, np.eye(3)) < 2.5


def test_what_cannot_have_broken_so_is_refused(cut_outs):
    break_the_first(cut_outs)
    sightings.broke(cut_outs.project, "tray-01")
    for whole, parts, why in [
        ("tray-02", [], "No parts of INV 2"),
        ("tray-02", ["tray-03"], "both lie in the photo"),
        ("broken-01", ["tray-01"], "is itself a part"),
    ]:
        with pytest.raises(ReconError, match=why):
            sightings.broke(cut_outs.project, whole, parts)
