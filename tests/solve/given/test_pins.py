import numpy as np
import pytest

from recon.errors import ContradictionError
from recon.solve.fit.arrangement import bridges
from recon.solve.fit.contacts import MOST_OVERLAP, neighbours
from recon.solve.given.constraints import NumberedConstraints
from recon.solve.given.pins import chained, place_pins
from tests.walls import true_seams, wall

COUNT = 30
NAMES = [f"f{number}" for number in range(COUNT)]


def spanning(seams):
    """A tree of the longest seams."""
    seams = seams[np.argsort(-seams["a_length"])]
    return seams[[bridges(COUNT, seams[: row + 1])[-1] for row in range(len(seams))]]


@pytest.mark.parametrize("seed", range(3))
def test_rough_but_right_answers_fit_together(seed):
    truth, bank = wall("worn", "figured", COUNT)
    pins, rng = spanning(true_seams(truth, bank)), np.random.default_rng(seed)
    pins["turn"] *= np.exp(0.03j * rng.standard_normal(len(pins)))
    pins["shift"] += 0.015 * rng.standard_normal((len(pins), 2)) @ [1, 1j]
    rough = chained(COUNT, pins)
    assert neighbours(bank.shapes, rough, rough.group)["overlap"].max() > MOST_OVERLAP
    layout = place_pins(bank.shapes, NAMES, NumberedConstraints(pins, range(1, len(pins) + 1))).layout
    assert (
        neighbours(bank.shapes, layout, layout.group)["overlap"].max() < MOST_OVERLAP and layout.holds(pins, 0.08).all()
    )


def test_a_rejection_gives_way_only_to_later_answers_and_to_worn_ones():
    seams = true_seams(*wall("worn", "figured", COUNT))
    rows = {pair: row for row, pair in enumerate(seams[["a", "b"]].tolist())}
    *sides, third = next(
        [rows[a, b], rows[b, c], rows[a, c]] for a, b in rows for c in range(COUNT) if {(b, c), (a, c)} <= set(rows)
    )
    shapes = wall("worn", "figured", COUNT)[1].shapes
    pinned = place_pins(shapes, NAMES, NumberedConstraints(seams[sides], [1, 3], seams[[third]], [2]))
    assert pinned.overruled == (2,) and not len(pinned.constraints.bans) and pinned.layout.holds(seams[[third]]).all()
    with pytest.raises(ContradictionError) as caught:
        place_pins(shapes, NAMES, NumberedConstraints(seams[sides], [1, 2], seams[[third]], [3]))
    assert caught.value.decisions == (1, 2, 3)
    worn = shapes._replace(gaps=shapes.gaps * 0 + 0.02)
    assert place_pins(worn, NAMES, NumberedConstraints(seams[sides], [1, 2], seams[[third]], [3])).overruled == (3,)
