from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from recon.errors import ReconError
from recon.polygons.generator import break_square
from recon.polygons.reading import read_instance
from recon.polygons.writing import instance_facts
from recon.solve.clingo.programs import parse_program
from tests.polygons.oracle import parse, sample

TRIANGLE = "poly(0,0,0,0). poly(0,1,4,0). poly(0,2,0,3).\n"


def poly(*vertices):
    return " ".join(f"poly(5,{index},{x},{y})." for index, (x, y) in enumerate(vertices))


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        (poly((0, 0), (0, 3), (4, 0)), "piece 5 runs clockwise"),
        (poly((0, 0), (9, 0), (0, 3), (4, 4)), "piece 5 crosses"),
        (poly((0, 0), (1, 1), (2, 2)), "piece 5 .* no area"),
        (poly((0, 0), (4, 0)), "piece 5 has fewer than three"),
        (poly((0, 0), (4, 0), (0, 3), (0, 0)), "piece 5 has vertices 0 and 3 at the same point"),
        (poly((0, 0), (3_000_000, 0), (0, 3)), "of piece 5 is too large.*overflow"),
        (poly((0, 0), (2**32 + 4, 0), (0, 3)), "too large"),
        (poly((0, 0), ("four", 0), (0, 3)), "four in poly.* whole number"),
        ("poly(0,4,-1,1).", "piece 0 has vertex 4 but no vertex 3"),
        ("poly(0,1,5,0).", "piece 0 has vertex 1 in two places"),
        ("poly(0,3,1).", r"Write poly\(Piece,Vertex,X,Y\)"),
        ("color(0,3,red).", "side 3 of piece 0, which does not exist"),
        ("external_side(1,0).", "side 0 of piece 1, which does not exist"),
        ("delta(0).", "from 1 to 360"),
        ("tolerance(-1).", "from 0 to"),
        ("tolerance(5). tolerance(6).", "contradicts"),
        ("rangeX(9,0).", "smaller number first"),
        ("borders(true).", r"borders\(yes\)"),
    ],
)
def test_bad_facts_are_named_by_line(line, complaint):
    with pytest.raises(ReconError, match=f"pieces.lp, line 2: .*{complaint}"):
        parse(TRIANGLE + line)


def test_a_file_without_pieces():
    with pytest.raises(ReconError, match="has no pieces"):
        parse("% nothing\n")


def test_what_is_ignored_gets_a_warning():
    _, warnings = read_instance(parse_program(TRIANGLE + "colour(0,0,red). borders(yes).", Path("a.lp")))
    assert "needs both rangeX and rangeY" in warnings[0]
    assert warnings[1] == "a.lp, line 2: colour is not known, and is ignored. Did you mean color?"


def test_rules_and_constants_may_state_the_facts():
    derived = parse(f"#const n=4. {TRIANGLE} size(n). rangeX(0,2*N) :- size(N). external_side(0,0..1).")
    assert derived == parse(f"{TRIANGLE} rangeX(0,8). external_side(0,0). external_side(0,1).")


@given(st.integers(3, 999), st.integers(0, 4), st.randoms())
def test_facts_read_back_in_any_order(size, points, chance):
    instance = break_square(size, points, 0)
    facts = instance_facts(instance).split()
    chance.shuffle(facts)
    assert parse("\n".join(facts)) == instance


def test_colours_and_external_sides_read_back():
    assert parse(instance_facts(sample("concave"))) == sample("concave")
