"""A project's fragments as the matcher and the solver take them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from recon.actions.assemble.gaps import gauged_gaps
from recon.actions.assemble.lots import lot_labels
from recon.actions.assemble.rims import load_rims, rim_keys
from recon.actions.assemble.run import Run
from recon.actions.upkeep.storing import store_missing_ornaments
from recon.arrays import Array
from recon.core.fragment import Fragment
from recon.errors import ReconError
from recon.match.bank import Bank
from recon.match.contour import warped
from recon.match.rim import Rim, pack
from recon.match.streaks import without_camera_grain
from recon.solve.clingo import facts
from recon.solve.frames import Frames
from recon.solve.given.lots import Lots
from recon.solve.given.register import register_facts, weigh_register


@dataclass(frozen=True, eq=False)
class Material:
    """As it was photographed, before any outline is corrected."""

    frames: Frames
    rim_keys: list[str]
    rims: list[Rim]
    bank: Bank
    lots: Lots

    @cached_property
    def facts(self) -> list[str]:
        """Of each fragment."""
        return [facts.fragment_facts(one) + register_facts(one) for one in self.frames.fragments]

    @cached_property
    def names(self) -> list[str]:
        return [facts.quoted(fragment.id) for fragment in self.frames.fragments]

    @cached_property
    def keys(self) -> list[str]:
        """Of what is stored about each fragment's matches, which another lot, gap or register makes void."""
        parts = zip(self.rim_keys, self.lots.lot, self.bank.gaps, self.frames.fragments, strict=True)
        return [f"{key}|{self.lots.names[lot]}|{gap:.4f}{_register_key(one)}" for key, lot, gap, one in parts]

    def warped(self, warps: Array) -> tuple[list[Rim], Bank]:
        """With each outline corrected."""
        if not warps.any():
            return self.rims, self.bank
        rims = [
            replace(rim, contour=warped(rim.contour, warp), motifs=rim.motifs.warped(warp))
            for rim, warp in zip(self.rims, warps, strict=True)
        ]
        return rims, pack(rims, self.bank.gaps)

    def with_stored_gaps(self, run: Run) -> "Material":
        gaps = gauged_gaps(run.cache, self.rim_keys, self.rims)
        return self if np.array_equal(gaps, self.bank.gaps) else replace(self, bank=pack(self.rims, gaps))


def _register_key(fragment: Fragment) -> str:
    cells = fragment.measures.mortar or None, fragment.measures.thickness_mm, fragment.measures.axis
    return f"|{cells!a}" if any(cell is not None for cell in cells) else ""


def load_frames(run: Run) -> Frames:
    store_missing_ornaments(run.project)
    fragments = run.project.fragments()
    if not fragments:
        raise ReconError(f"{run.project.folder} holds no fragments.", "Run `recon ingest` on your photos first.")
    stored = run.cache.latest("span")
    return Frames(fragments, float(stored["span"]) if stored else None)


def load_material(run: Run, frames: Frames, former: Material | None = None) -> Material | None:
    """None where the deadline came first. The `former` rims are used again if no fragment has changed."""
    keys, lots = rim_keys(frames, run.options.ticks), Lots.named(lot_labels(frames.fragments, run.options.within))
    lots = replace(lots, plaster=weigh_register(frames.fragments, lots.lot))
    if former and former.rim_keys == keys:
        return Material(frames, keys, former.rims, former.bank, lots).with_stored_gaps(run)
    run.cache.write("span", {"": {"span": np.array(frames.span)}})
    rims = load_rims(run, frames, keys)
    if rims is None:
        return None
    rims = without_camera_grain(rims, [fragment.in_use.photo for fragment in frames.fragments])
    return Material(frames, keys, rims, pack(rims, gauged_gaps(run.cache, keys, rims)), lots)
