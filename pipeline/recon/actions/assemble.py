"""`recon assemble`, as the list of its steps."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from recon.actions.assemble_options import AssembleOptions
from recon.actions.lots import unsorted_warnings
from recon.actions.matching import find_candidates
from recon.actions.material import Material, load_frames, load_material
from recon.actions.notices import notices
from recon.actions.recognise import recognise
from recon.actions.revising import repair
from recon.actions.searching import Search, distortion_warnings
from recon.arrays import Matrix
from recon.errors import ReconError
from recon.layout import Layout
from recon.match.weights import weights_digest
from recon.progress import Progress, silent
from recon.project import Project
from recon.project.decisions import load_steering
from recon.project.matches import MatchStore
from recon.render.outdated import mark_outdated
from recon.render.output import write_output
from recon.render.results import write_results
from recon.render.upright import turn_upright
from recon.solve import facts, reporting, snapping
from recon.solve.deadline import Deadline
from recon.solve.obeying import place_pins
from recon.solve.programs import read_program
from recon.solve.ranking import rank
from recon.solve.rule_checks import check_rules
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
    with assembler.project.locked():
        with deadline.on_ctrl_c():
            assembler.prepare(progress)
            steering = load_steering(folder)
            outcome = assembler.run(steering, deadline, progress)
        return assembler.publish(outcome, steering, progress)


@contextmanager
def _explained_by(remarks: list[str]) -> Iterator[None]:
    """A slip in the user's rules may be why nothing satisfies them."""
    try:
        yield
    except ReconError as error:
        error.problem = "\n".join([error.problem, *remarks])
        raise


class Assembler:
    """Keeps a project's rims in memory from one solve to the next."""

    def __init__(self, folder: Path, options: AssembleOptions | None = None) -> None:
        self.project = Project.open(folder)
        self._store = MatchStore(self.project.folder, weights_digest())
        self._former = AssembleOptions.recalled(self.project.folder)
        self._options = options or self._former
        self._rules = read_program(self._options.rules) if self._options.rules else None
        self.material: Material | None = None

    def has_last_options(self) -> bool:
        """False once another command has assembled with other options or rules."""
        last = AssembleOptions.recalled(self.project.folder)
        rules = read_program(last.rules).text if last.rules else None
        return last == self._options and rules == (self._rules.text if self._rules else None)

    def prepare(self, progress: Progress) -> None:
        """With the lock held, finish what a kill or a power cut has left undone."""
        repair(self.project)  # a cut-out that cannot be made again is named when it is needed
        recognise(self.project, progress)

    def run(self, steering: Steering, deadline: Deadline, progress: Progress) -> Outcome:
        options, store = self._options, self._store
        with (
            open_workers(options.jobs, options.scheduler, deadline.passed) as workers,
            open_workers(options.jobs) as local,
        ):
            if not (material := self._load(workers, deadline, progress)):
                return Outcome(reporting.all_loose(self.frames), "")
            rules, remarks = check_rules(self._rules, material.frames.fragments) if self._rules else (None, [])
            guidance = material.frames.guidance(material.bank.shapes, steering)
            pinned, decided = place_pins(material.bank.shapes, material.names, guidance)  # early, since it may fail
            found = find_candidates(store, material, options.exhaustive, workers, deadline, progress)
            if deadline.cut_short:
                deadline.allow(_GRACE)
            search = Search(material, store, options, rules, steering, deadline, progress, workers, local)
            with _explained_by(remarks):
                grower, solved, warnings = search.sure_joins(found.seams, guidance, pinned, decided)
            drafted = search.drafts(grower, solved.layout)
            progress("Ranking suggestions", 0, 1)
            ranking = rank(grower, drafted.sure, drafted.verdicts)
        options.remember(self.project.folder)
        frames = material.frames.warped(solved.warps)
        layout = reporting.to_layout(frames, drafted, ranking, grower.threshold, guidance.pins, deadline.cut_short)
        layout = turn_upright(layout, frames.fragments, steering.ups)
        warnings += [
            *remarks,
            *options.lapses(self._former),
            *drafted.warnings,
            *distortion_warnings(frames, solved.warps),
        ]
        warnings += unsorted_warnings(frames.fragments, options.within)
        instance = solved.instance + facts.draft_text(drafted.instances)
        return Outcome(layout, instance, found.tally, len(found.seams), found.new, tuple(warnings))

    def publish(self, outcome: Outcome, steering: Steering, progress: Progress) -> Outcome:
        """Write all of `results/`."""
        project, fragments, lapsed = self.project, self.frames.fragments, notices(self.project)
        write_output(project.results / "instance.lp", outcome.instance)
        write_results(
            project.results, outcome.layout, fragments, project.cutout, progress, self._options.jobs, lapsed,
            steering.decisions,
        )  # fmt: skip
        if load_steering(project.folder, fragments).decisions != steering.decisions:  # someone decided meanwhile
            mark_outdated(project.results)
        return replace(outcome, warnings=(*outcome.warnings, *lapsed))

    def solve(self, steering: Steering, progress: Progress = silent) -> Layout:
        """As `assemble`, under these decisions."""
        with self.project.locked():
            self.prepare(progress)
            return self.publish(self.run(steering, Deadline(), progress), steering, progress).layout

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
