"""One search for the layout: grow it, correct the outlines from its seams, and grow it further."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from recon.arrays import Array
from recon.errors import some
from recon.match import search
from recon.match.contour import warped
from recon.match.rim import Bank, Rim, pack
from recon.progress import Progress
from recon.solve.arrangement import Arrangement
from recon.solve.deadline import Deadline
from recon.solve.frames import Frames
from recon.solve.growing import Grower
from recon.solve.truing import true_up
from recon.steering import Steering
from recon.workers import Workers

_MOST_CORRECTIONS = 3
_GREAT_CORRECTION = 0.04


@dataclass(frozen=True, eq=False)
class Search:
    """The frames, rims and bank are as they were photographed."""

    frames: Frames
    rims: Sequence[Rim]
    bank: Bank
    names: Sequence[str]
    steering: Steering
    threshold: float
    deadline: Deadline
    progress: Progress
    workers: Workers
    local: Workers

    def grower(self, warps: Array, candidates: Array, unseen: Array) -> Grower:
        """For corrected outlines. It matches the open rim of the fragments masked by `unseen` again."""
        rims, bank = self.rims, self.bank
        if warps.any():
            rims = [
                replace(rim, contour=warped(rim.contour, warp), motifs=rim.motifs.warped(warp))
                for rim, warp in zip(rims, warps, strict=True)
            ]
            bank = pack(rims, bank.gaps)
        guidance = self.frames.warped(warps).guidance(bank.shapes, self.steering)
        rematch = partial(search.rematch, rims, bank, self.workers, unseen) if unseen.any() else None
        return Grower(
            bank,
            self.names,
            candidates,
            self.threshold,
            guidance,
            self.deadline,
            self.progress,
            self.local.map,
            rematch,
        )

    def corrected(self, grower: Grower, layout: Arrangement, warps: Array) -> tuple[Grower, Arrangement, Array]:
        """Carry on with better outlines for as long as the seams ask for them."""
        for _ in range(_MOST_CORRECTIONS):
            self.progress("Correcting outlines", 0, 1)
            better = (
                None if self.deadline.passed() else true_up(self.bank.shapes, layout, warps, self.frames.whereabouts())
            )
            if better is None:
                break
            (warps, layout), earlier = better, grower
            grower = self.grower(warps, earlier.candidates, np.ones(len(warps), bool))
            grower.instances += earlier.instances
            layout = replace(layout, joins=grower.fitter.read(layout.joins))
            grower.candidates = search.shortlist(grower.fitter.read(grower.candidates))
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
