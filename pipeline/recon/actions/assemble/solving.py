"""One project's search: from the last layout and the decisions to a better layout, with corrected outlines."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import logit

from recon.actions.assemble.last_layout import LastLayout, Setting, digest, load_last, save_last
from recon.actions.assemble.material import Material
from recon.actions.assemble.places import as_pictures, with_place_answers
from recon.actions.assemble.run import Run
from recon.arrays import Array
from recon.core.constraints import Constraints
from recon.errors import some
from recon.match import search as matching
from recon.match.bank import Bank
from recon.solve.clingo import facts
from recon.solve.fit.arrangement import Arrangement, is_place
from recon.solve.fit.reading import SeamReader
from recon.solve.fit.truing import true_up
from recon.solve.frames import Frames
from recon.solve.given.constraints import NumberedConstraints
from recon.solve.given.pins import Pinned, conform, eased, place_pins
from recon.solve.rules.following import Rules
from recon.solve.score.evidence import Weights
from recon.solve.score.recalibration import answered, recalibrated
from recon.solve.score.walls import WallRules
from recon.solve.search.offers import Offers
from recon.solve.search.settling import settle
from recon.solve.search.sweeps import Search

if TYPE_CHECKING:
    from recon.actions.assemble.references import Pictured

_MOST_CORRECTIONS = 3
_GREAT_CORRECTION = 0.04  # as a share of a fragment's size
_FEW = 0.02  # a share of new joins that can tell nothing new of the outlines


@dataclass(frozen=True, eq=False)
class Solved:
    last: LastLayout
    search: Search
    warnings: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Solving:
    run: Run
    material: Material
    constraints: Constraints
    pictured: "Sequence[Pictured]" = ()
    rules: Rules | None = None

    @cached_property
    def names(self) -> list[str]:
        """Of the nodes, quoted."""
        pictures = (f"wall({facts.quoted(one.reference.name)})" for one in self.pictured if one.wall)
        return [*self.material.names, *pictures]

    @cached_property
    def decided(self) -> NumberedConstraints:
        return self._numbered(self.material.frames, self.material.bank)

    def place_pins(self) -> Pinned:
        """Raises ContradictionError where the decisions cannot all hold."""
        return place_pins(self.material.bank.shapes, self.names, self.decided)

    def solve(self, candidates: Array) -> Solved:
        """Carry on from the last layout where there is one, and store the new one."""
        options, pinned = self.run.options, self.place_pins()
        weights = self._weights(candidates)
        views = [
            digest(one.reference.file, one.wall.sheet.gauge.to_picture.tolist()) for one in self.pictured if one.wall
        ]
        setting = Setting(
            [*self.material.keys, *views],
            digest(options.min_probability, options.exhaustive, bool(self.rules)),
            digest(weights.seam.tolist(), weights.merge.tolist()),
            self.decided,
            self.material.bank.shapes.start,
        )
        # What a user's rules came to is not stored, so they are always applied from the start.
        last = None if options.fresh or self.rules else load_last(self.run.cache, setting)
        last = last or LastLayout.none(len(self.material.rims), len(self.names))
        search, notices = self._search(last.warps, last.candidates, last.unseen, weights, pinned), _given_way(pinned)
        if not last.awake.any():
            return Solved(last, search, notices=notices)

        offers = search.offers
        offers.add(
            np.append(candidates[last.unseen[candidates["a"]] | last.unseen[candidates["b"]]], self._in_circles(offers))
        )
        layout, moved = conform(offers.bank.shapes, last.layout, replace(pinned, constraints=offers.constraints))
        layout = settle(offers, layout, moved)
        warnings = [*self.rules.remarks, *self.rules.introduce(search, layout)] if self.rules else []
        layout, warps = search.improve(layout, last.awake | moved), last.warps
        if (~last.layout.holds(layout.joins)).sum() > _FEW * len(layout.joins):
            search, layout, warps = self._corrected(search, layout, warps, pinned)
        if self.rules:
            layout = self.rules.enforce(search, layout)
        instance = facts.instance_text("\n".join(self.material.facts), pinned.facts, search.calls)
        unseen = np.full(len(self.names), self.run.deadline.cut_short)
        last = LastLayout(layout, warps, search.offers.candidates, instance, unseen, unseen)
        save_last(self.run.cache, setting, last)
        return Solved(last, search, tuple(warnings), notices)

    def search_anew(self, solved: Solved) -> Search:
        """The same search, with nothing remembered of the poses that it has read."""
        offers = replace(solved.search.offers, pictures=as_pictures(self.material.frames, self.pictured))
        covered = offers.lots.small(offers.parameters.one_stretch, unsorted_too=True)
        walls = WallRules.of(offers.bank, covered, offers.constraints.edges)
        return replace(solved.search, offers=offers, walls=walls, calls=[])

    def _numbered(self, frames: Frames, bank: Bank) -> NumberedConstraints:
        numbered = frames.numbered(bank.shapes, self.constraints)
        return with_place_answers(numbered, self.material.frames, self.pictured, self.constraints)

    def _weights(self, candidates: Array) -> Weights:
        """The shipped ones, until the user has answered enough to fit them to this material."""
        weights, count = Weights.shipped(), len(self.material.rims)
        rows, right = answered(self.decided, candidates, len(self.names))
        if len(rows) < self.run.parameters.fewest_answers:
            return weights
        loose = Search.unconstrained(
            self.material.bank, candidates, 0, self.material.lots, weights, self.run.parameters
        )
        prices = loose.offers.survey(Arrangement.scattered(count)).prices
        return recalibrated(weights, prices.worth(candidates[rows]) - prices.merge, right)

    def _in_circles(self, offers: Offers) -> Array:
        """The few fragments that are said to belong together are worth a deeper search."""
        rims, bank = self.material.rims, self.material.bank
        everyone, free = np.ones(len(rims), bool), np.ones(bank.shapes.start[-1], bool)
        plans = (matching.plan(rims, bank, everyone, free, None, 1, among=one) for one in offers.lots.circle_masks())
        return matching.search([task for tasks in plans for task in tasks], self.run.workers)[0]

    def _search(self, warps: Array, candidates: Array, unseen: Array, weights: Weights, pinned: Pinned) -> Search:
        """For corrected outlines. It matches the open rim of the fragments masked by `unseen` again."""
        run, frames, (rims, bank) = self.run, self.material.frames, self.material.warped(warps)
        numbered, parameters, unseen = pinned.constraints, run.parameters, unseen[: len(rims)]
        if warps.any():
            numbered = self._numbered(frames.warped(warps), bank)
            numbered = numbered.only_bans(~np.isin(numbered.ban_decisions, pinned.overruled))
            numbered = replace(numbered, pins=eased(bank.shapes, len(self.names), numbered.pins))
        lots = self.material.lots.with_circles([members for _, members in numbered.together])
        rematch = partial(matching.rematch, rims, bank, run.workers, lots.lot_masks(), unseen) if unseen.any() else None
        pictures = as_pictures(frames, self.pictured)
        offers = Offers(bank, candidates, numbered, lots, pictures, weights, parameters, run.local.map, rematch)
        walls = WallRules.of(bank, lots.small(parameters.one_stretch, unsorted_too=False), numbered.edges)
        threshold = float(logit(run.options.min_probability))
        return Search(
            offers, self.names, threshold, walls, None, run.deadline, run.progress, run.workers.map, run.on_sweep
        )

    def _corrected(
        self, search: Search, layout: Arrangement, warps: Array, pinned: Pinned
    ) -> tuple[Search, Arrangement, Array]:
        """Carry on with better outlines for as long as the seams ask for them."""
        shapes, whereabouts = self.material.bank.shapes, self.material.frames.whereabouts()
        everyone = np.ones(len(layout.group), bool)
        for _ in range(_MOST_CORRECTIONS):
            self.run.progress("Correcting outlines", 0, 1)
            # Distorted outlines keep true seams in doubt, so the correction is fitted to a bold draft.
            draft = search.suppose(layout, search.offers.survey(layout), everyone, seed=0)
            if self.run.deadline.passed() or (better := true_up(shapes, draft, warps, whereabouts)) is None:
                break
            (warps, draft), earlier = better, search
            layout = draft.keeping(layout.holds(draft.ties), earlier.offers.constraints.pins)
            search = self._search(warps, layout.joins[:0], everyone, earlier.offers.weights, pinned)
            search.rules, search.calls, offers = earlier.rules, earlier.calls, search.offers
            seams = SeamReader(offers.bank, offers.spread).read(np.append(layout.joins, earlier.offers.candidates))
            offers.add(seams)
            ties = np.append(seams[: len(layout.joins)], layout.ties[is_place(layout.ties)])
            layout = search.improve(settle(offers, replace(layout, ties=ties), everyone), everyone)
        return search, layout, warps


def _given_way(pinned: Pinned) -> tuple[str, ...]:
    return tuple(
        f"Decision {number} rejected a position that your accepted joins bring about. Those joins hold, and "
        "the rejection is not used. If it was right, undo one of them."
        for number in pinned.overruled
    )


def distortion_warnings(frames: Frames, warps: Array) -> list[str]:
    great = np.abs(warps).sum(axis=1) > _GREAT_CORRECTION
    sources = list(dict.fromkeys(fragment.source for fragment, far in zip(frames.fragments, great, strict=True) if far))
    if not sources:
        return []
    return [
        f"Outlines in {some(sources)} had to be corrected by up to {np.abs(warps).sum(axis=1).max():.0%}, so joins may "
        "have been missed. The camera was too close, held at a slant or moved; the marker sheet from `recon sheet` "
        "takes out the last two."
    ]
