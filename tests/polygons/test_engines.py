import re
from dataclasses import replace

import clingo
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from recon.errors import ReconError
from recon.polygons import good_match as matching
from recon.polygons.default_engine import solver_facts
from recon.polygons.generator import break_square
from recon.polygons.good_match import find_matches, match_facts
from recon.polygons.instance import Instance, Piece
from recon.polygons.solving import solve
from recon.polygons.writing import instance_facts
from recon.running.resources import bundled
from tests.polygons.oracle import DATA, assert_valid, brute_force, puzzles, sample

ENGINES = ["default", "grounded"]
PAPERS_MATCHES = [(0, 1, 3, 3, 0), (1, 0, 0, 2, 0), (2, 3, 1, 1, 0), (3, 2, 2, 0, 0), (2, 3, 3, 1, 37)]


def plain_clingo(text, files="*.lp"):
    control = clingo.Control(["0", "--project"])
    for path in bundled("asp/grounded").glob(files):
        control.load(str(path))
    control.add(text)
    control.ground([("base", [])])
    return control


def grounded_matches(instance):
    control = plain_clingo(instance_facts(instance), "?r*.lp")  # preprocess and trigonometry
    return {f"{atom.symbol}." for atom in control.symbolic_atoms.by_signature("good_match", 5)}


def default_matches(instance):
    return set(match_facts(instance, find_matches(instance)).split())


def pieces(*rings):
    return tuple(Piece(str(index), tuple(ring)) for index, ring in enumerate(rings))


@pytest.mark.parametrize("matches_of", [default_matches, grounded_matches])
def test_example_1_has_twelve_good_matches(matches_of):
    expected = set()
    for a, i, b, j, angle in [*PAPERS_MATCHES, (1, 1, 3, 1, 217)]:
        expected |= {f"good_match({a},{i},{b},{j},{angle}).", f"good_match({b},{j},{a},{i},{-angle % 360})."}
    assert matches_of(sample("example1")) == expected


@pytest.mark.parametrize("matches_of", [default_matches, grounded_matches])
@pytest.mark.parametrize(
    ("facts", "count"),
    [
        ("color(0,1,red). color(3,3,blue).", 10),
        ("color(0,1,red). color(3,3,red).", 12),
        ("color(0,1,red).", 12),
        ("color(0,1,red). color(0,1,blue). color(3,3,blue).", 12),
        ("external_side(3,1).", 8),
    ],
)
def test_colours_and_external_sides_filter_matches(matches_of, facts, count):
    assert len(matches_of(sample("example1", facts))) == count


@settings(max_examples=20)
@given(st.sampled_from([6, 30, 900]), st.integers(0, 99), st.sampled_from([1, 20, 700]), st.sampled_from([1, 7, 90]))
def test_both_engines_derive_the_same_matches(size, seed, tolerance, delta):
    instance = replace(break_square(size, 2, seed), tolerance=tolerance, delta=delta)
    assert default_matches(instance) == grounded_matches(instance) != set()


@pytest.mark.parametrize("engine", ENGINES)
def test_example_1_has_one_layout_in_its_box(engine):
    (layout,) = solve(sample("example1"), engine, None).layouts
    assert [ring[0] for ring in layout] == [(0, 0), (0, 4), (14, 8), (13, 0)]
    assert_valid(sample("example1"), layout)


def test_example_1_has_four_layouts_without_it():
    assert len(solve(sample("example1-no-box"), wanted=None).layouts) == 4
    assert len(solve(sample("example1-no-box"), wanted=3).layouts) == 3


@pytest.mark.parametrize("name", ["example1", "concave"])
def test_the_grounded_rules_run_under_plain_clingo(name):
    control = plain_clingo((DATA / f"{name}.lp").read_text(encoding="utf-8"))
    with control.solve(yield_=True) as models:
        (shown,) = [{str(atom) for atom in model.symbols(shown=True)} for model in models]
    (layout,) = solve(sample(name), wanted=None).layouts
    assert_valid(sample(name), layout)
    assert shown == {f"poly_out({p},{i},{x},{y})" for p, ring in enumerate(layout) for i, (x, y) in enumerate(ring)}


@given(puzzles())
def test_the_default_engine_finds_exactly_what_brute_force_does(instance):
    matches = find_matches(instance)
    assume(len(matches) <= 12)
    expected = {
        tuple(tuple((round(x + 1e-6), round(y + 1e-6)) for x, y in ring) for _, ring in layout)
        for layout in brute_force(instance, matches)
    }
    found = solve(instance, wanted=None).layouts
    assert set(found) == expected
    assert len(found) == len(expected)


@settings(max_examples=12)
@given(st.one_of(puzzles(["filled", "roomy"]), st.builds(break_square, st.integers(4, 9), st.just(2), st.integers())))
def test_every_grounded_layout_is_valid_and_found_by_the_default_engine(instance):
    grounded, default = (solve(instance, engine, None).layouts for engine in ("grounded", "default"))
    assert set(grounded) <= set(default)
    for layout in grounded:
        assert_valid(instance, layout)
    assert grounded or not default


@given(st.integers(4, 60), st.integers(0, 6), st.integers())
def test_every_broken_square_is_mended(size, points, seed):
    instance = break_square(size, points, seed)
    assert len(instance.pieces) == 2 * points + 2
    assert instance.area == size**2
    assert_valid(instance, solve(instance).layouts[0])


def test_four_hundred_triangles():
    instance = sample("square-1000-200")
    assert_valid(instance, solve(instance).layouts[0])


@pytest.mark.parametrize("engine", ENGINES)
def test_a_piece_may_not_lie_on_or_inside_another_without_crossing_it(engine):
    base = [(0, 0), (0, -2), (9, -1), (8, 0)]
    large, small = [(0, 0), (8, 0), (3, 6)], [(0, 0), (8, 0), (3, 1)]
    for cover in (small, large):
        assert not solve(Instance(pieces(base, large, cover), range_x=(0, 9), range_y=(-2, 6)), engine, None).layouts
    # Here the two hang from different sides of a notch, and the lid covers the chip.
    notched, lid = [(0, 0), (9, 0), (9, 2), (2, 2), (2, 7), (0, 7)], [(0, 0), (7, 0), (6, 9), (0, 8)]
    chip = [(0, 0), (1, 2), (0, 5)]
    assert solve(Instance(pieces(notched, lid)), engine).layouts
    outer = replace(pieces(notched)[0], external=frozenset({0, 1, 4, 5}))
    assert not solve(Instance((outer, *pieces(notched, lid, chip)[1:])), engine).layouts


@pytest.mark.parametrize("engine", ENGINES)
def test_one_side_may_lie_against_two(engine):
    rings = [(0, 0), (7, 0), (7, 2), (0, 2)], [(0, 2), (3, 2), (4, 6), (0, 6)], [(3, 2), (7, 2), (7, 6), (4, 6)]
    instance = Instance(pieces(*rings, [(7, 0), (8, 0), (8, 6), (7, 6), (7, 2)]), 1, 1, None, (0, 8), (0, 6), True)
    assert tuple(piece.vertices for piece in instance.pieces) in solve(instance, engine, None).layouts


def test_pieces_turned_by_any_angle_and_rounded_fit_within_a_wide_tolerance():
    square, chance = break_square(1000, 4, 0), np.random.default_rng(0)
    turned = [(piece.ring * np.exp(1j * np.radians(chance.integers(360)))).round() for piece in square.pieces[1:]]
    rings = [square.pieces[0].vertices, *([(int(z.real), int(z.imag)) for z in ring] for ring in turned)]
    (layout,) = solve(replace(square, pieces=pieces(*rings), tolerance=1500)).layouts
    assert abs(np.array(layout) - solve(square).layouts[0]).max() <= 3


def test_the_solver_is_told_no_coordinates():
    small = break_square(20, 3, 0)
    large = replace(
        small,
        pieces=pieces(*([(50 * x, 50 * y) for x, y in piece.vertices] for piece in small.pieces)),
        range_x=(0, 1000),
        range_y=(0, 1000),
    )
    assert solver_facts(small, find_matches(small)) == solver_facts(large, find_matches(small))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("facts", "changes", "reason"),
    [
        ("poly(7,0,0,0). poly(7,1,1,0). poly(7,2,0,1).", {}, "No matching side was found for piece 7,"),
        ("external_side(0,1). external_side(1,1).", {}, "from piece 0 to pieces 2, 3"),
        ("", {"range_y": (0, 15)}, "area is 352, more than the box's 330"),
        ("", {"range_y": (0, 17)}, "area is 352, which does not fill the box's 374"),
        ("", {"range_x": (1, 23)}, r"rangeX\(1,23\) has no room for piece 0"),
        ("", {"range_x": (0, 16), "range_y": (0, 22)}, "overlap or stick out of the box"),
    ],
)
def test_having_no_layout_is_explained(engine, facts, changes, reason):
    outcome = solve(replace(sample("example1", facts), **changes), engine)
    assert not outcome.layouts
    assert re.search(reason, " ".join(outcome.reasons))


def test_the_time_limit_ends_the_grounded_engine_while_it_grounds():
    outcome = solve(break_square(60, 12, 0), "grounded", time_limit=0.5)
    assert (outcome.layouts, outcome.stopped_by) == ([], "the time limit")


def test_ctrl_c_keeps_the_layouts_so_far():
    def interrupt(number, layout):
        if number == 2:
            raise KeyboardInterrupt

    outcome = solve(sample("example1-no-box"), wanted=None, on_layout=interrupt)
    assert (len(outcome.layouts), outcome.stopped_by) == (2, "Ctrl-C")


def test_sizes_beyond_an_engine_are_refused(monkeypatch):
    with pytest.raises(ReconError, match=r"Piece 0 .* overflow"):
        solve(break_square(50_000, 1, 0), "grounded")
    monkeypatch.setattr(matching, "MOST_MATCHES", 5)
    with pytest.raises(ReconError, match="too many"):
        solve(sample("example1"))


def test_one_t_junction_among_many_pieces():
    square = break_square(500, 40, 0)
    doubled = [[(2 * x, 2 * y) for x, y in piece.vertices] for piece in square.pieces]
    a, b, c = doubled.pop()
    middle = ((a[0] + b[0]) // 2, (a[1] + b[1]) // 2)
    rings = pieces(*doubled, [a, middle, c], [middle, b, c])
    instance = replace(square, pieces=rings, range_x=(0, 1000), range_y=(0, 1000))
    assert_valid(instance, solve(instance).layouts[0])
