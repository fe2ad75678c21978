from dataclasses import replace

import numpy as np

from recon.match.contour import FINE
from recon.match.stretches import left_free, mean_along, running_totals
from recon.solve.score.straight import StraightRims
from tests.solve.search.walls import LOOSE, searching, true_layout


def whole_wall():
    search = searching("eroded")
    return search.offers, true_layout(search, "eroded", lambda joins: joins["a"] >= 0)


def test_the_original_edge_shows_once_its_fragments_are_joined_and_cracks_do_not():
    offers, layout = whole_wall()
    shapes = offers.bank.shapes
    owner = np.repeat(np.arange(len(layout.group)), np.diff(shapes.start))
    points = layout.turn[owner] * shapes.points[::FINE] + layout.shift[owner]
    inland = np.min(
        [abs(axis - end) for axis in (points.real, points.imag) for end in (axis.min(), axis.max())], axis=0
    )
    ruled, on_edge = StraightRims(shapes).ruled(layout), (inland < 0.1) & left_free(shapes.start, layout.joins)
    assert ruled[on_edge].mean() > 0.6 and ruled[inland > 0.3].mean() < 0.03
    assert StraightRims(shapes).ruled(LOOSE)[on_edge].mean() < ruled[on_edge].mean() / 2


def test_a_seam_along_a_ruled_line_loses_what_it_earned_by_fitting_but_is_no_fault():
    offers, layout = whole_wall()
    prices, samples = replace(offers.survey(layout).prices, rivals=None), offers.bank.shapes.start[-1]
    free, along = (replace(prices, ruled=running_totals(np.full(samples, sure))) for sure in (0.0, 1.0))
    before, after = free.worth(offers.candidates), along.worth(offers.candidates)
    weak = (before > 0) & (before < 8)
    assert weak.sum() > 50 and abs(after[weak]).max() < 1e-6
    assert np.allclose(after[before < 0], before[before < 0]) and (after[before > 12] > 0).all()
    assert mean_along(offers.bank.shapes.start, layout.joins, np.diff(prices.ruled)).mean() < 0.05
