"""A project's fragments as the matcher and the solver take them."""

from dataclasses import dataclass

import numpy as np

from recon.actions.assemble_options import AssembleOptions
from recon.actions.lots import lot_labels
from recon.actions.rims import gauged_gaps, load_rims, rim_keys
from recon.actions.storing import store_missing_ornaments
from recon.errors import ReconError
from recon.match.rim import Bank, Rim, pack
from recon.match.streaks import without_camera_grain
from recon.progress import Progress
from recon.project import Project
from recon.project.matches import MatchStore
from recon.solve import facts
from recon.solve.deadline import Deadline
from recon.solve.frames import Frames
from recon.solve.lots import Lots
from recon.workers import Workers


@dataclass(frozen=True, eq=False)
class Material:
    """As it was photographed, before any outline is corrected."""

    frames: Frames
    rim_keys: list[str]
    rims: list[Rim]
    bank: Bank
    lots: Lots

    @property
    def names(self) -> list[str]:
        return [facts.quoted(fragment.id) for fragment in self.frames.fragments]

    @property
    def keys(self) -> list[str]:
        """Of what is stored about each fragment's matches, which a move to another lot makes void."""
        return [f"{key}|{self.lots.names[lot]}" for key, lot in zip(self.rim_keys, self.lots.lot, strict=True)]


def load_frames(project: Project, store: MatchStore) -> Frames:
    store_missing_ornaments(project)
    fragments = project.fragments()
    if not fragments:
        raise ReconError(f"{project.folder} holds no fragments.", "Run `recon ingest` on your photos first.")
    stored = store.latest("span")
    return Frames(fragments, float(stored["span"]) if stored else None)


def load_material(
    project: Project, store: MatchStore, frames: Frames, options: AssembleOptions, former: Material | None,
    workers: Workers, deadline: Deadline, progress: Progress,
) -> Material | None:  # fmt: skip
    """None where the deadline came first. The `former` rims are used again if no fragment has changed."""
    keys, lots = rim_keys(frames, options.ticks), Lots.named(lot_labels(frames.fragments, options.within))
    if former and former.rim_keys == keys:
        return Material(frames, keys, former.rims, former.bank, lots)
    store.write("span", {"": {"span": np.array(frames.span)}})
    rims = load_rims(project, store, frames, options.ticks, workers, deadline, progress)
    if rims is None:
        return None
    rims = without_camera_grain(rims, [fragment.in_use.photo for fragment in frames.fragments])
    return Material(frames, keys, rims, pack(rims, gauged_gaps(store, keys, rims)), lots)
