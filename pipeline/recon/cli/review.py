"""`recon review`."""

from typing import Annotated

import typer

from recon.cli.common import DEFAULT_PROJECT, ProjectOption
from recon.cli.correct import SamOption
from recon.cli.decide import AuthorOption


def review(
    project: ProjectOption = DEFAULT_PROJECT,
    lan: Annotated[
        bool, typer.Option("--lan", help="Let a phone, a tablet or another computer on the local network in.")
    ] = False,
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="The port to listen on.", show_default="8737, if free")
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the page in your browser.")] = True,
    author: AuthorOption = None,
    sam: SamOption = None,
) -> None:
    """Open the workbench in your browser, where the whole job can be done: from photos to printed results."""
    import secrets
    import sys
    import threading
    import webbrowser
    from contextlib import suppress

    from recon.actions.reviewing.projects import holds_work
    from recon.running.ahead import compiling_ahead
    from recon.workbench import serving
    from recon.workbench.app import create_app, get_ready
    from recon.workbench.desk import Desk
    from recon.workbench.guard import Access

    sys.setswitchinterval(0.0005)  # seconds; an answer takes turns with long work hundreds of times
    with serving.listen(port, lan) as listener:
        access = Access(listener.getsockname()[1], secrets.token_urlsafe(12) if lan else None)
        desk = Desk(access, author=author, sam=sam, suggested=None if project == DEFAULT_PROJECT else project)
        if holds_work(project):
            desk.open(project)
        with suppress(KeyboardInterrupt):
            typer.echo(f"The workbench is at {serving.address(access)}")
            if lan:
                for name in serving.network_names():
                    typer.echo(f"On another device, open {serving.address(access, name)}")
                typer.echo("Whoever has that address can change the project, and the connection is not encrypted.")
            typer.echo("Everything is saved at once. Leave this window open while you work; Ctrl-C stops it.")
            if browser:
                threading.Thread(target=webbrowser.open, args=(serving.address(access),), daemon=True).start()
            threading.Thread(target=get_ready, args=(desk,), daemon=True).start()
            server = serving.server(create_app(desk))
            desk.stop = lambda: setattr(server, "should_exit", True)
            with compiling_ahead():
                server.run([listener])
    if desk.jobs.unfinished:
        typer.echo("Stopping the work that is under way. Nothing is lost.")
    desk.jobs.stop_all()
    now = desk.bench and desk.bench.snapshot()
    is_behind = bool(now and now.outdated and now.layout.placements)
    typer.echo("Stopped." + " Run `recon assemble` to bring the results up to date." * is_behind)
