"""Retakes as real ones are: outlines do not repeat, frames cut, mud comes off, and files are copied or flipped."""

import shutil

import numpy as np
import pytest
from PIL import Image

from recon.actions.correct import outlines, sightings
from recon.geometry.transforms import rotation, translation
from recon.identity import marks
from recon.project import Project
from tests.identity.conftest import FIRST, IDS, JOIN, PIECES, assert_all_kept
from tests.identity.crate import Crate, Piece, at, bitten, miss, muddy, paint, piece

TURNED = translation(30, -10) @ rotation(0.07)


def counts(summary):
    return summary.arrivals.new, summary.arrivals.seen_again, summary.arrivals.uncertain


def test_a_caption_or_a_lossless_copy_adds_no_fragment(crate):
    path = crate.scans / "tray.jpg"
    Image.open(path).save(crate.scans / "copy.tif")
    path.write_bytes(path.read_bytes()[:2] + b"\xff\xfe\x00\x07US 12" + path.read_bytes()[2:])
    assert counts(crate.ingest()) == (0, 12, 0) and crate.ids() == IDS


@pytest.mark.parametrize("indexed", [False, True])
def test_badly_traced_pieces_are_known_by_their_paint_wherever_they_lie(cut_outs, monkeypatch, indexed):
    if indexed:  # as in a large collection
        monkeypatch.setattr(marks, "_EXHAUSTIVE_PAIRS", 0)
    cut_outs.photograph("again.png", {bitten(one, n): at(5 - n, 1 + n) for n, one in enumerate(PIECES)})
    assert counts(cut_outs.ingest()) == (0, 6, 0)
    assert_all_kept(cut_outs)


def test_a_badly_traced_plain_piece_is_asked_about_where_it_lay(tmp_path):
    crate, plain = Crate(tmp_path, cut_out=True), piece(7, plain=True)
    crate.photograph("a.png", FIRST | {plain: at(6)})
    crate.ingest()
    crate.photograph("b.png", {one: TURNED @ place for one, place in (FIRST | {bitten(plain): at(6)}).items()})
    assert counts(crate.ingest()) == (0, 6, 1) and crate.questions() == [("b-07", "a-07")]
    assert sightings.same(crate.project, "b-07", "a-07")[0].transform is not None


def test_small_sherds_are_known_by_their_places(tmp_path):
    crate, sherds = Crate(tmp_path, cut_out=True), [piece(seed) for seed in range(12)]
    for name, view in (("a.png", np.eye(3)), ("b.png", translation(800, 600) @ rotation(np.pi))):
        crate.photograph(name, {one: view @ at(n, n, columns=4) for n, one in enumerate(sherds)}, zoom=0.24)
        summary = crate.ingest()
    assert counts(summary) == (0, 12, 0)
    assert all(len({seen.photo for seen in one.sightings}) == 2 for one in crate.fragments())


def test_a_piece_that_seems_new_on_a_tray_laid_out_anew_is_asked_about_if_a_like_one_is_missing(tmp_path):
    crate, plain = Crate(tmp_path, cut_out=True), piece(7, plain=True)
    crate.photograph("a.png", {one: at(n) for n, one in enumerate([*PIECES[:3], plain])})
    crate.ingest()
    rough = Piece(plain.outline + np.random.default_rng(0).normal(0, 2.5, plain.outline.shape), plain.paint)
    crate.photograph("b.png", {one: at(n, 1 + n) for n, one in enumerate([rough, *PIECES[:3]])})
    assert counts(crate.ingest()) == (0, 3, 1) and crate.questions() == [("b-01", "a-04")]


@pytest.mark.parametrize("stranger", [piece(20), Piece(PIECES[2].outline, paint(21))], ids=["unlike", "same shape"])
def test_a_new_piece_where_a_missing_one_lay_is_asked_about_and_never_merged(cut_outs, stranger):
    places = {stranger if one is PIECES[2] else one: TURNED @ place for one, place in FIRST.items()}
    cut_outs.photograph("again.png", places)
    assert counts(cut_outs.ingest()) == (0, 5, 1) and cut_outs.questions() == [("again-03", "tray-03")]
    sightings.different(cut_outs.project, "again-03", "tray-03")
    assert len(cut_outs.ids()) == 7 and cut_outs.notices() == []


def test_a_new_piece_where_a_moved_one_lay_is_new(cut_outs):
    cut_outs.photograph("again.png", FIRST | {PIECES[2]: at(6), piece(20): at(2)})
    assert counts(cut_outs.ingest()) == (1, 6, 0)


def test_trays_of_other_pieces_in_the_same_cells_raise_no_question(tmp_path):
    crate = Crate(tmp_path, cut_out=True)
    for tray in range(4):
        crate.photograph(f"{tray}.png", {piece(6 * tray + cell, plain=tray > 1): at(cell) for cell in range(6)})
    assert counts(crate.ingest()) == (24, 0, 0)


def test_pieces_cut_by_the_frame_are_seen_again_and_their_whole_sightings_stay_in_use(crate):
    Image.open(crate.scans / "tray.jpg").crop((0, 0, 530, 280)).save(crate.scans / "cut.png")
    summary = crate.ingest()
    assert any("cut by the frame: cut-04, cut-05, cut-06" in line for line in summary.warnings)
    assert counts(summary) == (0, 6, 0)
    assert [one.in_use.photo for one in crate.fragments()] == ["cut"] * 3 + ["tray"] * 3


@pytest.mark.parametrize("names", [("1 muddy.png", "2 clean.png"), ("2 muddy.png", "1 clean.png")])
def test_a_washed_tray_is_seen_again_and_assembled_clean(tmp_path, names):
    crate = Crate(tmp_path, cut_out=True)
    crate.photograph(names[0], {muddy(one): place for one, place in FIRST.items()}, zoom=1.05)
    crate.photograph(names[1], {one: TURNED @ place for one, place in FIRST.items()})
    assert counts(crate.ingest()) == (6, 6, 0)
    assert {one.source for one in crate.fragments()} == {names[1]}


def test_washed_pieces_that_were_laid_out_anew_are_asked_about(tmp_path):
    crate = Crate(tmp_path, cut_out=True)
    crate.photograph("muddy.png", {muddy(one): place for one, place in FIRST.items()})
    crate.ingest()
    given = crate.number_all()
    crate.accept(*PIECES[:2], JOIN)
    crate.photograph("clean.png", {one: at(5 - n, 1 + n) for n, one in enumerate(PIECES)})
    assert counts(crate.ingest()) == (0, 0, 6)
    for pair in crate.questions():
        sightings.same(crate.project, *pair)
    assert crate.numbers() == given and miss(PIECES[1], crate.accepted()[1][0][2], JOIN) < 1


def test_a_flipped_picture_is_said_to_be_mirrored_and_not_used(cut_outs):
    Image.open(cut_outs.scans / "tray.png").transpose(Image.Transpose.FLIP_LEFT_RIGHT).save(cut_outs.scans / "flip.png")
    summary = cut_outs.ingest()
    assert counts(summary) == (0, 6, 0) and "flip.png is mirrored" in summary.warnings[-1]
    assert not any("correct use" in line or "backs" in line for line in summary.warnings)
    assert_all_kept(cut_outs)
    outlines.drop(cut_outs.project, "flip")
    assert cut_outs.notices() == []


def test_backs_and_faces_of_one_ingest_do_not_depend_on_their_names(tmp_path):
    backs = {one: place @ np.diag([-1.0, 1, 1]) for one, place in FIRST.items()}
    for backs_name, faces_name in (("1.png", "2.png"), ("2.png", "1.png")):
        crate = Crate(tmp_path, cut_out=True)
        shutil.rmtree(crate.project, ignore_errors=True)
        crate.photograph(backs_name, backs)
        crate.photograph(faces_name, FIRST)
        crate.ingest()
        assert [one.source for one in Project.open(crate.project).fragments()] == [faces_name] * 6
