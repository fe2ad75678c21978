"""`recon lots`."""

from pathlib import Path
from typing import Annotated

import typer

from recon.cli.common import DEFAULT_PROJECT, ProjectOption, counted


def lots(
    out: Annotated[
        Path | None, typer.Option(help="The table to write.", show_default="lots.csv in the project")
    ] = None,
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Suggest how to sort a mixed collection into lots, by ground, surface and paints, and by mortar and thickness."""
    from recon.actions.suggest_lots import suggest_lots

    path, sizes = suggest_lots(project, out)
    for name, size in sizes.items():
        typer.echo(f"{name}: {counted(size, 'fragment')}")
    typer.echo(
        f"Wrote {path}. Correct its column lot: one wall may have several colours, and lots are never compared.\n"
        f'Then run: recon correct inventory "{path}"\nand: recon assemble --within lot'
    )
