"""Joins that the expert has stated without a position. Each is laid at its best one, after all that is sure."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from recon.arrays import Array
from recon.core.constraints import Company
from recon.layout import Layout, Suggestion
from recon.solve.finding.finder import Finder, with_contacts
from recon.solve.finding.reporting import as_suggestions
from recon.solve.fit.arrangement import Arrangement, components, is_place
from recon.solve.frames import Frames
from recon.solve.reporting import placements_of
from recon.solve.search.offers import Offers

GUESS = "you have said that they join, and this position is a guess"
_POSITIONS = 5  # of each pair, which are suggested


def with_guesses(
    layout: Layout, frames: Frames, offers: Offers, solved: Arrangement, joined: Sequence[Company]
) -> Layout:
    """`solved` is the layout as the solver has it. Guesses are doubtful joins, and the solver never sees them."""
    count, numbered = len(frames.fragments), offers.constraints
    numbered = replace(numbered, pins=numbered.pins[~is_place(numbered.pins)], pictures=())
    group = components(count, solved.joins, numbered.pins)
    groups = Arrangement(group, solved.turn[:count], solved.shift[:count], solved.joins)
    finder = Finder(offers.bank, groups, numbered, offers.lots, offers.candidates, offers.spread, offers.weights)
    added: list[Suggestion] = []
    for a, b in (sorted(frames.number[name] for name in pair.fragments) for pair in joined):
        if finder.layout.group[a] == finder.layout.group[b]:
            continue
        found = finder.joining(a, b, 4 * _POSITIONS)
        found = found.picked(np.flatnonzero(found.has_room)[:_POSITIONS])
        for rank, one in enumerate(as_suggestions(frames, found, finder.lots.plaster)):
            added.append(one if rank else replace(one, joined=True, doubtful=True, evidence=(GUESS, *one.evidence)))
        if len(found.seams):
            finder = replace(finder, layout=with_contacts(finder.bank, _merged(finder.layout, found.seams[:1])))
    if not added:
        return layout
    pairs = {frozenset((one.a, one.b)) for one in added}
    others = (one for one in layout.suggestions if frozenset((one.a, one.b)) not in pairs)
    suggestions = tuple(sorted((*others, *added), key=lambda one: -one.probability))
    return replace(layout, placements=placements_of(frames, finder.layout), suggestions=suggestions)


def unplaced_warnings(layout: Layout, frames: Frames, joined: Sequence[Company]) -> Iterator[str]:
    joins = {frozenset((one.a, one.b)): one for one in layout.joins}
    for pair in joined:
        join, (a, b) = joins.get(frozenset(pair.fragments)), pair.fragments
        if join is None or join.doubtful:
            named = " and ".join(frames.fragments[frames.number[name]].label for name in pair.fragments)
            fate = "The layout shows a guess" if join else "The layout has no room for that join"
            yield f'Where do {named} join? {fate}. Run `recon find "{a}" "{b}"` to see the positions.'


def _merged(layout: Arrangement, seam: Array) -> Arrangement:
    (turn, shift), ends = layout.motions(seam), layout.group[[seam["a"][0], seam["b"][0]]]
    moving = layout.group == ends[1]
    return replace(
        layout,
        group=np.where(np.isin(layout.group, ends), ends.min(), layout.group),
        turn=np.where(moving, turn * layout.turn, layout.turn),
        shift=np.where(moving, turn * layout.shift + shift, layout.shift),
    )
