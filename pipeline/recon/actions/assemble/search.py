"""One search for the layout: grow it, correct the outlines from its seams, grow it further, and draft its lots."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy.special import logit

from recon.actions.assemble.last_layout import LastLayout, digest, load_last, save_last
from recon.actions.assemble.material import Material
from recon.actions.assemble.run import Run
from recon.arrays import Array
from recon.core.constraints import Constraints
from recon.errors import some
from recon.match import search
from recon.match.contour import warped
from recon.match.rim import pack
from recon.solve.clingo.programs import Program
from recon.solve.drafts.drafting import Drafted, draft_lots
from recon.solve.fit.arrangement import Arrangement
from recon.solve.fit.truing import true_up
from recon.solve.frames import Frames
from recon.solve.grow import facts
from recon.solve.grow.constraints import SAME_JOIN, NumberedConstraints
from recon.solve.grow.grower import Grower
from recon.solve.grow.pins import conform, place_pins
from recon.solve.rules.following import follow_rules

_MOST_CORRECTIONS = 3
_GREAT_CORRECTION = 0.04
_FEW = 0.02  # a share of new joins that can tell nothing new of the outlines


@dataclass(frozen=True, eq=False)
class Search:
    run: Run
    material: Material
    rules: Program | None
    constraints: Constraints

    @cached_property
    def numbered(self) -> NumberedConstraints:
        return self.material.frames.numbered(self.material.bank.shapes, self.constraints)

    def place_pins(self) -> tuple[Arrangement, str]:
        """The accepted pairs in place, and the facts of that. Raises ContradictionError where they cannot all hold."""
        return place_pins(self.material.bank.shapes, self.material.names, self.numbered)

    def sure_joins(self, candidates: Array, pinned: Arrangement, decided: str) -> tuple[Grower, LastLayout, list[str]]:
        """Carry on from the last layout where there is one, and store the new one."""
        options, start, count = self.run.options, self.material.bank.shapes.start, len(self.material.rims)
        stored_as = (
            self.run.cache,
            self.material.keys,
            digest(options.min_probability, options.exhaustive, bool(self.rules)),
        )
        # What a user's rules came to is not stored, so they are always applied from the start.
        last = None if options.fresh or self.rules else load_last(*stored_as, self.numbered, start)
        last = last or LastLayout.none(count)
        grower = self._grower(last.warps, last.candidates, last.unseen)
        if last.current and not last.unseen.any():
            return grower, last, []
        fresh = [candidates] * bool(last.unseen.any()) + [self._in_circles(grower)]
        grower.candidates = grower.lots.shortlist(*fresh, last.candidates)
        layout = grower.solve(grower.settle(*conform(grower.bank.shapes, last.layout, pinned, grower.constraints)))
        warps = last.warps
        if last.unseen.any() or (~last.layout.holds(layout.joins, SAME_JOIN)).sum() > _FEW * len(layout.joins):
            grower, layout, warps = self._corrected(grower, layout, warps)
        layout, warnings = follow_rules(grower, layout, self.rules, self.material.facts) if self.rules else (layout, [])
        instance = facts.instance_text(self.material.facts, decided, grower.instances)
        solved = LastLayout(
            layout, warps, grower.candidates, instance, np.full(count, self.run.deadline.cut_short), True
        )
        save_last(*stored_as, self.numbered, start, solved)
        return grower, solved, warnings

    def drafts(self, grower: Grower, layout: Arrangement) -> Drafted:
        if not self.run.options.complete:
            return Drafted(layout, layout)
        rules = (
            f"{self.material.facts}\n{facts.joined_facts(grower.names, layout.joins)}\n{self.rules.text}"
            if self.rules
            else ""
        )
        known = dict(self.run.cache.latest("drafts") or {})
        drafted = draft_lots(grower, layout, rules, known)
        self.run.cache.write("drafts", {"": dict(list(known.items())[-4 * len(grower.lots.names) :])})
        return drafted

    def _in_circles(self, grower: Grower) -> Array:
        """The few fragments that are said to belong together are worth a deeper search."""
        rims, bank = self.material.rims, self.material.bank
        everyone, free = np.ones(len(rims), bool), np.ones(bank.shapes.start[-1], bool)
        plans = (search.plan(rims, bank, everyone, free, None, 1, among=one) for one in grower.lots.circle_masks())
        return search.search([task for tasks in plans for task in tasks], self.run.workers)[0]

    def _grower(self, warps: Array, candidates: Array, unseen: Array) -> Grower:
        """For corrected outlines. It matches the open rim of the fragments masked by `unseen` again."""
        rims, bank, frames = self.material.rims, self.material.bank, self.material.frames
        if warps.any():
            rims = [
                replace(rim, contour=warped(rim.contour, warp), motifs=rim.motifs.warped(warp))
                for rim, warp in zip(rims, warps, strict=True)
            ]
            bank = pack(rims, bank.gaps)
        numbered = frames.warped(warps).numbered(bank.shapes, self.constraints)
        lots = self.material.lots.with_circles([members for _, members in numbered.together])
        rematch = (
            partial(search.rematch, rims, bank, self.run.workers, lots.lot_masks(), unseen) if unseen.any() else None
        )
        return Grower(
            bank, self.material.names, candidates, logit(self.run.options.min_probability), numbered, self.run.deadline,
            self.run.progress, self.run.local.map, rematch, lots,
        )  # fmt: skip

    def _corrected(self, grower: Grower, layout: Arrangement, warps: Array) -> tuple[Grower, Arrangement, Array]:
        """Carry on with better outlines for as long as the seams ask for them."""
        shapes, whereabouts = self.material.bank.shapes, self.material.frames.whereabouts()
        for _ in range(_MOST_CORRECTIONS):
            self.run.progress("Correcting outlines", 0, 1)
            if self.run.deadline.passed() or (better := true_up(shapes, layout, warps, whereabouts)) is None:
                break
            (warps, layout), earlier = better, grower
            grower = self._grower(warps, earlier.candidates, np.ones(len(warps), bool))
            grower.instances += earlier.instances
            layout = replace(layout, joins=grower.fitter.read(layout.joins))
            grower.candidates = grower.lots.shortlist(grower.fitter.read(grower.candidates))
            layout = grower.solve(grower.settle(layout, np.unique(layout.group)))
        return grower, layout, warps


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
