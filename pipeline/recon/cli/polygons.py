"""`recon solve` and `recon generate`: the polygon problem."""

import time
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from recon.cli.common import warn
from recon.errors import ReconError

if TYPE_CHECKING:
    from recon.polygons.instance import Instance, PolygonLayout
    from recon.polygons.solving import Outcome

NO_LAYOUT, OUT_OF_TIME, INTERRUPTED = 3, 4, 130


class EngineName(StrEnum):
    default = "default"
    grounded = "grounded"


def solve(
    file: Annotated[Path, typer.Argument(metavar="INSTANCE.lp", help="Pieces as poly(Piece,Vertex,X,Y). facts.")],
    every: Annotated[bool, typer.Option("--all", help="List every layout.")] = False,
    count: Annotated[
        int | None, typer.Option("-n", min=0, metavar="N", help="List up to N layouts; 0 for all.", show_default="1")
    ] = None,
    engine: Annotated[EngineName, typer.Option(help="grounded is the paper's own, slow method.")] = EngineName.default,
    draw: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the layouts in an .svg or .png file.")] = None,
    matches: Annotated[bool, typer.Option("--matches", help="Print the good_match facts, and do not search.")] = False,
    time_limit: Annotated[float, typer.Option(min=0, metavar="SECONDS", help="When to give up; 0 for never.")] = 300,
) -> None:
    """Fit polygons together side to side, and print their places as poly_out(Piece,Vertex,X,Y). facts."""
    from recon.polygons import drawing, solving
    from recon.polygons.reading import read_instance
    from recon.polygons.writing import layout_facts
    from recon.solve.clingo.programs import read_program

    if every and count:
        raise typer.BadParameter("Give --all or -n, not both.")
    if draw and matches:
        raise typer.BadParameter("--matches finds no layout for --draw to draw.")
    if draw:
        drawing.check_picture_name(draw)
    deadline = time.monotonic() + (time_limit or float("inf"))
    instance, warnings = read_instance(read_program(file), deadline - time.monotonic())
    for warning in warnings:
        warn(warning)
    if matches:
        _print_matches(file, instance, deadline)
        return
    wanted = None if every or count == 0 else count or 1

    def show(number: int, layout: "PolygonLayout") -> None:
        typer.echo(f"% Layout {number}\n{layout_facts(instance, layout)}", nl=False)

    outcome = solving.solve(instance, engine.value, wanted, deadline - time.monotonic(), show)
    typer.echo(_summary(file, outcome, wanted), err=True)
    if draw and outcome.layouts:
        drawing.draw_layouts(draw, instance, outcome.layouts)
        some = f" (the first {drawing.MOST_DRAWN})" if len(outcome.layouts) > drawing.MOST_DRAWN else ""
        typer.echo(f"Drawn in {draw}{some}.", err=True)
    if not outcome.layouts:
        raise typer.Exit({None: NO_LAYOUT, "the time limit": OUT_OF_TIME, "Ctrl-C": INTERRUPTED}[outcome.stopped_by])


def generate(
    size: Annotated[int, typer.Option(help="The side of the square.")] = 20,
    points: Annotated[int, typer.Option("--points", "-p", help="At how many points it breaks.")] = 5,
    seed: Annotated[int, typer.Option(help="The same seed gives the same instance.")] = 0,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write here, and not to the screen.")
    ] = None,
) -> None:
    """Make an instance for `recon solve`: a square broken into triangles, shuffled and turned."""
    from recon.files.whole import write_whole
    from recon.polygons.generator import break_square
    from recon.polygons.writing import instance_facts

    instance = break_square(size, points, seed)
    text = f"% recon generate --size {size} --points {points} --seed {seed}\n{instance_facts(instance)}"
    if not output:
        typer.echo(text, nl=False)
    elif output.is_dir():
        raise ReconError(f"{output} is a folder.", "Give the name of a file, such as square.lp.")
    else:
        write_whole(output, text)
        typer.echo(f'Wrote {len(instance.pieces)} triangles. Next: recon solve "{output}"', err=True)


def _print_matches(file: Path, instance: "Instance", deadline: float) -> None:
    from recon.polygons.good_match import find_matches, match_facts
    from recon.solve.clingo.child import TimeLimitError

    try:
        typer.echo(match_facts(instance, find_matches(instance, deadline)), nl=False)
    except TimeoutError:
        raise TimeLimitError(f"The time limit came while matching the sides of {file}.", "Raise it.") from None


def _summary(file: Path, outcome: "Outcome", wanted: int | None) -> str:
    found = f"{len(outcome.layouts)} layout{'s' if len(outcome.layouts) != 1 else ''}"
    if outcome.layouts and outcome.stopped_by:
        return f"Stopped by {outcome.stopped_by} after {found}. There may be more."
    if outcome.layouts:
        return f"Found {found}. " + (
            "Add --all to look for more." if len(outcome.layouts) == wanted else "That is all."
        )
    verdict = f"No layout was found for {file}."
    if outcome.stopped_by:
        verdict = f"Stopped by {outcome.stopped_by} before a layout was found. One may exist; see --time-limit."
    return "\n".join([verdict, *outcome.reasons])
