import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recon.core.fragment import Fragment, Side
from recon.errors import ReconError
from recon.polygons.export import instance_text, project_facts
from recon.polygons.solving import solve
from tests.polygons.oracle import parse

RED, BLUE, WHITE = (45, 50, 30), (40, 0, -40), (92, 0, 0)


def fragment(outline, sides=None, name="a", px_per_mm=None):
    sides = sides or (Side(0, 0, np.array([RED]), np.ones(1)),)
    return Fragment(name, "a.png", np.array(outline, float), sides, np.eye(3), px_per_mm, "")


def test_shape_size_and_colours_survive():
    sides = Side(1, 2, np.array([RED] * 4), np.ones(1)), Side(2, 1, np.array([BLUE] * 5 + [WHITE] * 4), np.ones(1))
    text = project_facts([fragment([(0, 0), (40, 0), (40, 30)], sides, 'x".\n#script', px_per_mm=10)])
    (piece,) = parse(text).pieces
    assert "One unit is 0.01 mm" in text
    assert piece.ring.tolist() == [0, 400 - 300j, 400]  # as in the photo, with y up
    assert piece.colours == {0: {"blue"}, 1: {"red"}, 2: {"white"}}


@given(st.integers(0, 999), st.sampled_from([0.01, 0.3, 2, 300, 1e7]), st.integers(5, 200))
def test_any_outline_is_readable_after_rounding(seed, size, count):
    chance = np.random.default_rng(seed)
    spiky = size * chance.uniform(0.1, 1, count) * np.exp(2j * np.pi * np.arange(count) / count)
    (piece,) = parse(project_facts([fragment(np.column_stack([spiky.real, spiky.imag]))])).pieces
    assert piece.colours == dict.fromkeys(range(len(piece.vertices)), frozenset({"red"}))


def test_drawn_pieces_solve_in_either_winding_despite_an_unsteady_hand():
    one, other = [(0, 0), (200, 0), (200, 0), (0, 120.5)], [(300, 121), (501, 0), (430, 190)][::-1]
    instance = parse(instance_text([np.array(one), np.array(other)]))
    assert [len(piece.vertices) for piece in instance.pieces] == [3, 3]
    assert solve(instance).layouts


@pytest.mark.parametrize("ring", [[(0, 0), (9, 0), (0, 3), (4, 4)], [(1, 1)] * 3, [(0, 0), (5, 5)]])
def test_a_bad_drawing_is_named(ring):
    with pytest.raises(ReconError, match="Drawn piece 1"):
        instance_text([np.array([(0, 0), (4, 0), (0, 3)]), np.array(ring)])
