import numpy as np
import pytest
from PIL import Image

from recon.actions.correct import outlines, sightings
from recon.actions.correct.inventory import import_inventory, set_number
from recon.actions.ingest.options import IngestOptions
from recon.actions.ingest.steps import ingest
from recon.actions.upkeep.notices import notices
from recon.geometry.transforms import apply, rotation, translation
from recon.project import Project
from recon.project.decisions import load_constraints
from tests.identity.conftest import FIRST, IDS, JOIN, PIECES, assert_all_kept
from tests.identity.crate import TURNED_OVER, Crate, Piece, at, miss, paint, piece

RETAKES = {
    "moved": ({one: at(5 - cell) for cell, one in enumerate(PIECES)}, {}),
    "turned": ({one: at(cell, 1.0 + cell) for cell, one in enumerate(PIECES)}, {}),
    "one turned": (FIRST | {PIECES[1]: at(1, np.pi)}, {}),
    "shifted": (FIRST, {"shift": 15}),
    "nearer and darker": ({one: at(cell, -cell) for cell, one in enumerate(PIECES)}, {"zoom": 1.4, "gain": 0.75}),
}


@pytest.mark.parametrize("retake", RETAKES)
def test_a_retake_over_the_old_file_keeps_everything(crate, retake):
    area = crate.fragments()[0].area_mm2
    crate.photograph("tray.jpg", RETAKES[retake][0], **RETAKES[retake][1])
    summary = crate.ingest()
    assert (summary.arrivals.seen_again, summary.arrivals.new, summary.fragments) == (6, 0, 6)
    assert {fragment.in_use.photo for fragment in crate.fragments()} == {"tray_v2"}
    assert crate.fragments()[0].area_mm2 == pytest.approx(area, rel=0.03)
    assert_all_kept(crate)


def test_a_retake_under_a_new_name_counts_once_and_the_user_can_choose(crate):
    crate.photograph("again.jpg", RETAKES["turned"][0])
    crate.ingest()
    assert_all_kept(crate)
    assert crate.fragments()[0].source == "again.jpg"
    sightings.use(crate.project, "tray-01")
    assert [fragment.source for fragment in crate.fragments()[:2]] == ["tray.jpg", "again.jpg"]
    assert_all_kept(crate)
    sightings.undo(crate.project, [])
    assert crate.fragments()[0].source == "again.jpg"


def test_two_files_of_one_shot_count_once_even_of_lookalikes(tmp_path):
    crate, outline = Crate(tmp_path), piece(1).outline
    twins = {Piece(outline, paint(1, plain=True)): at(cell, 2 * cell) for cell in range(2)}
    picture = Image.open(crate.photograph("shot.jpg", twins))
    picture.resize((picture.width * 5 // 4, picture.height * 5 // 4)).save(crate.scans / "shot.tif")
    assert crate.ingest().fragments == 2


def test_another_tray_under_an_old_name_deletes_nothing(crate):
    crate.photograph("tray.jpg", {piece(seed): at(seed - 10) for seed in (10, 11)})
    summary = crate.ingest()
    assert summary.arrivals.new == 2 and any("no longer shows tray-01, tray-02" in line for line in summary.warnings)
    assert crate.ids() == [*IDS, "tray_v2-01", "tray_v2-02"]
    assert len(list((crate.project / "originals").iterdir())) == 2
    assert [fragment.inventory for fragment in crate.fragments()[5:]] == ["INV 6", "", ""]
    assert list(crate.accepted()) == [1]


def test_a_stranger_in_a_fragments_own_file_inherits_nothing(tmp_path):
    crate = Crate(tmp_path, cut_out=True)
    for name, one in zip("ab", PIECES, strict=False):
        crate.photograph(f"{name}.png", {one: at(0)})
    crate.ingest()
    given = crate.number_all()
    crate.accept(*PIECES[:2], JOIN)
    crate.photograph("a.png", {PIECES[2]: at(0)})
    crate.ingest()
    assert crate.numbers() == given | {PIECES[2]: ""} and crate.accepted()[1][0][:2] == tuple(PIECES[:2])


def test_what_a_retake_leaves_out_stays_and_is_named(crate):
    crate.photograph("again.jpg", {one: FIRST[one] for one in PIECES[1:]}, shift=9)
    assert any("again.jpg no longer shows tray-01." in line for line in crate.ingest().warnings)
    assert_all_kept(crate)


@pytest.mark.parametrize("named", [False, True])
def test_backs_are_no_second_wall(crate, named):
    backs = {one: at(5 - cell, cell) @ TURNED_OVER for cell, one in enumerate(PIECES[: 2 if named else 6])}
    path = crate.photograph("backs/1.jpg", backs | ({piece(20): at(0) @ TURNED_OVER} if named else {}))
    summary = ingest([crate.scans], crate.project, IngestOptions(backs=[path.parent] * named))
    assert summary.arrivals.backs == len(backs) + named
    assert [sum(seen.back for seen in one.sightings) for one in crate.fragments()] == [one in backs for one in PIECES]
    assert any("No face is known" in line for line in summary.warnings) == named
    assert_all_kept(crate)


def test_faces_that_come_after_their_backs_take_over(tmp_path):
    crate = Crate(tmp_path)
    crate.photograph("1 backs.jpg", {one: place @ TURNED_OVER for one, place in FIRST.items()})
    crate.photograph("2 faces.jpg", FIRST)
    crate.ingest()
    assert [fragment.source for fragment in crate.fragments()] == ["2 faces.jpg"] * 6


def test_lookalikes_are_asked_about_and_an_answer_can_be_undone(tmp_path):
    crate, outline = Crate(tmp_path), piece(1).outline
    twins = [Piece(outline, paint(1, plain=True)) for _ in range(2)]
    crate.photograph("a.jpg", {twins[0]: at(0), twins[1]: at(1, 2)})
    crate.photograph("b.jpg", {twins[0]: at(4, 1)})
    summary = crate.ingest()
    assert (summary.fragments, summary.arrivals.uncertain) == (3, 1) and "b-01" in summary.warnings[-1]
    set_number(crate.project, "b-01", "7")
    sightings.same(crate.project, "7", "a-01")
    assert [(one.id, one.inventory) for one in crate.fragments()] == [("a-01", "7"), ("a-02", "")]
    assert notices(Project.open(crate.project)) == []
    sightings.undo(crate.project, [])
    assert crate.ids() == ["a-01", "a-02", "b-01"]


def test_one_border_on_other_outlines_is_other_fragments(tmp_path):
    crate = Crate(tmp_path)
    for seed in (1, 2):
        crate.photograph(f"{seed}.jpg", {Piece(piece(seed).outline, paint(3)): at(0)})
    assert crate.ingest().arrivals.new == 2


def test_parting_two_sightings_sends_each_decision_back_with_its_own(crate):
    crate.photograph("again.jpg", FIRST, shift=9)
    crate.ingest()
    crate.accept(PIECES[0], PIECES[2], JOIN)
    sightings.different(crate.project, "again-01", "INV 1")
    assert [pair.a for pair in load_constraints(crate.project).accepted] == ["tray-01", "again-01"]
    crate.ingest(px_per_mm=3)
    assert len(crate.ids()) == 7


def test_corrections_follow_to_a_retake_that_needs_them(crate):
    outlines.split(crate.project, "tray-03", apply(FIRST[PIECES[2]], [[0, -90], [5, 90]]))
    outlines.redraw(crate.project, "tray-05", apply(FIRST[PIECES[4]], 0.8 * PIECES[4].outline))
    outlines.drop(crate.project, "INV 6")
    before = {fragment.id: fragment.area_mm2 for fragment in crate.fragments()}
    crate.photograph("tray.jpg", {one: at(5 - cell, np.pi) for cell, one in enumerate(PIECES)})
    crate.ingest()
    assert {fragment.id: fragment.area_mm2 for fragment in crate.fragments()} == pytest.approx(before, rel=0.03)
    assert {fragment.in_use.photo for fragment in crate.fragments()} == {"tray_v2"}


def test_corrected_fragments_keep_their_ids_when_they_are_then_found_rightly(tmp_path):
    crate = Crate(tmp_path)
    places = {PIECES[0]: at(0), PIECES[1]: translation(-45, 0) @ at(1), PIECES[2]: at(5)}
    mask = crate.photograph("tray.png", places, exact=True).with_suffix(".mask.png")
    right = np.array(Image.open(mask))
    wrong = right.copy()
    wrong[90:115, 100:230], wrong[:, 445:] = 255, 0
    Image.fromarray(wrong).save(mask)
    crate.ingest()
    outlines.split(crate.project, "tray-01", np.array([[165, 0], [165, 200]]))
    outlines.redraw(crate.project, "tray-02", apply(places[PIECES[2]], PIECES[2].outline))
    given = crate.number_all()
    crate.accept(PIECES[0], PIECES[2], JOIN)
    Image.fromarray(right).save(mask)
    assert crate.ingest().warnings == ()
    assert crate.ids() == ["tray-01a", "tray-01b", "tray-02"] and crate.numbers() == given
    assert miss(PIECES[2], crate.accepted()[1][0][2], JOIN) < 0.01


def test_the_halves_of_a_split_keep_the_context_and_the_user_is_asked_about_the_rest(crate):
    (crate.scans.parent / "finds.csv").write_text("fragment,context\ntray.jpg,US 7\n")
    import_inventory(crate.project, crate.scans.parent / "finds.csv")
    outlines.split(crate.project, "INV 1", apply(FIRST[PIECES[0]], [[0, -90], [5, 90]]))
    assert [(one.context, one.inventory) for one in crate.fragments()[:2]] == [("US 7", "")] * 2
    decision, number = notices(Project.open(crate.project))
    assert "Decision 1" in decision and "split into tray-01a, tray-01b" in decision and "INV 1" in number
    set_number(crate.project, "tray-01b", "INV 1")
    assert notices(Project.open(crate.project)) == [decision]


def test_a_dropped_photo_lends_its_numbers_to_a_better_one(crate):
    outlines.drop(crate.project, "tray")
    assert crate.ids() == []
    crate.photograph("better.jpg", RETAKES["turned"][0])
    crate.ingest()
    assert_all_kept(crate)


def test_fifty_fragments_shuffled_twice_are_still_fifty(tmp_path):
    crate, rng, pieces = (
        Crate(tmp_path, cut_out=True),
        np.random.default_rng(0),
        [piece(seed, seed % 5 == 2) for seed in range(50)],
    )

    def shuffle(names):
        for name, some in zip(names, np.array_split(rng.permutation(50), len(names)), strict=True):
            places = {pieces[n]: at(cell, rng.uniform(0, 7), columns=5) for cell, n in enumerate(some)}
            crate.photograph(name, places, gain=rng.uniform(0.85, 1.05))
        return crate.ingest(px_per_mm=2)

    shuffle(["1.png", "2.png", "3.png"])
    given, joins = crate.number_all(), {}
    for n in range(0, 20, 2):
        wanted = rotation(n) @ JOIN
        joins[crate.accept(pieces[n], pieces[n + 1], wanted)] = wanted
    for names in (["1.png", "2.png", "3.png"], ["x.png", "y.png"]):
        assert shuffle(names).arrivals.seen_again == 50
        assert len(crate.ids()) == 50 and crate.numbers() == given
        held = crate.accepted()
        assert held.keys() == joins.keys() and all(miss(*held[n][0][1:], joins[n]) < 1.5 for n in joins)
