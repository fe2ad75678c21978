"""`recon find` and `recon bench`."""

import json
import math
from pathlib import Path
from typing import Annotated

import typer

from recon.cli.common import DEFAULT_PROJECT, Id, ProjectOption, counted, progress_bar, warn
from recon.errors import ReconError

_AT_HELP = "A point on the rim, in the pixels of the fragment's photo. With two fragments, give one on each."


def find(
    a: Id,
    b: Annotated[str | None, typer.Argument(help="The only one to try, with its group.", show_default=False)] = None,
    at: Annotated[list[str] | None, typer.Option("--at", metavar="X,Y", help=_AT_HELP, show_default=False)] = None,
    count: Annotated[int, typer.Option("--count", min=1, help="How many positions to list.")] = 12,
    as_json: Annotated[bool, typer.Option("--json", help="Print them for a program to read.")] = False,
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Search afresh for what fits a fragment's group, a stretch of its rim, or another fragment."""
    from recon.actions.find import asking

    answer = asking.find(project, a, b, [_point(text) for text in at or ()], count)
    if answer.remark:
        warn(answer.remark)
    if as_json:
        rows = [vars(one) | {"transform": one.transform.tolist()} for one in answer.positions]
        typer.echo("[" + ",\n".join(map(json.dumps, rows)) + "]")
        return
    for number, one in enumerate(answer.positions, 1):
        chance = "<1%" if one.probability < 0.01 else ">99%" if one.probability > 0.99 else f"{one.probability:.0%}"
        evidence = [*one.evidence, *["it would take a join of the layout apart"] * (not one.has_room)]
        typer.echo(f"{number:3}  {chance:>4}  {answer.labels[one.a]} + {answer.labels[one.b]}: {'; '.join(evidence)}")
        typer.echo(f'           recon decide accept "{one.a}" "{one.b}" --position "{one.position}"')
    if answer.positions:
        typer.echo("Each command accepts its position. `recon review` draws them, under Joins, Sheets.")


def warn_of_evidence(project: Path, decisions: list[int]) -> None:
    from recon.actions.review import Workbench

    for one, thought in Workbench(project).snapshot().second_thoughts.items():
        if one.number in decisions:
            warn(f"Decision {one.number} is saved. {thought} If it was a slip, run `recon decide undo {one.number}`.")


def _point(text: str) -> tuple[float, float]:
    try:
        x, y = map(float, text.split(","))
    except ValueError:
        x = y = math.nan
    if not math.isfinite(x + y):
        raise ReconError(f'"{text}" is not a point.', "Write two numbers with a comma between, as in --at 412,88.")
    return x, y


def bench(
    best: Annotated[
        int | None, typer.Option("--best", min=1, help="List so many of the best other pairs.", show_default=False)
    ] = None,
    out: Annotated[Path | None, typer.Option("--out", help="A folder.", show_default="exports in the project")] = None,
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Write a sheet to carry to the crates: what was kept for trying, or else the best of the rest."""
    from recon.actions.find.bench_sheet import make_bench_sheet
    from recon.actions.review import Workbench

    with progress_bar() as progress:
        made = make_bench_sheet(Workbench(project), out, best, progress=progress)
    which = "that you kept for trying" if made.were_kept else "most worth trying"
    typer.echo(f"Wrote {made.files[0]}: {counted(made.pairs, 'pair')} {which}, on {counted(made.pages, 'page')}.")
    typer.echo(f"Write the answers in the decision column of {made.files[1]}, and run `recon decide import` on it.")
