"""`recon assemble`, as the list of its steps."""

from pathlib import Path

from recon.actions.assemble.candidates import match_at_own_gaps
from recon.actions.assemble.lots import unsorted_warnings
from recon.actions.assemble.material import Material, load_frames, load_material
from recon.actions.assemble.options import AssembleOptions
from recon.actions.assemble.outcome import Outcome, publish
from recon.actions.assemble.places import choose_places, place_warnings, with_walls
from recon.actions.assemble.references import keep_references, search_pictures
from recon.actions.assemble.run import Run, finish_interrupted, open_run
from recon.actions.assemble.search import Search, distortion_warnings
from recon.core.constraints import Constraints
from recon.project import Project
from recon.project.decisions import load_constraints
from recon.project.references import Reference
from recon.render.upright import turn_upright
from recon.running.progress import Progress, silent
from recon.solve import reporting
from recon.solve.clingo.programs import Program, read_program
from recon.solve.grow import facts
from recon.solve.ranking import rank
from recon.solve.rules.following import Rules


def assemble(folder: Path, options: AssembleOptions | None = None, progress: Progress = silent) -> Outcome:
    """Match, solve and write everything in `results/`."""
    options = options or AssembleOptions()
    project = Project.open(folder, spares=options.references)
    lapses = options.lapses(AssembleOptions.recalled(project.folder))
    program = read_program(options.rules) if options.rules else None
    with project.locked(), open_run(project, options, progress) as run:
        with run.deadline.on_ctrl_c():
            finish_interrupted(run)
            references = keep_references(project.folder, options.references)
            frames = load_frames(run)
            constraints = load_constraints(project.folder, frames.fragments)
            material = load_material(run, frames)
            outcome = solve(run, material, constraints, program, references) if material else Outcome.all_loose(frames)
        del material  # drawing needs the room
        return publish(run, outcome, frames.fragments, constraints, lapses)


def solve(
    run: Run, material: Material, constraints: Constraints, program: Program | None, references: list[Reference]
) -> Outcome:
    fragments = material.frames.fragments
    rules = Rules.checked(program, fragments, with_places=bool(references))
    search = Search(run, material, rules.on_joins, constraints)
    pins = search.place_pins()  # before the long work, since the decisions may conflict
    pictured = search_pictures(run, material, constraints, references)
    material, candidates = match_at_own_gaps(run, material)
    if material is not search.material:
        search = Search(run, material, rules.on_joins, constraints)
        pins = search.place_pins()
    with rules.explaining():
        grower, grown, warnings = search.sure_joins(candidates.seams, *pins)
        on_places = rules.for_places(material.facts, run.deadline)
        placed = choose_places(grower, grown.layout, material.frames, pictured, constraints, on_places)
    drafted = search.drafts(grower, placed.layout)
    ranking = rank(grower, drafted.sure, drafted.verdicts)

    frames, stopped_early = material.frames.warped(grown.warps), run.deadline.cut_short
    layout = reporting.to_layout(frames, drafted, ranking, grower.threshold, search.numbered.pins, stopped_early)
    layout = turn_upright(layout, fragments, constraints.ups)
    layout = with_walls(layout, material.frames, pictured, placed)
    run.options.remember(run.project.folder, [reference.file for reference in references])

    warnings += [*rules.remarks, *drafted.warnings, *distortion_warnings(frames, grown.warps)]
    warnings += [*place_warnings(layout, constraints), *unsorted_warnings(fragments, run.options.within)]
    instance = grown.instance + facts.places_text(placed.instances) + facts.draft_text(drafted.instances)
    return Outcome(layout, instance, candidates.tally, len(candidates.seams), candidates.new, tuple(warnings))
