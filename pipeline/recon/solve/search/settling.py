"""From the matches that clingo chose to a layout that can be scored."""

from dataclasses import replace

import numpy as np

from recon.arrays import Array
from recon.match.contact import SEAM
from recon.solve.fit.arrangement import Arrangement, components, is_place
from recon.solve.fit.contacts import MOST_OVERLAP, seat, touching
from recon.solve.search.offers import Offers


def settle(offers: Offers, layout: Arrangement, nodes: Array) -> Arrangement:
    """Refine the groups of the nodes in this mask, read all their ties, and lift out what overlaps or is forbidden."""
    groups, shapes, pins = np.unique(layout.group[nodes]), offers.bank.shapes, offers.constraints.pins
    if not len(groups):
        return layout
    layout, near = seat(offers.fitter, layout, groups, pins, offers.candidates)
    others = layout.ties[~np.isin(layout.group[layout.ties["a"]], groups)]
    ties = others, offers.fitter.reader.read(touching(near)), offers.pictures.places_of(layout, groups)
    layout = replace(layout, ties=np.concatenate(ties, dtype=SEAM))

    overlapping = near[near["overlap"] > MOST_OVERLAP]
    clashes = np.vstack(
        [np.column_stack([overlapping["a"], overlapping["b"]]), offers.constraints.offences(shapes, layout)]
    )
    pinned = components(len(layout.group), pins)
    a, b = clashes[pinned[clashes[:, 0]] != pinned[clashes[:, 1]]].T
    support = np.clip(layout.ties["support"], -3, np.where(is_place(layout.ties), 20, 10))
    held = sum(np.bincount(layout.ties[end], support, len(pinned)) for end in "ab") + np.zeros(len(pinned))
    held += 1e3 * np.bincount(pinned)[pinned]
    held[offers.pictures.nodes] = np.inf
    return layout.without(np.where(held[a] < held[b], a, b), pins)
