from dataclasses import replace

import numpy as np
import pytest

from recon.match.align import align_seeds
from recon.match.contact import SEAM
from recon.match.rim import pack
from recon.match.search import plan, run
from recon.match.seeds import seeds_of_pairs
from recon.match.sieve import least_promise, weigh_seeds
from tests.walls import wall


def seeds_of(bank):
    free = np.ones(bank.shapes.start[-1], bool)
    seeds = [seeds_of_pairs(bank, a, np.arange(a), 8, free) for a in range(1, len(bank.gaps))]
    return weigh_seeds(bank, np.concatenate(seeds))


@pytest.mark.parametrize("level", ["worn", "eroded"])
def test_the_true_seams_are_among_the_better_half_and_pass(level):
    known, bank = wall(level, "figured", 30)
    seeds = seeds_of(bank)
    seams = np.zeros(len(seeds), SEAM)
    align_seeds(bank.shapes, seeds, seams)
    true, promise = (known.errors(seams) < 0.1) & (seams["a_length"] >= 15), seeds["promise"]
    for kept in (promise > np.median(promise), promise >= least_promise(250)):
        found, left = (set(seams[rows][["a", "b"]].tolist()) for rows in (true, true & kept))
        assert not kept.all() and len(left) >= 0.95 * len(found) > 30


def test_a_side_of_another_colour_promises_less():
    known, bank = wall()
    first, *others = known.rims
    odd = pack([replace(first, side_colours=first.side_colours + 40), *others], bank.gaps)
    before, after = seeds_of(bank), seeds_of(odd)
    its_own = before["b"] == 0
    assert np.median((before["promise"] - after["promise"])[its_own]) > 1
    assert np.array_equal(before["promise"][~its_own], after["promise"][~its_own])


def test_what_is_not_aligned_is_counted_and_a_small_lot_is_sifted_less():
    known, bank = wall()
    (task,) = plan(known.rims, bank, np.ones(16, bool), np.ones(bank.shapes.start[-1], bool), True, 1)
    few, many = (run(replace(task, least_promise=least_promise(count)))[1] for count in (16, 250))
    assert few["proposed"] == many["proposed"] > many["unlike"] > few["unlike"] > 0
