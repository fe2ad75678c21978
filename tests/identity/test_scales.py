import csv
import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from recon.actions.ingest.options import IngestOptions
from recon.actions.ingest.steps import ingest
from recon.geometry.polylines import signed_area
from recon.project.photo_scales import SET_BY_HAND, TYPED, StatedScale, settle_scales
from tests.identity.conftest import FIRST, PIECES
from tests.identity.crate import Crate, at

BAR = "the scale bar"


def photo(px_per_mm, source=TYPED, pieces=16, inherited=False, side=4000, arrival=1):
    return px_per_mm, source, inherited, pieces, side, arrival


def settled(photos, magnified):
    """All those in `magnified` show the same fragments. The answer must be the same under any names, in any order."""
    answers = []
    for order in itertools.permutations(photos):
        names = dict(zip(order, "abcde", strict=False))
        stated = {names[key]: StatedScale(*photos[key], content=key) for key in order}
        chain = itertools.pairwise(key for key in order if key in magnified)
        scales = settle_scales(stated, [(names[a], names[b], magnified[a] / magnified[b]) for a, b in chain])
        answers.append({key: scales[names[key]].px_per_mm for key in photos})
    assert all(answer == pytest.approx(answers[0]) for answer in answers)
    return answers[0]


def test_the_scale_that_most_photos_agree_on_wins():
    photos = {"wrong": photo(10, BAR), "tray": photo(5, BAR), "retake": photo(6, BAR)}
    assert settled(photos, {"wrong": 1, "tray": 1, "retake": 1.2}) == pytest.approx(
        {"wrong": 5, "tray": 5, "retake": 6}
    )


def test_two_measured_scales_that_disagree_both_stand():
    assert settled({"one": photo(10, BAR), "other": photo(5, BAR)}, {"one": 1, "other": 1}) == {"one": 10, "other": 5}


def test_a_scale_set_by_hand_is_never_outvoted():
    photos = {"hand": photo(4, SET_BY_HAND), "a": photo(5), "b": photo(5)}
    assert set(settled(photos, dict.fromkeys(photos, 1)).values()) == {4}


def test_close_ups_take_the_trays_scale_however_many_they_are():
    photos = {"tray": photo(5, arrival=2)} | {name: photo(5, pieces=1) for name in "xyz"}
    assert settled(photos, {"tray": 1, "x": 4, "y": 4, "z": 4}) == pytest.approx({"tray": 5, "x": 20, "y": 20, "z": 20})


def test_trays_outvote_an_overview_of_them_all():
    photos = {"overview": photo(5, pieces=32), "a": photo(5), "b": photo(5)}
    assert settled(photos, {"overview": 0.5, "a": 1, "b": 1}) == pytest.approx({"overview": 2.5, "a": 5, "b": 5})


def test_a_typed_scale_is_for_the_camera_that_took_the_other_trays():
    photos = {"tray": photo(5), "enlarged": photo(5, side=8000), "other tray": photo(5)}
    assert settled(photos, {"tray": 1, "enlarged": 2})["enlarged"] == pytest.approx(10)


def test_retakes_that_only_inherited_a_scale_do_not_outvote_it():
    photos = {"tray": photo(5)} | {name: photo(5, inherited=True, arrival=2) for name in "xy"}
    assert settled(photos, {"tray": 1, "x": 1.5, "y": 1.5}) == pytest.approx({"tray": 5, "x": 7.5, "y": 7.5})


@given(st.lists(st.tuples(st.sampled_from([None, 5, 7]), st.sampled_from([0.5, 1, 1.4])), min_size=2, max_size=4))
def test_no_order_of_names_changes_a_scale(drawn):
    photos = {str(n): photo(scale) for n, (scale, _) in enumerate(drawn)}
    scales = settled(photos, {str(n): magnified for n, (_, magnified) in enumerate(drawn)})
    assert all(scales.values()) == any(scale for scale, _ in drawn)


@pytest.mark.parametrize("name", ["a.png", "z.png"])
@pytest.mark.parametrize(("shown", "zoom"), [(PIECES[:1], 2.5), (PIECES, 0.6)], ids=["close-up", "small copy"])
def test_another_view_takes_its_scale_from_the_tray_and_the_table_says_so(tmp_path, name, shown, zoom):
    crate = Crate(tmp_path, cut_out=True)
    crate.photograph("tray.png", FIRST)
    crate.photograph(name, {one: FIRST[one] for one in shown}, zoom=zoom)
    summary, seen = crate.ingest(px_per_mm=2), crate.seen()
    areas = {seen[one.id][0]: one.area_mm2 for one in crate.fragments()}
    assert areas == pytest.approx({one: abs(signed_area(one.outline)) / 4 for one in PIECES}, rel=0.03)
    with (crate.project / "photos.csv").open(encoding="utf-8-sig") as table:
        listed = {row["photo"]: float(row["px per mm"]) for row in csv.DictReader(table)}
    assert listed == pytest.approx({"tray.png": 2, name: 2 * zoom}, rel=0.01)
    assert {one.source: one.px_per_mm for one in summary.photos} == pytest.approx(listed, rel=0.001)
    assert any(f"{name} takes its scale" in line for line in summary.warnings)


@pytest.mark.parametrize("px_per_mm", [2, None])
def test_a_close_up_with_no_scale_that_came_first_is_brought_to_the_trays_size(tmp_path, px_per_mm):
    crate = Crate(tmp_path, cut_out=True)
    ingest([crate.photograph("detail.png", {PIECES[0]: at(0)}, zoom=2.5)], crate.project)
    ingest([crate.photograph("tray.png", FIRST)], crate.project, IngestOptions(px_per_mm))
    close, other, *_ = crate.fragments()
    assert close.source == "detail.png" and (other.px_per_mm, other.magnified) == (px_per_mm, 1)
    assert (close.px_per_mm or close.magnified) / (px_per_mm or 1) == pytest.approx(2.5, rel=0.01)


def test_an_outvoted_scale_is_named(cut_outs):
    cut_outs.photograph("b.png", FIRST, shift=5)
    cut_outs.ingest(px_per_mm=2)
    ingest([cut_outs.photograph("c.png", FIRST, shift=9)], cut_outs.project, IngestOptions(px_per_mm=8))
    (notice,) = cut_outs.notices()
    assert (notice.kind, notice.photos[0]) == ("scales disagree", "c")
    assert [one.px_per_mm for one in cut_outs.fragments()] == pytest.approx([2] * 6, rel=0.01)
