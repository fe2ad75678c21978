from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from models.truth import Known
from recon.geometry.polylines import centroid
from recon.geometry.poses import as_complex, as_points, fit_pose
from recon.geometry.transforms import apply
from recon.ingest.sides import describe_sides
from recon.match.align import measure_all, polish, reversed_seams
from recon.match.contact import FAR, SEAM, intrusion, nearest
from recon.match.contour import CELL
from recon.match.encoder import encode
from recon.match.filters import sift
from recon.match.gauge import usual_gap
from recon.match.rim import as_arrays, from_arrays, pack, read_rim
from recon.match.search import plan, ranked_within, search
from recon.simulate.dataset import Recipe, shatter
from recon.simulate.wear import LEVELS
from recon.workers import open_workers

SPAN = 180


@cache
def wall(level="worn", style="figured", count=16):
    rims, poses = [], []
    for shard in shatter(np.random.default_rng(5), Recipe(wear=LEVELS[level], size=SPAN), style, count):
        rims.append(read_rim(shard.pixels, shard.outline, describe_sides(shard.pixels, shard.outline), SPAN))
        local, placed = shard.outline - centroid(shard.outline), apply(shard.to_wall, shard.outline)
        poses.append(fit_pose(as_complex(local) / SPAN, as_complex(placed) / SPAN))
    return Known(rims, np.zeros(count), *np.array(poses).T), pack(rims, LEVELS[level].gap)


def true_seams(known, bank, shortest=15):
    a, b = np.triu_indices(len(known.rims), 1)
    seams = np.zeros(len(a), SEAM)
    seams["a"], seams["b"] = a, b
    seams["turn"], seams["shift"] = known.pose(a, b)
    measure_all(bank.shapes, seams)
    return seams[seams["a_length"] >= shortest]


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


def test_the_descriptor_filters_pass_true_seams_and_count_what_they_remove():
    known, bank = wall()
    seams = true_seams(known, bank)
    assert len(sift(bank, seams.copy())[0]) >= 0.95 * len(seams)
    first, touching = known.rims[0], int((seams["a"] == 0).sum())
    odd = {"colour": {"side_colours": first.side_colours + 60}, "texture": {"side_textures": 0 * first.side_textures}}
    for name, change in odd.items():
        assert sift(pack([replace(first, **change), *known.rims[1:]], 0.015), seams.copy())[1][name] >= touching > 0


def test_the_gap_is_gauged_from_the_fragments():
    gaps = {level: usual_gap(wall(level, "figured", 30)[0].rims) for level in ("fresh", "worn", "eroded")}
    assert gaps["fresh"] < 0.005 and 0.007 < gaps["worn"] < 0.025 and 0.028 < gaps["eroded"] < 0.07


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
