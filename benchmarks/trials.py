"""What the accuracy benchmarks share: a set, its truth, and `recon assemble` with a configuration of their choice."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from recon.actions.assemble import steps
from recon.actions.assemble.candidates import match_at_own_gaps
from recon.actions.assemble.material import Material, load_frames, load_material
from recon.actions.assemble.options import AssembleOptions
from recon.actions.assemble.run import Run, open_run
from recon.actions.ingest.steps import ingest
from recon.arrays import Array
from recon.core.constraints import Constraints
from recon.layout import Layout
from recon.match.rim import Rim, pack
from recon.project import Project
from recon.render.layout_file import write_layout
from recon.simulate import scoring
from recon.solve.frames import Frames
from recon.solve.given.lots import Lots
from recon.solve.parameters import Parameters


@dataclass(frozen=True)
class Configuration:
    """How a run differs from the default."""

    name: str = "the default"
    parameters: Parameters = Parameters()  # noqa: RUF009
    rim: Callable[["Trial", int, Rim], Rim] | None = None  # changes what matching knows of each fragment
    true_lots: bool = False  # each true group is a lot
    complete: bool = False


class Trial:
    """`folder` holds scans/ and truth.json; the project is made in `scratch`."""

    def __init__(self, folder: Path, scratch: Path) -> None:
        ingest([folder / "scans"], scratch)
        self.project, self.truth = Project.open(scratch), folder / "truth.json"
        self.frames = Frames(self.project.fragments())
        self.ids = [fragment.id for fragment in self.frames.fragments]
        truth = scoring.read_document(self.truth)
        found = [scoring.Placed(f.id, f.source, None, f.outline, np.eye(3)) for f in self.frames.fragments]
        self.judge = scoring.Judge(found, truth["fragments"])
        number = {twin: self.frames.number[name] for name, twin in self.judge.twins.items()}
        seams = scoring.seams(truth["fragments"], truth.get("reach", 0.03))
        self.true_pairs = sorted(
            (min(pair), max(pair)) for pair in ((number[a], number[b]) for a, b in seams if {a, b} <= set(number))
        )

    @contextmanager
    def opened(
        self, configuration: Configuration | None = None, exhaustive: bool | None = None
    ) -> Iterator[tuple[Run, Material]]:
        configuration = configuration or Configuration()
        options = AssembleOptions(fresh=True, exhaustive=exhaustive, complete=configuration.complete)
        with open_run(self.project, options) as run:
            material = load_material(run, load_frames(run))
            assert material
            if change := configuration.rim:
                rims = [change(self, number, rim) for number, rim in enumerate(material.rims)]
                keys = [f"{key}|{configuration.name}" for key in material.rim_keys]
                material = replace(
                    material, rim_keys=keys, rims=rims, bank=pack(rims, material.bank.gaps)
                ).with_stored_gaps(run)
            if configuration.true_lots:
                material = replace(material, lots=self._true_lots())
            yield replace(run, parameters=configuration.parameters), material

    def assembled(self, configuration: Configuration | None = None) -> Layout:
        with self.opened(configuration) as (run, material):
            return steps.solve(run, material, Constraints(), None, []).layout

    def candidates(self, exhaustive: bool | None = None) -> Array:
        with self.opened(exhaustive=exhaustive) as (run, material):
            return match_at_own_gaps(run, material)[1].seams

    def figures(self, layout: Layout) -> dict[str, float | None]:
        write_layout(self.project.results / "layout.json", layout, self.frames.fragments)
        return scoring.evaluate(self.project.results / "layout.json", self.truth)

    def are_right(self, seams: Array) -> Array:
        posed = zip(seams[["a", "b"]].tolist(), self.frames.transforms(seams), strict=True)
        return np.array([self.judge.is_right(self.ids[a], self.ids[b], move) for (a, b), move in posed], bool)

    def true_pairs_among(self, seams: Array) -> set[tuple[int, int]]:
        """The true joins that these seams have at the right pose."""
        wanted = set(self.true_pairs)
        seams = seams[np.array([pair in wanted for pair in seams[["a", "b"]].tolist()], bool)]
        return set(seams[self.are_right(seams)][["a", "b"]].tolist())

    def _true_lots(self) -> Lots:
        """A stray goes into the lot of the fragment before it."""
        labels = ["0"]
        for name in self.ids:
            group = getattr(self.judge.twins.get(name), "group", None)
            labels.append(labels[-1] if group is None else str(group))
        return Lots.named(labels[1:])
