"""One search for the layout: grow it, correct the outlines from its seams, grow it further, and draft its lots."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy.special import logit

from recon.actions.assemble_options import AssembleOptions
from recon.actions.last_layout import LastLayout, digest, load_last, save_last
from recon.actions.material import Material
from recon.arrays import Array
from recon.errors import some
from recon.match import search
from recon.match.contour import warped
from recon.match.rim import pack
from recon.progress import Progress
from recon.project.matches import MatchStore
from recon.solve import facts
from recon.solve.arrangement import Arrangement
from recon.solve.deadline import Deadline
from recon.solve.drafts.drafting import Drafted, draft_lots
from recon.solve.frames import Frames
from recon.solve.growing import Grower
from recon.solve.guidance import Guidance
from recon.solve.obeying import conform
from recon.solve.programs import Program
from recon.solve.truing import true_up
from recon.solve.user_rules import follow_rules
from recon.steering import Steering
from recon.workers import Workers

_MOST_CORRECTIONS = 3
_GREAT_CORRECTION = 0.04


@dataclass(frozen=True, eq=False)
class Search:
    material: Material
    store: MatchStore
    options: AssembleOptions
    rules: Program | None
    steering: Steering
    deadline: Deadline
    progress: Progress
    workers: Workers
    local: Workers

    def sure_joins(
        self, candidates: Array, guidance: Guidance, pinned: Arrangement, decided: str
    ) -> tuple[Grower, LastLayout, list[str]]:
        """Carry on from the last layout where there is one, and store the new one."""
        options, start, count = self.options, self.material.bank.shapes.start, len(self.material.rims)
        stored_as = (
            self.store,
            self.material.keys,
            digest(options.min_probability, options.exhaustive, bool(self.rules)),
        )
        # What a user's rules came to is not stored, so they are always applied from the start.
        last = None if options.fresh or self.rules else load_last(*stored_as, guidance, start)
        last = last or LastLayout.none(count)
        grower = self._grower(last.warps, last.candidates, last.unseen)
        if last.current and not last.unseen.any():
            return grower, last, []
        fresh = [candidates] * bool(last.unseen.any()) + [self._in_circles(grower)]
        grower.candidates = grower.lots.shortlist(*fresh, last.candidates)
        layout = grower.solve(grower.settle(*conform(grower.bank.shapes, last.layout, pinned, grower.guidance)))
        grower, layout, warps = self._corrected(grower, layout, last.warps)
        layout, warnings = follow_rules(grower, layout, self.rules, self.about) if self.rules else (layout, [])
        instance = facts.instance_text(self.about, decided, grower.instances)
        solved = LastLayout(layout, warps, grower.candidates, instance, np.full(count, self.deadline.cut_short), True)
        save_last(*stored_as, guidance, start, solved)
        return grower, solved, warnings

    def drafts(self, grower: Grower, layout: Arrangement) -> Drafted:
        if not self.options.complete:
            return Drafted(layout, layout)
        rules = (
            f"{self.about}\n{facts.joined_facts(grower.names, layout.joins)}\n{self.rules.text}" if self.rules else ""
        )
        known = dict(self.store.latest("drafts") or {})
        drafted = draft_lots(grower, layout, rules, known)
        self.store.write("drafts", {"": dict(list(known.items())[-4 * len(grower.lots.names) :])})
        return drafted

    @cached_property
    def about(self) -> str:
        return facts.fragment_facts(self.material.frames.fragments)

    def _in_circles(self, grower: Grower) -> Array:
        """The few fragments that are said to belong together are worth a deeper search."""
        rims, bank = self.material.rims, self.material.bank
        everyone, free = np.ones(len(rims), bool), np.ones(bank.shapes.start[-1], bool)
        plans = (search.plan(rims, bank, everyone, free, None, 1, among=one) for one in grower.lots.circle_masks())
        return search.search([task for tasks in plans for task in tasks], self.workers)[0]

    def _grower(self, warps: Array, candidates: Array, unseen: Array) -> Grower:
        """For corrected outlines. It matches the open rim of the fragments masked by `unseen` again."""
        rims, bank, frames = self.material.rims, self.material.bank, self.material.frames
        if warps.any():
            rims = [
                replace(rim, contour=warped(rim.contour, warp), motifs=rim.motifs.warped(warp))
                for rim, warp in zip(rims, warps, strict=True)
            ]
            bank = pack(rims, bank.gaps)
        guidance = frames.warped(warps).guidance(bank.shapes, self.steering)
        lots = self.material.lots.with_circles([members for _, members in guidance.together])
        rematch = partial(search.rematch, rims, bank, self.workers, lots.lot_masks(), unseen) if unseen.any() else None
        return Grower(
            bank, self.material.names, candidates, logit(self.options.min_probability), guidance, self.deadline,
            self.progress, self.local.map, rematch, lots,
        )  # fmt: skip

    def _corrected(self, grower: Grower, layout: Arrangement, warps: Array) -> tuple[Grower, Arrangement, Array]:
        """Carry on with better outlines for as long as the seams ask for them."""
        shapes, whereabouts = self.material.bank.shapes, self.material.frames.whereabouts()
        for _ in range(_MOST_CORRECTIONS):
            self.progress("Correcting outlines", 0, 1)
            if self.deadline.passed() or (better := true_up(shapes, layout, warps, whereabouts)) is None:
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
