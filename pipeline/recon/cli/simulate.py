"""`recon simulate` and `recon evaluate`."""

import json
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from recon.cli.common import progress_bar

WearLevel = StrEnum("WearLevel", ["fresh", "light", "worn", "eroded", "ruined", "buried"])
Style = StrEnum("Style", ["figured", "ornamented", "plain", "blank", "pompeian"])
Backdrop = StrEnum(
    "Backdrop", ["blue", "green", "grey", "black", "white", "cloth", "sand", "foam", "wood", "graph-paper"]
)
Light = StrEnum("Light", ["soft", "hard"])
Surroundings = StrEnum("Surroundings", ["none", "floor", "tray"])


def simulate(
    folder: Annotated[Path, typer.Argument(help="A new folder for scans/ and truth.json.")],
    fragments: Annotated[int, typer.Option(min=0, help="How many pieces the walls break into.")] = 30,
    wear: Annotated[WearLevel, typer.Option(help="How worn the fragments are.")] = WearLevel.worn,
    style: Annotated[
        list[Style] | None, typer.Option(help="How a wall is painted; repeat it to mix walls.", show_default="figured")
    ] = None,
    picture: Annotated[
        Path | None, typer.Option(exists=True, dir_okay=False, help="Break this picture instead.")
    ] = None,
    missing: Annotated[float, typer.Option(min=0, max=0.95, help="The share of pieces that is lost.")] = 0.0,
    strays: Annotated[int, typer.Option(min=0, help="Further fragments that join nothing.")] = 0,
    size: Annotated[int, typer.Option(min=80, max=1000, help="A typical fragment's diameter in pixels.")] = 240,
    backdrop: Annotated[Backdrop, typer.Option(help="A colour of card, or another material.")] = Backdrop.blue,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same set.")] = 0,
    thickness: Annotated[float, typer.Option(min=0, max=60, metavar="MM", help="Of the plaster.")] = 12,
    distance: Annotated[float, typer.Option(min=200, max=5000, metavar="MM", help="From camera to table.")] = 800,
    tilt: Annotated[float, typer.Option(min=0, max=35, metavar="DEGREES", help="Of the camera.")] = 0,
    light: Annotated[Light, typer.Option(help="Wide lamps, or the sun and bare bulbs.")] = Light.soft,
    glare: Annotated[bool, typer.Option("--glare", help="Give the faces a shine.")] = False,
    touching: Annotated[float, typer.Option(min=0, max=1, help="The share of pieces that touch another.")] = 0,
    surroundings: Annotated[Surroundings, typer.Option(help="What shows beyond the backdrop.")] = Surroundings.none,
    group_size: Annotated[
        float | None,
        typer.Option(min=2, help="Keep only ragged groups of about this many.", show_default="whole walls"),
    ] = None,
    ticks: Annotated[bool, typer.Option("--ticks", help="Mark the joins with pencil ticks.")] = False,
    old_photo: Annotated[
        bool, typer.Option("--old-photo", help="Also make reference.jpg, of the first wall before it fell.")
    ] = False,
) -> None:
    """Make photos of a broken wall whose true layout is known."""
    from recon.simulate.dataset import FALLEN, Recipe, read_picture, write_set
    from recon.simulate.fracture import Cracking
    from recon.simulate.trays import Setup
    from recon.simulate.wear import LEVELS

    recipe = Recipe(
        fragments=fragments,
        wear=LEVELS[wear],
        seed=seed,
        styles=tuple(style or [Style.figured]),
        missing=missing,
        strays=strays,
        size=size,
        setup=Setup(backdrop, thickness, distance, tilt, light, glare, touching, surroundings),
        picture=read_picture(picture) if picture else None,
        cracking=FALLEN if wear == WearLevel.buried else Cracking(),
        group_size=group_size,
        ticks=ticks,
        old_photo=old_photo,
    )
    with progress_bar() as progress:
        count = write_set(folder, recipe, progress)
    typer.echo(
        f"Photographed {count} fragments in {folder / 'scans'}; their true places are in {folder / 'truth.json'}."
    )
    typer.echo(f'Next: recon ingest "{folder / "scans"}"')


def evaluate(
    layout: Annotated[Path, typer.Argument(help="A layout.json from `recon assemble`.")],
    truth: Annotated[Path, typer.Argument(help="A truth.json from `recon simulate`.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
) -> None:
    """Score a layout against the truth."""
    from recon.simulate import scoring

    figures = scoring.evaluate(layout, truth)
    lines = (f"{name:<{max(12, len(name) + 1)}}{'-' if value is None else value}" for name, value in figures.items())
    typer.echo(json.dumps(figures) if as_json else "\n".join(lines))
