"""`recon assemble`, as the list of its steps."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from recon.actions.assemble_options import AssembleOptions
from recon.actions.lots import unsorted_warnings
from recon.actions.matching import find_candidates
from recon.actions.material import Material, load_frames, load_material
from recon.actions.notices import notices
from recon.actions.pictures import load_picture
from recon.actions.placing import choose_places, place_warnings, with_walls
from recon.actions.recognise import recognise
from recon.actions.references import Pictured, PictureSearch, keep_references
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
from recon.project.references import Reference
from recon.reference.wall import PicturedWall
from recon.render.outdated import mark_outdated
from recon.render.output import write_output
from recon.render.results import write_results
from recon.render.upright import turn_upright
from recon.solve import facts, reporting, snapping
from recon.solve.deadline import Deadline
from recon.solve.frames import Frames
from recon.solve.obeying import place_pins
from recon.solve.programs import read_program
from recon.solve.ranking import rank
from recon.solve.user_rules import Rules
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


class Assembler:
    """Keeps a project's rims in memory from one solve to the next."""

    def __init__(self, folder: Path, options: AssembleOptions | None = None) -> None:
        self.project = Project.open(folder)
        self._store = MatchStore(self.project.folder, weights_digest())
        self._former = AssembleOptions.recalled(self.project.folder)
        self._options = options or self._former
        self._rules = read_program(self._options.rules) if self._options.rules else None
        self.material: Material | None = None
        self._pictured: tuple[list[str], list[Pictured]] = [], []  # with the keys of the rims that they are for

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
        references = keep_references(self.project.folder, options.references)
        with (
            open_workers(options.jobs, options.scheduler, deadline.passed) as workers,
            open_workers(options.jobs) as local,
        ):
            if not (material := self._load(workers, deadline, progress)):
                return Outcome(reporting.all_loose(self.frames), "")
            rules = Rules.checked(self._rules, material.frames.fragments, with_places=bool(references))
            guidance = material.frames.guidance(material.bank.shapes, steering)
            pinned, decided = place_pins(material.bank.shapes, material.names, guidance)  # early, since it may fail
            pictured = self._search_pictures(references, steering, local, deadline, progress)
            found = find_candidates(store, material, options.exhaustive, workers, deadline, progress)
            if deadline.cut_short:
                deadline.allow(_GRACE)
            search = Search(material, store, options, rules.on_joins, steering, deadline, progress, workers, local)
            with rules.explaining():
                grower, solved, warnings = search.sure_joins(found.seams, guidance, pinned, decided)
                on_places = rules.for_places(search.about, deadline)
                placed = choose_places(grower, solved.layout, material.frames, pictured, steering, on_places)
            drafted = search.drafts(grower, placed.layout)
            progress("Ranking suggestions", 0, 1)
            ranking = rank(grower, drafted.sure, drafted.verdicts)
        options.remember(self.project.folder, [reference.file for reference in references])
        frames = material.frames.warped(solved.warps)
        layout = reporting.to_layout(frames, drafted, ranking, grower.threshold, guidance.pins, deadline.cut_short)
        layout = with_walls(turn_upright(layout, frames.fragments, steering.ups), material.frames, pictured, placed)
        warnings += [*rules.remarks, *options.lapses(self._former), *drafted.warnings]
        warnings += [*distortion_warnings(frames, solved.warps), *place_warnings(layout, steering)]
        warnings += unsorted_warnings(frames.fragments, options.within)
        instance = solved.instance + facts.places_text(placed.instances) + facts.draft_text(drafted.instances)
        return Outcome(layout, instance, found.tally, len(found.seams), found.new, tuple(warnings))

    def _search_pictures(
        self, references: list[Reference], steering: Steering, workers: Workers, deadline: Deadline, progress: Progress
    ) -> list[Pictured]:
        assert self.material
        search = PictureSearch(self.project, self._store, self.material, steering, workers, deadline, progress)
        self._pictured = (self.material.rim_keys, search.run(references, self._options.fresh) if references else [])
        return self._pictured[1]

    def pictured(self, file: str, steering: Steering) -> tuple[Frames, PicturedWall]:
        """One of the last run's pictures, for the workbench to ask."""
        material = self._loaded()
        if self._pictured[0] != material.rim_keys:
            with open_workers(self._options.jobs) as workers:
                references = keep_references(self.project.folder, self._options.references)
                self._search_pictures(references, steering, workers, Deadline(), silent)
        for one in self._pictured[1]:
            if one.reference.file == file and one.wall:
                return material.frames, one.wall
        raise ReconError("That picture is not aligned with the fragments.", "Align it under Pictures, and solve again.")

    def publish(self, outcome: Outcome, steering: Steering, progress: Progress) -> Outcome:
        """Write all of `results/`."""
        project, fragments, lapsed = self.project, self.frames.fragments, notices(self.project)
        write_output(project.results / "instance.lp", outcome.instance)
        write_results(
            project.results, outcome.layout, fragments, project.cutout, progress, self._options.jobs, lapsed,
            steering.decisions, partial(load_picture, project.folder),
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
