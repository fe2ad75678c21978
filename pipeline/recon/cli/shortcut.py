"""`recon shortcut`."""

from pathlib import Path
from typing import Annotated

import typer


def shortcut(
    project: Annotated[
        Path | None, typer.Option("--project", help="The project that it opens.", show_default="the start page")
    ] = None,
    lan: Annotated[bool, typer.Option("--lan", help="Let it open the workbench as `recon review --lan` does.")] = False,
) -> None:
    """Put a launcher for the workbench on your desktop."""
    from recon.actions.shortcut import make_shortcut

    for launcher in make_shortcut(project, lan):
        typer.echo(f"Made {launcher}")
    typer.echo("Open it to start recon. Leave its window open while you work, and close it to stop.")
