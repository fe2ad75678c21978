"""`recon review`."""

from typing import Annotated

import typer

from recon.cli.common import DEFAULT_PROJECT, ProjectOption
from recon.cli.decide import AuthorOption


def review(
    project: ProjectOption = DEFAULT_PROJECT,
    lan: Annotated[
        bool, typer.Option("--lan", help="Let a tablet or another computer on the local network in, with a token.")
    ] = False,
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="The port to listen on.", show_default="8737, if free")
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the page in your browser.")] = True,
    author: AuthorOption = None,
) -> None:
    """Open the workbench: answer suggestions, arrange fragments, fix outlines and solve again."""
    import secrets
    import threading
    import webbrowser
    from contextlib import suppress

    from recon.actions.review import Workbench
    from recon.workbench import serving
    from recon.workbench.app import create_app
    from recon.workbench.guard import Access

    workbench = Workbench(project, author)
    workbench.snapshot()  # an unreadable project is better reported here than in the page
    with serving.listen(port, lan) as listener, suppress(KeyboardInterrupt):
        access = Access(listener.getsockname()[1], secrets.token_urlsafe(12) if lan else None)
        typer.echo(f"The workbench is at {serving.address(access)}")
        if lan:
            for name in serving.network_names():
                typer.echo(f"On another device, open {serving.address(access, name)}")
            typer.echo("Whoever has that address can change the project, and the connection is not encrypted.")
        typer.echo("Each decision is saved at once. Leave this window open while you work; Ctrl-C stops it.")
        if browser:
            threading.Thread(target=webbrowser.open, args=(serving.address(access),), daemon=True).start()
        serving.server(create_app(workbench, access)).run([listener])
    typer.echo("Stopped." + " Run `recon assemble` to bring the results up to date." * workbench.snapshot().outdated)
