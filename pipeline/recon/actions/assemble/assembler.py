"""Assembling again and again with the last options, as the workbench does, with the rims kept in memory."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from recon.actions.assemble.material import Material, load_frames, load_material
from recon.actions.assemble.options import AssembleOptions
from recon.actions.assemble.run import Run, finish_interrupted, open_run
from recon.actions.assemble.solving import Solving
from recon.core.constraints import Constraints
from recon.core.fragment import Fragment
from recon.errors import ReconError
from recon.files.watched import Watched
from recon.layout import Layout
from recon.project import Project
from recon.project.database import FILE_NAME
from recon.running.progress import Progress, silent
from recon.solve.clingo.programs import read_program
from recon.solve.frames import Frames

if TYPE_CHECKING:
    from recon.actions.assemble.references import Pictured
    from recon.reference.wall import PicturedWall

OnLayout = Callable[[Layout, Sequence[Fragment]], object]


class Assembler:
    def __init__(self, folder: Path) -> None:
        self._project = Project.open(folder)
        self._options = AssembleOptions.recalled(self._project.folder)
        self._rules = read_program(self._options.rules) if self._options.rules else None
        self.material: Material | None = None
        self._version = Watched(object, self._project.folder / FILE_NAME)  # another whenever the project changes
        self._loaded_at: object = None
        self._pictured: tuple[list[str], list[Pictured]] = [], []  # with the keys of the rims that they are for

    def has_last_options(self) -> bool:
        """False once another command has assembled with other options or rules."""
        last = AssembleOptions.recalled(self._project.folder)
        rules = read_program(last.rules).text if last.rules else None
        return last == self._options and rules == (self._rules.text if self._rules else None)

    def solve(self, constraints: Constraints, progress: Progress = silent, on_layout: OnLayout | None = None) -> Layout:
        """As `recon assemble`, under these decisions. `on_layout` is called before the pictures are drawn."""
        from recon.actions.assemble.outcome import publish
        from recon.actions.assemble.references import keep_references
        from recon.actions.assemble.steps import solve

        with self._project.locked(), open_run(self._project, self._options, progress) as run:
            finish_interrupted(run)
            references, material = keep_references(run.project.folder, run.options.references), self._load(run)
            outcome = solve(run, material, constraints, self._rules, references)
            self.material = material.with_stored_gaps(run)
            self._pictured = [], []  # an accepted place may have changed how a picture is gauged
            fragments = material.frames.fragments
            early = partial(on_layout, outcome.layout, fragments) if on_layout else bool
            return publish(run, outcome, fragments, constraints, on_layout=early).layout

    def check(self, constraints: Constraints) -> None:
        """Raises ContradictionError where the decisions cannot all hold."""
        if constraints.accepted:
            with open_run(self._project, self._options) as run:
                Solving(run, self._load(run), constraints).place_pins()

    def pictured(self, file: str, constraints: Constraints) -> "tuple[Frames, PicturedWall]":
        """One of the last run's pictures, for the workbench to ask."""
        from recon.actions.assemble.references import keep_references, search_pictures

        with open_run(self._project, self._options) as run:
            material = self._load(run)
            if self._pictured[0] != material.rim_keys:
                references = keep_references(run.project.folder, run.options.references)
                self._pictured = material.rim_keys, search_pictures(run, material, constraints, references)
        for one in self._pictured[1]:
            if one.reference.file == file and one.wall:
                return material.frames, one.wall
        raise ReconError(
            "That picture is not aligned with the fragments.", "Align it under Old pictures, then assemble."
        )

    def _load(self, run: Run) -> Material:
        if (version := self._version.value()) is not self._loaded_at:
            self.material, self._loaded_at = load_material(run, load_frames(run), self.material), version
        assert self.material  # remembered options have no time limit
        return self.material
