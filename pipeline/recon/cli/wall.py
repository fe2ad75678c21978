"""`recon wall`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from recon.cli.common import DEFAULT_PROJECT, ProjectOption
from recon.cli.plaque import Which, history, undo
from recon.errors import ReconError

if TYPE_CHECKING:
    from recon.actions.study.walls import Walls

app = typer.Typer(
    help="Restore a wall by placing plaques on it. Draw its guides, bands and fields in `recon review`.",
    no_args_is_help=True,
)
app.command()(history)
app.command()(undo)

WallName = Annotated[str, typer.Argument(metavar="WALL", help="The wall's name.", show_default=False)]
Drawing = Annotated[
    Path | None, typer.Option(exists=True, dir_okay=False, help="A picture to lay underneath, across the whole width.")
]
_WIDTH_HELP, _HEIGHT_HELP = "In millimetres.", "In millimetres. A drawing gives it by itself."
_NUMBER = r"\s*(-?\d{1,6}(?:\.\d+)?)\s*"


@app.command("list")
def list_walls(project: ProjectOption = DEFAULT_PROJECT) -> None:
    """Show the walls, with what is drawn and placed on each."""
    walls, _ = _open(project)
    unit = walls.shapes.plane.unit
    if not walls.usable:
        typer.echo("There is no wall yet. Add one with `recon wall add`.")
    for on in walls.usable:
        typer.echo(f"{on.wall.name}: {on.size[0]:.0f} x {on.size[1]:.0f} {unit}")
        for mark in on.marks:
            left, top, right, bottom = (f"{side:.0f}" for side in mark.box)
            typer.echo(f"  {mark.name}: from {left},{top} to {right},{bottom} {mark.colour}".rstrip())
        for one in on.placings:
            middle, status = sum(walls.shapes.extent(one.poses)) / 2, "certain" if one.is_certain else "supposed"
            typer.echo(f"  {walls.name_of(min(one.poses))}: {status}, at {middle.real:.0f},{middle.imag:.0f}")


@app.command()
def add(
    name: WallName,
    width: Annotated[float, typer.Option(help=_WIDTH_HELP, show_default=False)],
    height: Annotated[float | None, typer.Option(help=_HEIGHT_HELP)] = None,
    drawing: Drawing = None,
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Add a blank wall, or one with your own drawing underneath."""
    walls, author = _open(project)
    typer.echo(f"{walls.set_sheet(name, width, height, drawing, author).text}.")


@app.command()
def change(
    wall: WallName,
    name: Annotated[str | None, typer.Option(help="Its new name.")] = None,
    width: Annotated[float | None, typer.Option(help=_WIDTH_HELP)] = None,
    height: Annotated[float | None, typer.Option(help=_HEIGHT_HELP)] = None,
    drawing: Drawing = None,
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Rename or resize a wall, or lay a drawing under it."""
    walls, author = _open(project)
    on = walls.find(wall)
    act = walls.set_sheet(name or on.wall.name, width or on.size[0], height or on.size[1], drawing, author, on.key)
    typer.echo(f"{act.text}.")


@app.command()
def remove(wall: WallName, project: ProjectOption = DEFAULT_PROJECT) -> None:
    """Remove a wall. Its plaques stay as they are."""
    walls, author = _open(project)
    typer.echo(f"{walls.remove_sheet(walls.find(wall), author).text}.")


@app.command()
def place(
    wall: WallName,
    which: Which,
    at: Annotated[str, typer.Option(metavar="X,Y", help="Its middle, in millimetres from the wall's top left.")],
    turn: Annotated[float, typer.Option(min=-360, max=360, help="Degrees clockwise from how the report shows it.")] = 0,
    along: Annotated[str | None, typer.Option(metavar="GUIDE", help="Snap it to this guide or band.")] = None,
    certain: Annotated[bool, typer.Option("--certain/--supposed", help="How sure you are of the place.")] = False,
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Place a plaque or a loose piece on a wall. That joins it to nothing."""
    walls, author = _open(project)
    if not (numbers := re.fullmatch(f"{_NUMBER},{_NUMBER}", at)):
        raise ReconError(f'"{at[:40]}" is not a place on a wall.', "Give it like --at 1200,850.")
    on, fragment = walls.find(wall), walls.finds.find(walls.plaques, which).id
    mark = walls.find_mark(on, along) if along else None
    pose = walls.pose_at(fragment, complex(*map(float, numbers.groups())), turn, mark)
    typer.echo(f"{walls.place(on, fragment, pose, certain, author).text}.")


@app.command()
def lift(which: Which, project: ProjectOption = DEFAULT_PROJECT) -> None:
    """Take a plaque or a loose piece off its wall."""
    walls, author = _open(project)
    typer.echo(f"{walls.lift(walls.finds.find(walls.plaques, which).id, author).text}.")


@app.command()
def continuing(
    wall: WallName,
    guide: Annotated[str, typer.Argument(help='Such as "Band 1".', show_default=False)],
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """List the plaques and loose pieces whose bands continue a guide's, in width and colour."""
    walls, _ = _open(project)
    on = walls.find(wall)
    found = walls.continuing(on, walls.find_mark(on, guide))
    for name, like in found:
        width = f"{'' if like.is_whole else 'at least '}{like.width:.0f} {walls.shapes.plane.unit}"
        typer.echo(f"{walls.name_of(name)}: a band of {like.colour}, {width} wide")
    if not found:
        typer.echo("Nothing that is off the walls has such a band.")


def _open(project: Path) -> tuple["Walls", str]:
    from recon.actions.decide.ledger import default_author
    from recon.actions.study.material import Finds
    from recon.actions.study.walls import Walls

    return Walls.of(Finds.open(project)), default_author()
