from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from recon.geometry.poses import as_points
from recon.match import gauge, retrieval
from recon.match.align import polish, reversed_seams
from recon.match.contact import FAR, intrusion, nearest
from recon.match.contour import CELL
from recon.match.encoder import encode
from recon.match.filters import sift
from recon.match.gauge import gauge_gap
from recon.match.rim import as_arrays, from_arrays, pack, pooled
from recon.match.search import looks, plan, ranked_within, search, shortlist
from recon.running.workers import open_workers
from recon.simulate.wear import LEVELS
from tests.walls import true_seams, wall


def candidates(known, bank, exhaustive):
    everything = np.ones(len(known.rims), bool), np.ones(bank.shapes.start[-1], bool)
    with open_workers(1) as workers:
        return search(plan(known.rims, bank, *everything, exhaustive, 1), workers)


def polygon(rim, turn=1, shift=0):
    return shapely.Polygon(as_points(turn * rim.contour.points + shift))


@given(st.integers(0, 15), st.integers(0, 999))
def test_distances_agree_with_shapely(fragment, seed):
    known, bank = wall()
    shape = polygon(known.rims[fragment])
    for x, y in np.random.default_rng(seed).uniform(-1, 1, (20, 2)):
        point = shapely.Point(x, y)
        expected = shape.exterior.distance(point) * (-1 if shape.contains(point) else 1)
        assert nearest(bank.shapes, fragment, complex(x, y))[1] == pytest.approx(min(expected, FAR), abs=1.5 * CELL)


@given(st.integers(0, 15), st.integers(0, 15), st.floats(0, 7), st.floats(0, 1.6))
def test_overlap_is_seen_where_there_is_much_and_never_where_there_is_none(a, b, angle, apart):
    known, bank = wall()
    turn, shift = complex(np.exp(1j * angle)), complex(apart)
    one, other = polygon(known.rims[a]), polygon(known.rims[b], turn, shift)
    shared, seen = (one & other).area / min(one.area, other.area), intrusion(bank.shapes, a, b, turn, shift, 0.0)
    assert seen < 0.002 if shared == 0 else seen > 0.025 or shared < 0.1


def test_alignment_undoes_a_nudge_and_keeps_the_gap_open():
    known, bank = wall()
    seams = true_seams(known, bank)
    seams["shift"] += 0.02 * np.exp(1j * np.arange(len(seams)))
    before = np.median(known.errors(seams))
    polish(bank.shapes, seams, 0.03)
    assert np.median(known.errors(seams)) < 0.6 * before
    assert np.median(seams["gap"]) == pytest.approx(LEVELS["worn"].gap, abs=0.004)


def test_a_seam_seen_from_the_other_side_is_the_same_seam():
    known, bank = wall()
    assert known.errors(reversed_seams(true_seams(known, bank))).max() < 1e-6


@pytest.mark.parametrize("exhaustive", [True, False])
@pytest.mark.parametrize(("level", "style"), [("worn", "figured"), ("fresh", "blank")])
def test_true_seams_are_found_and_ranked_high(level, style, exhaustive):
    known, bank = wall(level, style)
    seams, tally = candidates(known, bank, exhaustive)
    best = seams[ranked_within(seams, 8)]
    found = set(best[known.errors(best) < 0.12][["a", "b"]].tolist())
    wanted = set(true_seams(known, bank)[["a", "b"]].tolist())
    assert len(found & wanted) >= 0.9 * len(wanted) > 10
    assert tally["proposed"] > tally["shape"] > 0


def test_the_second_look_finds_seams_that_the_first_missed_and_spares_the_explained_rim():
    known, bank = wall("eroded", "plain", 30)
    first, second = looks(known.rims, bank, np.ones(30, bool), False, 1)
    with open_workers(1) as workers:
        quick = search(first(shortlist()), workers)[0]
        both = shortlist(quick, search(second(quick), workers)[0])
    before, after = (set(seams[known.errors(seams) < 0.12][["a", "b"]].tolist()) for seams in (quick, both))
    assert len(after) > len(before) > 10
    explained = true_seams(known, bank, shortest=5)
    explained["score"] = 10
    spared, whole = (sum(len(task.seeds) for task in second(seams)) for seams in (explained, shortlist()))
    assert spared < whole / 2


def test_the_descriptor_filters_pass_true_seams_and_count_what_they_remove():
    known, bank = wall()
    seams = true_seams(known, bank)
    assert len(sift(bank, seams.copy())[0]) >= 0.95 * len(seams)
    first, touching = known.rims[0], int((seams["a"] == 0).sum())
    odd = {"colour": {"side_colours": first.side_colours + 60}, "texture": {"side_textures": 0 * first.side_textures}}
    for name, change in odd.items():
        assert sift(pack([replace(first, **change), *known.rims[1:]], 0.015), seams.copy())[1][name] >= touching > 0


def test_the_gap_is_gauged_from_the_fragments():
    gaps = {level: gauge_gap(wall(level, "figured", 30)[0].rims) for level in ("fresh", "worn", "eroded")}
    assert gaps["fresh"] < 0.005 and 0.007 < gaps["worn"] < 0.025 and 0.028 < gaps["eroded"] < 0.07


@pytest.mark.parametrize("level", ["fresh", "worn"])
def test_a_large_collection_is_gauged_alike_through_the_index(level, monkeypatch):
    rims = wall(level, "figured", 30)[0].rims
    directly = gauge_gap(rims)
    monkeypatch.setattr(gauge, "_INDEXED_ABOVE", 10)
    assert gauge_gap(rims) == pytest.approx(directly, abs=0.004)


def test_codes_do_not_depend_on_how_a_fragment_lies():
    rim, turn = wall()[0].rims[0], np.complex64(np.exp(1.1j))
    contour = replace(
        rim.contour, **{name: turn * getattr(rim.contour, name) for name in ("points", "smooth", "normals")}
    )
    paint = replace(
        rim.paint, lines=rim.paint.lines * turn**2, headings=rim.paint.headings * turn ** np.array([2, 2, 2, 4])
    )
    assert encode(contour, paint).codes == pytest.approx(rim.encoding.codes, abs=2e-3)


def test_a_rim_survives_storage():
    rim = wall()[0].rims[0]
    again = from_arrays({name: np.asarray(value) for name, value in as_arrays(rim).items()})
    for ours, theirs in zip(pack([rim], 0.0), pack([again], 0.0), strict=True):
        assert all(np.array_equal(one, other) for one, other in zip(ours, theirs, strict=True))


@given(st.permutations(range(6)))
def test_a_bank_shares_the_memory_of_pooled_rims_only_in_their_own_order(order):
    rims = wall()[0].rims[:6]
    views = pooled(map(as_arrays, rims))
    shared = pack([views[number] for number in order], 0.01)
    plain = pack([rims[number] for number in order], 0.01)
    for one, other in zip((*shared.shapes, *shared.surfaces), (*plain.shapes, *plain.surfaces), strict=True):
        assert one.dtype == other.dtype and np.array_equal(one, other)
    assert np.shares_memory(shared.surfaces.codes, views[0].encoding.codes) == (order == sorted(order))


@pytest.mark.parametrize("few_queries", [10**6, 10])
def test_a_collection_searched_in_batches_keeps_its_true_pairs(monkeypatch, few_queries):
    known, bank = wall()
    monkeypatch.setattr(retrieval, "_STORED_A_BATCH", 700)
    monkeypatch.setattr(retrieval, "_HITS_A_BATCH", 3000)
    monkeypatch.setattr(retrieval, "_FEW_QUERIES", few_queries)
    seeds = retrieval.retrieve(bank, np.ones(len(known.rims), bool), np.ones(bank.shapes.start[-1], bool), 1)
    true = set(true_seams(known, bank)[["a", "b"]].tolist())
    assert len(true & set(seeds[: 2 * len(true)][["a", "b"]].tolist())) > 0.7 * len(true)
