"""`recon assemble`, as the list of its steps."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from recon.actions.assemble_options import AssembleOptions
from recon.actions.lots import unsorted_warnings
from recon.actions.matching import find_candidates
from recon.actions.material import Material, load_frames, load_material
from recon.actions.searching import Search, distortion_warnings
from recon.arrays import Matrix
from recon.layout import Layout
from recon.match.weights import weights_digest
from recon.progress import Progress, silent
from recon.project import Project
from recon.project.decisions import load_steering
from recon.project.matches import MatchStore
from recon.render.joins_table import write_joins
from recon.render.layout_file import write_layout
from recon.render.output import write_output
from recon.render.results import write_results
from recon.render.upright import turn_upright
from recon.solve import facts, reporting, snapping
from recon.solve.deadline import Deadline
from recon.solve.obeying import place_pins
from recon.solve.programs import read_program
from recon.solve.ranking import rank
from recon.steering import Steering
from recon.workers import Workers, open_workers

_GRACE = 3.0  # seconds for choosing joins, once matching has been cut short


@dataclass(frozen=True, eq=False)
class Outcome:
    layout: Layout
    instance: str  # the facts that the solver was given
    tally: Counter[str] = field(default_factory=Counter)  # seeds proposed, and how many each filter removed
    candidates: int = 0
    newly_matched: int = 0
    warnings: tuple[str, ...] = ()


def assemble(folder: Path, options: AssembleOptions | None = None, progress: Progress = silent) -> Outcome:
    """Match, solve and write everything in `results/`."""
    options = options or AssembleOptions()
    assembler, deadline = Assembler(folder, options), Deadline(options.time_limit)
    project = assembler.project
    with project.locked():
        with deadline.on_ctrl_c():
            outcome = assembler.run(load_steering(folder), deadline, progress)
        write_output(project.results / "instance.lp", outcome.instance)
        write_results(
            project.results, outcome.layout, assembler.frames.fragments, project.cutout, progress, options.jobs
        )
    return outcome


class Assembler:
    """Keeps a project's rims in memory from one solve to the next."""

    def __init__(self, folder: Path, options: AssembleOptions | None = None) -> None:
        self.project = Project.open(folder)
        self._store = MatchStore(self.project.folder, weights_digest())
        self._options = options or AssembleOptions.recalled(self.project.folder)
        self._rules = read_program(self._options.rules) if self._options.rules else None
        self.material: Material | None = None

    def run(self, steering: Steering, deadline: Deadline, progress: Progress) -> Outcome:
        options, store = self._options, self._store
        with open_workers(options.jobs, options.scheduler) as workers, open_workers(options.jobs) as local:
            if not (material := self._load(workers, deadline, progress)):
                return Outcome(reporting.all_loose(self.frames), "")
            guidance = material.frames.guidance(material.bank.shapes, steering)
            pinned, decided = place_pins(material.bank.shapes, material.names, guidance)  # early, since it may fail
            found = find_candidates(store, material, options.exhaustive, workers, deadline, progress)
            if deadline.cut_short:
                deadline.allow(_GRACE)
            search = Search(material, store, options, self._rules, steering, deadline, progress, workers, local)
            grower, solved, warnings = search.sure_joins(found.seams, guidance, pinned, decided)
            drafted = search.drafts(grower, solved.layout)
            progress("Ranking suggestions", 0, 1)
            ranking = rank(grower, drafted.sure, drafted.verdicts)
        options.remember(self.project.folder)
        frames = material.frames.warped(solved.warps)
        layout = reporting.to_layout(frames, drafted, ranking, grower.threshold, guidance.pins, deadline.cut_short)
        layout = turn_upright(layout, frames.fragments, steering.ups)
        warnings += [*drafted.warnings, *distortion_warnings(frames, solved.warps)]
        warnings += unsorted_warnings(frames.fragments, options.within)
        instance = solved.instance + facts.draft_text(drafted.instances)
        return Outcome(layout, instance, found.tally, len(found.seams), found.new, tuple(warnings))

    def solve(self, steering: Steering, progress: Progress = silent) -> Layout:
        """Solve again and rewrite the results, but for the pictures."""
        with self.project.locked():
            outcome = self.run(steering, Deadline(), progress)
            write_output(self.project.results / "instance.lp", outcome.instance)
            write_layout(self.project.results / "layout.json", outcome.layout, self.frames.fragments)
            write_joins(self.project.results / "joins.csv", outcome.layout, self.frames.fragments)
        return outcome.layout

    def check(self, steering: Steering) -> None:
        """Raises ContradictionError where the decisions cannot all hold."""
        if steering.accepted:
            material = self._loaded()
            place_pins(material.bank.shapes, material.names, material.frames.guidance(material.bank.shapes, steering))

    def snap(self, moving: dict[str, Matrix], fixed: dict[str, Matrix]) -> Matrix | None:
        """The motion of the plane that sets the moving fragments into the nearest fit, if one is near.

        Each transform takes a fragment's source pixels to one plane, in the layout's unit.
        """
        known = self.material and {*moving, *fixed} <= set(self.material.frames.number)
        material = self.material if self.material and known else self._loaded()
        with open_workers(self._options.jobs) as workers:
            found = find_candidates(self._store, material, None, workers, Deadline(), silent)
        return snapping.snap_placed(material.frames, material.bank, found.seams, moving, fixed)

    def _loaded(self) -> Material:
        with open_workers(self._options.jobs) as workers:
            material = self._load(workers, Deadline(), silent)
        assert material
        return material

    def _load(self, workers: Workers, deadline: Deadline, progress: Progress) -> Material | None:
        project, store = self.project, self._store
        self.frames = load_frames(project, store)
        self.material = load_material(
            project, store, self.frames, self._options, self.material, workers, deadline, progress
        )
        return self.material
