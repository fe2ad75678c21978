"""`recon plaque` and `recon about`."""

from pathlib import Path
from typing import Annotated

import typer

from recon.cli.common import DEFAULT_PROJECT, ProjectOption, counted, progress_bar, warn

app = typer.Typer(help="Name and describe the plaques, which are the groups of joined fragments.", no_args_is_help=True)

Which = Annotated[
    str, typer.Argument(metavar="FRAGMENT", help="Any of its fragments, or its name.", show_default=False)
]


@app.command("list")
def list_plaques(
    which: Annotated[str | None, typer.Argument(metavar="[NAME]", help="A name, old or new, or a fragment.")] = None,
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Show the plaques, or find the one that has or had a name."""
    from recon.actions.study.material import Finds, find_plaque
    from recon.actions.upkeep.plaque_names import follow_layout
    from recon.errors import some

    finds = Finds.open(project)
    plaques, _ = follow_layout(finds.folder, finds.layout, finds.fragments)
    shown = plaques.standing
    if which:
        fragment, named = finds.find(plaques, which), find_plaque(plaques, which)
        shown = [one for one in shown if fragment.id in one.members]
        if not shown:
            was = f"{named.name} has come apart. " if named else ""
            typer.echo(f"{was}{fragment.label} is joined to nothing.")
    elif not shown:
        typer.echo("There are no plaques yet. `recon assemble` names each group that it makes.")
    for one in shown:
        place, members = finds.layout.placements.get(one.members[0]), [finds.by_id[name].name for name in one.members]
        group = f" (group {place.group})" if place else ""
        typer.echo(
            f"{one.name}{group}: {counted(len(members), 'fragment')}: {some(members, len(members) if which else 8)}"
        )
        lines = {"Formerly": ", ".join(plaques.former_names(one)), "Decor": one.said.decor}
        for heading, text in (lines | {"Description": one.said.description}).items():
            if text:
                typer.echo(f"  {heading}: {text}")


@app.command()
def name(
    which: Which,
    new: Annotated[str, typer.Argument(metavar="NAME", show_default=False)],
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Name the plaque that a fragment is in. Its old name still finds it."""
    _edit(project, which, {"name": new})
    _rename_in_results(project)


@app.command()
def describe(
    which: Which,
    description: Annotated[str | None, typer.Argument(help="What it shows, for the catalogue.")] = None,
    decor: Annotated[str | None, typer.Option(help="The scheme of decoration that it belongs to.")] = None,
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Describe a plaque. To say which way is up, use `recon decide up` on any of its fragments."""
    _edit(project, which, _given(description=description, decor=decor))


@app.command()
def history(project: ProjectOption = DEFAULT_PROJECT) -> None:
    """List the changes to plaques and walls."""
    from recon.project import Project
    from recon.project.study import read_study

    acts = read_study(Project.open(project).folder).acts
    lines = (f"{one.number}: {one.text} ({one.author}, {one.time[:10]}){' [undone]' * one.undone}" for one in acts)
    typer.echo("\n".join(lines) or "Nothing has been said of plaques or walls yet.")


@app.command()
def undo(
    number: Annotated[int | None, typer.Argument(help="From the history.", show_default="the latest")] = None,
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Take back a change to a plaque, a wall or the project's title."""
    from recon.actions.study.material import undo_act
    from recon.project import Project

    act = undo_act(Project.open(project).folder, number)
    typer.echo(f"Undone: {act.text}.")
    if any(change.subject == "plaque" for change in act.changes):
        _rename_in_results(project)


def about(
    site: Annotated[str | None, typer.Option(help="Where the fragments were found.")] = None,
    title: Annotated[str | None, typer.Option(help="The title of the study.")] = None,
    author: Annotated[str | None, typer.Option(help="Who signs the catalogue and the plates.")] = None,
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Show or set the project's site, title and author."""
    from recon.actions.decide.ledger import default_author
    from recon.actions.study.material import Finds
    from recon.actions.study.naming import edit_imprint
    from recon.project.study import read_study

    finds = Finds.open(project)
    if words := _given(site=site, title=title, author=author):
        edit_imprint(finds, words, default_author())
    for heading, text in vars(read_study(finds.folder).imprint).items():
        typer.echo(f"{heading.capitalize()}: {text or 'not given'}")


def _given(**words: str | None) -> dict[str, str]:
    return {key: text for key, text in words.items() if text is not None}


def _edit(project: Path, which: str, words: dict[str, str]) -> None:
    from recon.actions.decide.ledger import default_author
    from recon.actions.study.material import Finds
    from recon.actions.study.naming import edit_plaque

    typer.echo(f"{edit_plaque(Finds.open(project), which, words, default_author()).text}.")


def _rename_in_results(project: Path) -> None:
    from recon.actions.study.material import rename_in_results
    from recon.errors import ReconError

    try:
        with progress_bar() as progress:
            if rename_in_results(project, progress):
                return
    except ReconError as error:  # the name is stored all the same
        warn(error.problem)
    typer.echo("The results will show it after the next `recon assemble`.")
