"""`recon assemble`, as the list of its steps."""

from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from scipy.special import logit

from recon.actions.assemble_options import AssembleOptions
from recon.actions.last_layout import LastLayout, digest, load_last, save_last
from recon.actions.matching import Candidates, find_candidates, gauged_gaps, load_rims, rim_keys
from recon.actions.searching import Search, distortion_warnings
from recon.actions.storing import ornament_of
from recon.arrays import Array, Matrix
from recon.errors import ReconError
from recon.geometry.transforms import scaling
from recon.layout import Layout
from recon.match import search
from recon.match.rim import pack
from recon.match.streaks import without_camera_grain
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
from recon.solve.arrangement import Arrangement
from recon.solve.deadline import Deadline
from recon.solve.frames import Frames
from recon.solve.growing import Grower
from recon.solve.guidance import Guidance
from recon.solve.obeying import conform, place_pins
from recon.solve.programs import read_program
from recon.solve.ranking import rank
from recon.solve.user_rules import follow_rules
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
        self._keys: list[str] = []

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
            self._load_now()
            place_pins(self.bank.shapes, self._names, self.frames.guidance(self.bank.shapes, steering))

    def snap(self, moving: dict[str, Matrix], fixed: dict[str, Matrix]) -> Matrix | None:
        """The motion of the plane that sets the moving fragments into the nearest fit, if one is near.

        Each transform takes a fragment's source pixels to one plane, in the layout's unit.
        """
        if not self._keys or not {*moving, *fixed} <= set(self.frames.number):
            self._load_now()
        number, to_spans = self.frames.number, scaling(1 / self.frames.span)
        dragged, rest = (np.array([number[name] for name in side if name in number], int) for side in (moving, fixed))
        if not len(dragged) or not len(rest):
            return None
        poses = Arrangement.scattered(len(number))
        for name, transform in (fixed | moving).items():
            if name in number:
                poses.turn[number[name]], poses.shift[number[name]] = self.frames.pose(
                    number[name], to_spans @ transform
                )
        with open_workers(self._options.jobs) as workers:
            found = self._candidates(None, workers, Deadline(), silent)
        motion = snapping.snap(self.bank, found.seams, poses, dragged, rest)
        return None if motion is None else scaling(self.frames.span) @ motion.matrix() @ to_spans

    def run(self, steering: Steering, deadline: Deadline, progress: Progress) -> Outcome:
        options = self._options
        with open_workers(options.jobs, options.scheduler) as workers, open_workers(options.jobs) as local:
            if not self._load(workers, deadline, progress):
                alone = reporting.placements(self.frames, Arrangement.scattered(len(self.frames.fragments)))
                return Outcome(Layout(self.frames.plane.unit, alone, (), stopped_early=True), "")
            guidance = self.frames.guidance(self.bank.shapes, steering)
            pinned = place_pins(self.bank.shapes, self._names, guidance)  # before the long work, since it may fail
            found = self._candidates(options.exhaustive, workers, deadline, progress)
            if deadline.cut_short:
                deadline.allow(_GRACE)
            threshold = logit(options.min_probability)
            run = Search(
                self.frames, self.rims, self.bank, self._names, steering, threshold, deadline, progress, workers, local
            )
            grower, solved, warnings = self._search(run, found.seams, guidance, *pinned)
            progress("Ranking suggestions", 0, 1)
            ranking = rank(grower, solved.layout)
        options.remember(self.project.folder)
        frames = self.frames.warped(solved.warps)
        layout = reporting.to_layout(frames, solved.layout, ranking, guidance.pins, deadline.cut_short)
        layout = turn_upright(layout, frames.fragments)
        warnings += distortion_warnings(frames, solved.warps)
        return Outcome(layout, solved.instance, found.tally, len(found.seams), found.new, tuple(warnings))

    def _search(
        self, run: Search, candidates: Array, guidance: Guidance, pinned: Arrangement, decided: str
    ) -> tuple[Grower, LastLayout, list[str]]:
        """Carry on from the last layout where there is one, and store the new one."""
        options, start, count = self._options, self.bank.shapes.start, len(self.rims)
        stored_as = self._store, self._keys, digest(options.min_probability, options.exhaustive, bool(self._rules))
        # What a user's rules came to is not stored, so they are always applied from the start.
        last = None if options.fresh or self._rules else load_last(*stored_as, guidance, start)
        last = last or LastLayout.none(count)
        if last.unseen.any():
            last = replace(last, candidates=search.shortlist(candidates, last.candidates), current=False)
        grower = run.grower(last.warps, last.candidates, last.unseen)
        if last.current:
            return grower, last, []
        layout = grower.solve(grower.settle(*conform(grower.bank.shapes, last.layout, pinned, grower.guidance)))
        grower, layout, warps = run.corrected(grower, layout, last.warps)
        described = [replace(one, ornament=ornament_of(self.project, one)) for one in self.frames.fragments]
        about = facts.fragment_facts(described)
        layout, warnings = follow_rules(grower, layout, self._rules, about) if self._rules else (layout, [])
        instance = facts.instance_text(about, decided, grower.instances)
        solved = LastLayout(layout, warps, grower.candidates, instance, np.full(count, run.deadline.cut_short), True)
        save_last(*stored_as, guidance, start, solved)
        return grower, solved, warnings

    def _candidates(
        self, exhaustive: bool | None, workers: Workers, deadline: Deadline, progress: Progress
    ) -> Candidates:
        return find_candidates(self._store, self._keys, self.rims, self.bank, exhaustive, workers, deadline, progress)

    def _load_now(self) -> None:
        with open_workers(self._options.jobs) as workers:
            self._load(workers, Deadline(), silent)

    def _load(self, workers: Workers, deadline: Deadline, progress: Progress) -> bool:
        """Bring the fragments and their rims up to date; False where the deadline came first."""
        fragments = self.project.fragments()
        if not fragments:
            raise ReconError(f"{self.project.folder} holds no fragments.", "Run `recon ingest` on your photos first.")
        stored = self._store.latest("span")
        self.frames = Frames(fragments, float(stored["span"]) if stored else None)
        keys = rim_keys(self.frames, self._options.ticks)
        if keys != self._keys:
            self._store.write("span", {"": {"span": np.array(self.frames.span)}})
            rims = load_rims(self.project, self._store, self.frames, self._options.ticks, workers, deadline, progress)
            if rims is None:
                return False
            rims = without_camera_grain(rims, [fragment.source for fragment in fragments])
            self._keys, self.rims, self.bank = keys, rims, pack(rims, gauged_gaps(self._store, keys, rims))
            self._names = [facts.quoted(fragment.id) for fragment in fragments]
        return True
