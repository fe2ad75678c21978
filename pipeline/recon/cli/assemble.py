"""`recon assemble`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from recon.actions.assemble.options import DEFAULT_MIN_PROBABILITY, AssembleOptions
from recon.cli.common import DEFAULT_PROJECT, JobsOption, ProjectOption, SchedulerOption, counted, progress_bar, warn

if TYPE_CHECKING:
    from recon.actions.assemble.outcome import Outcome

_MOST_RENAMINGS = 10


def assemble(
    project: ProjectOption = DEFAULT_PROJECT,
    min_probability: Annotated[
        float, typer.Option(help="Make only joins at least this probable. Lower finds more, with more mistakes.")
    ] = DEFAULT_MIN_PROBABILITY,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Stop searching after this long, with the best layout so far."),
    ] = None,
    rules: Annotated[Path | None, typer.Option(help="An .lp file with your own constraints.")] = None,
    exhaustive: Annotated[
        bool | None,
        typer.Option("--exhaustive/--indexed", help="Compare every pair, or only likely ones.", show_default="by size"),
    ] = None,
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Start from loose fragments, not from the last layout.")
    ] = False,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    ticks: Annotated[bool, typer.Option("--ticks", help="Count pencil ticks across joins as evidence.")] = False,
    within: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="Compare only fragments that share their folder, or this column's value."),
    ] = None,
    complete: Annotated[
        bool, typer.Option("--complete", help="Draft each lot as a whole, with its doubtful joins marked.")
    ] = False,
    reference: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="PICTURE", help="A picture of the wall before it broke; may be repeated.", show_default=False
        ),
    ] = None,
) -> None:
    """Join the fragments into groups, and write the pictures, the report and the list of joins to try."""
    options = AssembleOptions(
        min_probability,
        time_limit,
        rules,
        exhaustive,
        fresh,
        jobs,
        scheduler,
        ticks,
        within,
        complete,
        tuple(reference or ()),
    )
    from recon.actions.assemble import steps as action

    with progress_bar() as progress:
        outcome = action.assemble(project, options, progress)
    for message in outcome.warnings:
        warn(message)
    _print_summary(outcome)
    typer.echo(f"Open {project / 'results' / 'report.html'}; composite.png and joins.csv are beside it.")
    typer.echo(
        "To try the suggestions, run: recon review" + ("" if project == DEFAULT_PROJECT else f' --project "{project}"')
    )


def _print_summary(outcome: "Outcome") -> None:
    from recon.layout import count_joins

    layout, tally, joins = outcome.layout, outcome.tally, count_joins(outcome.layout.joins)
    if 0 < outcome.newly_matched < len(layout.placements):
        typer.echo(f"Matched {counted(outcome.newly_matched, 'new fragment')}; the other matches were stored.")
    typer.echo(
        f"Of {tally['proposed']:,} possible matches, {tally['unlike']:,} were too unlike to align, "
        f"and the filters removed {tally['shape']:,} for shape, "
        f"{tally['colour']:,} for colour and {tally['texture']:,} for texture; "
        f"the best {outcome.candidates:,} were kept."
    )
    sizes = [len(members) for members in layout.groups.values() if len(members) > 1]
    if sizes:
        unsupported = joins.unsupported
        typer.echo(
            f"Made {counted(joins.total, 'join')}: {sum(sizes)} fragments in {counted(len(sizes), 'group')} "
            f"(the largest has {max(sizes)}), and {len(layout.placements) - sum(sizes)} left alone."
            + (f" Check first the {counted(unsupported, 'join')} that no loop supports." if unsupported else "")
        )
    else:
        typer.echo(f"No join among the {counted(len(layout.placements), 'fragment')} is sure enough to make.")
    for line in outcome.renamings[:_MOST_RENAMINGS]:
        typer.echo(line)
    if len(outcome.renamings) > _MOST_RENAMINGS:
        typer.echo("More plaques have joined or split. `recon plaque list` shows where every name has gone.")
    for number, wall in enumerate(layout.walls):
        placed = sum(place.chosen and place.wall == number for place in layout.places)
        typer.echo(
            f"Placed {counted(placed, 'fragment')} on {wall.name}." + " places.csv has their positions." * bool(placed)
        )
    if doubtful := joins.doubtful:
        typer.echo(
            f"This is a draft: {doubtful} of the joins {'is' if doubtful == 1 else 'are'} doubtful, drawn in orange. "
            "The report has other drafts."
        )
    if layout.stopped_early:
        typer.echo("Stopped early: this is the best layout so far. Run the command again to carry on from it.")
