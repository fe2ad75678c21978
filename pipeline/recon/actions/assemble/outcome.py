"""What a run came to, and writing that into `results/`."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from recon.actions.assemble.lots import register_warnings
from recon.actions.assemble.old_pictures import load_picture
from recon.actions.assemble.run import Run
from recon.actions.upkeep.notices import notices
from recon.actions.upkeep.plaque_names import follow_layout, with_names
from recon.core.constraints import Constraints
from recon.core.fragment import Fragment
from recon.files.output import write_output
from recon.layout import Layout
from recon.project.decisions import load_constraints
from recon.render.layout_file import write_layout
from recon.render.outdated import mark_outdated
from recon.render.results import write_results
from recon.render.upright import turn_upright
from recon.solve import reporting
from recon.solve.frames import Frames


@dataclass(frozen=True, eq=False)
class Outcome:
    layout: Layout
    instance: str  # the facts that the solver was given
    tally: Counter[str] = field(default_factory=Counter)  # seeds proposed, and how many each filter removed
    candidates: int = 0
    newly_matched: int = 0
    warnings: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()  # warnings that the report shows too
    renamings: tuple[str, ...] = ()  # which names go on, where plaques have joined or split

    @classmethod
    def unsearched(cls, frames: Frames, constraints: Constraints) -> "Outcome":
        """The accepted joins hold even where time ran out before anything else was known."""
        return cls(turn_upright(reporting.accepted_alone(frames, constraints), frames.fragments, constraints.ups), "")


def publish(
    run: Run, outcome: Outcome, fragments: Sequence[Fragment], constraints: Constraints, lapses: Sequence[str] = (),
    on_layout: Callable[[], object] = bool,
) -> Outcome:  # fmt: skip
    """Returns the outcome with further warnings: the `lapses` of options, and the project's notices.

    `on_layout` is called as soon as `layout.json` is written, before the tables and the pictures.
    """
    project = run.project
    plaques, renamings = follow_layout(project.folder, outcome.layout, fragments)
    outcome = replace(outcome, layout=with_names(outcome.layout, plaques), renamings=tuple(renamings))
    mark_outdated(project.results)  # in case the drawing is interrupted
    write_output(project.results / "instance.lp", outcome.instance)
    write_layout(project.results / "layout.json", outcome.layout, fragments, constraints.decisions)
    on_layout()
    lapsed = [*notices(project, fragments), *outcome.notices, *register_warnings(outcome.layout, fragments)]
    pictures = partial(load_picture, project.folder)
    write_results(
        project.results, outcome.layout, fragments, project.cutout, run.progress, run.options.jobs, lapsed, pictures
    )
    if load_constraints(project.folder, fragments).decisions != constraints.decisions:  # someone decided meanwhile
        mark_outdated(project.results)
    return replace(outcome, warnings=(*outcome.warnings, *lapses, *lapsed))
