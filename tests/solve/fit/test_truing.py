from dataclasses import replace

import numpy as np
import pytest

from recon.match.contour import warped
from recon.match.rim import pack
from recon.solve.fit.arrangement import Arrangement
from recon.solve.fit.refine import refine
from recon.solve.fit.truing import Whereabouts, true_up
from tests.walls import true_seams, wall

COUNT = 30
NONE = np.zeros((COUNT, 2), complex)


def photographed(level, faults):
    """The wall's true layout, as well as it can be laid with outlines that have these faults."""
    known, bank = wall(level, "figured", COUNT)
    joins = true_seams(known, bank)
    rims = [replace(rim, contour=warped(rim.contour, fault)) for rim, fault in zip(known.rims, faults, strict=True)]
    shapes = pack(rims, bank.gaps).shapes
    layout = Arrangement(np.zeros(COUNT, int), known.turn, known.shift, joins)
    return shapes, refine(shapes, layout, joins[:0], np.array([0]))


def on_two_photos(rng):
    return Whereabouts(np.arange(COUNT) % 2, rng.uniform(-4, 4, (COUNT, 2)) @ [1, 1j])


@pytest.mark.parametrize("seed", range(3))
def test_a_slanted_photo_a_nearer_one_and_uneven_heights_are_all_undone(seed):
    rng = np.random.default_rng(seed)
    where, lean = on_two_photos(rng), 0.006 * np.exp(7j * rng.random())
    first = where.photo == 0
    scale = np.where(first, 1.5 * (where.place * np.conj(lean)).real, 0.02) + rng.normal(0, 0.005, COUNT)
    faults = np.column_stack([scale, first * (where.place * lean / 2 + 0.015j)])
    warps, _ = true_up(*photographed("light", faults), NONE, where)

    def spread(errors):
        return np.hypot(errors[:, 0].real.std(), np.sqrt(np.mean(abs(errors[:, 1]) ** 2)))

    assert spread(faults + warps) < 0.3 * spread(faults)


@pytest.mark.parametrize("level", ["fresh", "worn", "eroded", "ruined"])
def test_wear_is_not_taken_for_a_fault_of_the_photos(level):
    assert true_up(*photographed(level, NONE), NONE, on_two_photos(np.random.default_rng(0))) is None
