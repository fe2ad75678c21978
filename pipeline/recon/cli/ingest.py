"""`recon ingest`."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from recon.cli.common import DEFAULT_PROJECT, JobsOption, ProjectOption, SchedulerOption, counted, progress_bar, warn
from recon.errors import ReconError

if TYPE_CHECKING:
    from recon.actions.ingest.arrivals import Arrivals
    from recon.actions.ingest.summary import IngestSummary

_MOST_LINES = 15


def ingest(
    scans: Annotated[
        list[Path] | None, typer.Argument(help="Folders of photos, or single photos.", show_default=False)
    ] = None,
    project: ProjectOption = DEFAULT_PROJECT,
    px_per_mm: Annotated[float | None, typer.Option(help="The scale of the photos, in pixels per millimetre.")] = None,
    scale_bar: Annotated[
        float | None,
        typer.Option(metavar="MM", help="Measure the scale from a chequered bar whose blocks are this long."),
    ] = None,
    backdrop: Annotated[
        str | None, typer.Option(metavar="COLOUR", help='The backdrop, if it is mistaken: a name or "#rrggbb".')
    ] = None,
    reset_options: Annotated[
        bool,
        typer.Option("--reset-options", help="Forget the scale, backdrop and --backs given for these photos before."),
    ] = False,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    backs: Annotated[
        list[Path] | None,
        typer.Option(help="Photos of fragments face down, or a folder of them; may be repeated.", show_default=False),
    ] = None,
) -> None:
    """Find the fragments in photos, and add them to the project."""
    from recon.actions.ingest import steps as action
    from recon.actions.ingest.options import IngestOptions

    options = IngestOptions(px_per_mm, scale_bar, backdrop, reset_options, jobs, scheduler, backs or ())
    with progress_bar() as progress:
        summary = action.ingest(scans or [], project, options, progress)
    _print_photos(summary, project)
    for message in (*summary.unreadable, *summary.warnings):
        warn(message)
    if not summary.fragments and not summary.arrivals.backs:
        raise ReconError(
            "No fragments were found.",
            f"Look at the pictures in {project / 'overlays'}. Name the backdrop with --backdrop, or supply a mask.",
        )
    found = sum(photo.fragments for photo in summary.photos)
    unchanged = len(summary.photos) - summary.processed
    typer.echo(
        f"Found {counted(found, 'fragment')} in {counted(len(summary.photos), 'photo')}"
        + (f" ({summary.processed} new or changed, {unchanged} unchanged)" if unchanged else "")
        + (f"; {counted(len(summary.unreadable), 'file')} could not be read" if summary.unreadable else "")
        + (f". The project now holds {summary.fragments}." if found != summary.fragments else ".")
    )
    _print_arrivals(summary.arrivals)
    typer.echo(f"Check the numbered pictures in {project / 'overlays'}.")
    typer.echo("Then run: recon assemble" + ("" if project == DEFAULT_PROJECT else f' --project "{project}"'))


def _print_arrivals(arrivals: "Arrivals") -> None:
    if any(vars(arrivals).values()):
        typer.echo(
            f"Fragments: {arrivals.new} new, {arrivals.seen_again} seen again, {arrivals.uncertain} uncertain."
            + (f" Backs: {arrivals.backs}." if arrivals.backs else "")
            + (f" Pieces glued from known fragments: {arrivals.glued}." if arrivals.glued else "")
        )


def _print_photos(summary: "IngestSummary", project: Path) -> None:
    if len(summary.photos) > _MOST_LINES:
        sources = Counter(photo.scale_source for photo in summary.photos)
        scales = ", ".join(f"{source} ({counted(number, 'photo')})" for source, number in sources.items())
        typer.echo(f"Scale: {scales}. {project / 'photos.csv'} lists each photo.")
        return
    for photo in summary.photos:
        scale = f"{photo.px_per_mm:.3f} px/mm from {photo.scale_source}" if photo.px_per_mm else "scale unknown"
        aside = ", ".join(f"{reason} ({n})" if n > 1 else reason for reason, n in Counter(photo.set_aside).items())
        typer.echo(
            f"{photo.source}: {counted(photo.fragments, 'fragment')}, {scale}" + (aside and f"; set aside: {aside}")
        )
