"""`recon assemble`, as the list of its steps."""

from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from recon.actions.assemble.candidates import match_at_own_gaps
from recon.actions.assemble.lots import unsorted_warnings
from recon.actions.assemble.material import Material, load_frames, load_material
from recon.actions.assemble.options import AssembleOptions
from recon.actions.assemble.outcome import Outcome, publish
from recon.actions.assemble.places import place_warnings, with_walls
from recon.actions.assemble.references import keep_references, search_pictures
from recon.actions.assemble.run import Run, finish_interrupted, open_run
from recon.actions.assemble.solving import Solving, distortion_warnings
from recon.core.constraints import Constraints
from recon.project import Project
from recon.project.decisions import load_constraints
from recon.project.references import Reference
from recon.render.upright import turn_upright
from recon.running.ahead import compiling_ahead
from recon.running.progress import Progress, silent
from recon.solve import reporting
from recon.solve.clingo import facts
from recon.solve.clingo.programs import Program, read_program
from recon.solve.finding.guesses import unplaced_warnings, with_guesses
from recon.solve.ranking import rank
from recon.solve.rules.following import Rules
from recon.solve.search.drafts import Drafted, draft_lots


def assemble(folder: Path, options: AssembleOptions | None = None, progress: Progress = silent) -> Outcome:
    """Match, solve and write everything in `results/`."""
    options = options or AssembleOptions()
    project = Project.open(folder, spares=options.references)
    lapses = options.lapses(AssembleOptions.recalled(project.folder))
    program = read_program(options.rules) if options.rules else None
    with project.locked(), compiling_ahead(options.jobs), open_run(project, options, progress) as run:
        with run.deadline.on_ctrl_c():
            finish_interrupted(run)
            references = keep_references(project.folder, options.references)
            frames = load_frames(run)
            constraints = load_constraints(project.folder, frames.fragments)
            material = load_material(run, frames)
            outcome = (
                solve(run, material, constraints, program, references)
                if material
                else Outcome.unsearched(frames, constraints)
            )
        del material  # drawing needs the room
        return publish(run, outcome, frames.fragments, constraints, lapses)


def solve(
    run: Run, material: Material, constraints: Constraints, program: Program | None, references: list[Reference]
) -> Outcome:
    fragments = material.frames.fragments
    rules = Rules.checked(program, fragments, material.facts, bool(references)) if program else None
    Solving(run, material, constraints).place_pins()  # before the long work, since the decisions may conflict
    pictured = search_pictures(run, material, constraints, references)
    material, candidates = match_at_own_gaps(run, material)
    solving = Solving(run, material, constraints, pictured, rules)
    with rules.explaining() if rules else nullcontext():
        solved = solving.solve(candidates.seams)

    # What follows depends on the layout alone, and not on the way to it, so that a second run writes the same.
    search, sure = solving.search_anew(solved), solved.last.layout
    run.progress("Ranking suggestions", 0, 1)
    survey = search.offers.survey(sure)
    ranking = rank(search.offers, sure, survey)
    drafted = draft_lots(search, sure, survey) if run.options.complete else Drafted(sure)
    frames = material.frames.warped(solved.last.warps)
    layout = reporting.to_layout(frames, search.offers, survey.prices, sure, ranking, drafted)
    if constraints.joined and not run.deadline.cut_short:
        layout = with_guesses(layout, frames, search.offers, drafted.whole, constraints.joined)
    layout = turn_upright(replace(layout, stopped_early=run.deadline.cut_short), fragments, constraints.ups)
    layout = with_walls(layout, material.frames, pictured, search.offers.pictures, ranking)
    run.options.remember(run.project.folder, [reference.file for reference in references])

    warnings = [*solved.warnings, *drafted.warnings, *distortion_warnings(frames, solved.last.warps)]
    warnings += [*place_warnings(layout, constraints), *unsorted_warnings(fragments, run.options.within)]
    warnings += unplaced_warnings(layout, frames, constraints.joined)
    instance = solved.last.instance + facts.draft_text(drafted.instances)
    counts = candidates.tally, len(candidates.seams), candidates.new
    return Outcome(layout, instance, *counts, tuple(warnings), solved.notices)
