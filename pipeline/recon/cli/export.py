"""`recon export`."""

from pathlib import Path
from typing import Annotated

import typer

from recon.cli.common import DEFAULT_PROJECT, JobsOption, ProjectOption, progress_bar, warn
from recon.render.exports.plate_options import PlateOptions
from recon.render.exports.request import FOR_PUBLICATION, ExportRequest, Format, Labels, Paper

_FORMAT_HELP = (
    "png, tiff: a full-size picture. svg, dxf: outlines in millimetres. ora: a layer for each fragment. "
    "pdf: a template at true size. xlsx, csv: tables. facts: polygons for `recon solve`. "
    "register, quantities: one table, as .xlsx or .csv. archive: images and tables that need no recon to read. "
    "catalogue: the plaques, as .pdf and .xlsx. plates, restitution: to scale, as .pdf, .tif or .svg."
)
_OUT_HELP = "A folder, or the name of one file to hold all the groups."
_MOST_LISTED = 5


def export(
    kind: Annotated[Format, typer.Option("--format", case_sensitive=False, help=_FORMAT_HELP)],
    out: Annotated[Path | None, typer.Option(help=_OUT_HELP, show_default="exports/ in the project")] = None,
    group: Annotated[
        list[int] | None, typer.Option(min=1, help="Only this group; may be repeated.", show_default="all")
    ] = None,
    mirror: Annotated[bool, typer.Option("--mirror", help="Mirror the outlines, for working face down.")] = False,
    paper: Annotated[
        Paper | None, typer.Option(case_sensitive=False, help="The PDF's paper size.", show_default="a4")
    ] = None,
    semicolons: Annotated[
        bool, typer.Option("--semicolons", help="Tables for an Excel that writes decimals with a comma.")
    ] = False,
    project: ProjectOption = DEFAULT_PROJECT,
    jobs: JobsOption = None,
    labels: Annotated[
        Labels | None,
        typer.Option(case_sensitive=False, help="What to write on each fragment.", show_default="by format"),
    ] = None,
    by: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN...", help="Count quantities by these columns, or by ground.", show_default="context"
        ),
    ] = None,
    plaque: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Only this plaque, or that of this fragment; may be repeated."),
    ] = None,
    loose: Annotated[bool, typer.Option("--loose", help="With the pieces that join nothing.")] = False,
    wall: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Restore only this wall; may be repeated.")
    ] = None,
    scale: Annotated[
        str, typer.Option(metavar="1:5", help="Of plates and restitutions.", show_default="the largest that fits")
    ] = "",
    page: Annotated[
        str, typer.Option(metavar="170x240", help="A journal's page in millimetres, in place of --paper.")
    ] = "",
    dpi: Annotated[int | None, typer.Option(help="300 or 600.", show_default="300")] = None,
    caption: Annotated[str, typer.Option(help="Under each plate.", show_default="the project's title")] = "",
    more_columns: Annotated[list[str] | None, typer.Argument(hidden=True, metavar="")] = None,
) -> None:
    """Save the result for other programs, or as a template to print."""
    from recon.actions import export as action

    if more_columns and not by:
        raise typer.BadParameter(f"Got unexpected extra argument ({more_columns[0]})")
    columns = (
        *(by or ()),
        *(more_columns or ()),
    )  # an option takes one value, so the rest of `--by A B` is an argument
    chosen, plate = (tuple(plaque or ()), tuple(wall or ())), PlateOptions(scale, page, dpi, caption, loose)
    request = ExportRequest(kind, out, tuple(group or ()), mirror, paper, semicolons, labels, columns, *chosen, plate)
    with progress_bar() as progress:
        done = action.export(project, request, progress, jobs)
    for warning in done.warnings:
        warn(warning)
    if len(done.files) > _MOST_LISTED:
        each = "page" if kind in FOR_PUBLICATION else "group"
        typer.echo(f"Wrote {len(done.files)} files in {done.files[0].parent}, one for each {each}.")
    else:
        typer.echo("\n".join(f"Wrote {path}" for path in done.files))
    if done.pages:
        typer.echo(f'It has {done.pages} pages. Print it at actual size (100%), never with "fit to page".')
