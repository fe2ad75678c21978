"""A simulated wall of thirty fragments, as the search takes it."""

from dataclasses import replace
from functools import cache

import numpy as np

from recon.match.search import plan, search
from recon.running.workers import open_workers
from recon.solve.fit.arrangement import Arrangement, components, no_ties
from recon.solve.given.lots import Lots
from recon.solve.parameters import Parameters
from recon.solve.score.evidence import Weights
from recon.solve.search.settling import settle
from recon.solve.search.sweeps import Search
from tests.walls import true_seams, wall

COUNT = 30
EVERYONE = np.ones(COUNT, bool)
LOOSE = Arrangement.scattered(COUNT)


def known(level):
    return wall(level, "figured", COUNT)[0]


@cache
def candidates(level):
    truth, bank = wall(level, "figured", COUNT)
    tasks = plan(truth.rims, bank, EVERYONE, np.ones(bank.shapes.start[-1], bool), True, 1)
    with open_workers() as workers:
        return search([replace(task, per_pair=min(task.per_pair, 24)) for task in tasks], workers)[0]


def searching(level, threshold=1.4, seams=None, bank=None, **parameters):
    bank, seams = bank or wall(level, "figured", COUNT)[1], candidates(level) if seams is None else seams
    return Search.unconstrained(
        bank, seams, threshold, Lots.unsorted(COUNT), Weights.shipped(), Parameters(**parameters)
    )


def true_layout(search, level, joined):
    """The true poses, held by those of the true seams that `joined` masks."""
    truth, bank = wall(level, "figured", COUNT)
    joins = true_seams(truth, bank, shortest=8)
    joins = search.offers.fitter.reader.read(joins[joined(joins)])
    return settle(search.offers, Arrangement(components(COUNT, joins), truth.turn, truth.shift, joins), EVERYONE)


def is_whole(level, layout):
    joins = layout.as_placed(layout.joins[layout.joins["a_length"] >= 8])
    return layout.merges == COUNT - 1 and known(level).errors(joins).max() < 0.12


def lifted(layout, fragments):
    return layout.without(fragments, no_ties())
