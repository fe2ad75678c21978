"""`recon decide`."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from recon.cli.common import DEFAULT_PROJECT, EncodingOption, ProjectOption, warn
from recon.cli.find import warn_of_evidence
from recon.cli.imports import PreviewOption, report_import
from recon.errors import ReconError

if TYPE_CHECKING:
    from recon.actions.decide.ledger import Ledger
    from recon.project.decisions import Decision, Kind

app = typer.Typer(help="Tell the solver what you have found with the real pieces.", no_args_is_help=True)

AuthorOption = Annotated[str | None, typer.Option("--author", help="Who decides.", show_default="your login name")]
NoteOption = Annotated[str, typer.Option("--note", help="A remark to keep with the decision.", show_default=False)]
FragmentName = Annotated[str, typer.Argument(help="A fragment's id or inventory number.", show_default=False)]

_POSITION_HELP = "As `recon find` or joins.csv gave it."
_ANSWERS: "dict[Kind, str]" = {
    "accept": "Confirm a join. Without --position, at its best position if that is likely, and else at none.",
    "reject": "Refuse the best suggested position of two fragments. They may still join in another.",
    "maybe": "Put off the best suggested join between two fragments. The solver stays free.",
}


def _add_answer(kind: "Kind", summary: str) -> None:
    @app.command(kind, help=summary)
    def answer(
        a: FragmentName,
        b: FragmentName,
        position: Annotated[str | None, typer.Option("--position", help=_POSITION_HELP, show_default=False)] = None,
        note: NoteOption = "",
        author: AuthorOption = None,
        project: ProjectOption = DEFAULT_PROJECT,
    ) -> None:
        ledger = _open(project, author)
        if position is None and kind == "accept":
            saved = ledger.accept_best(a, b, note)
        else:
            saved = ledger.answer(kind, a, b, note, None if position is None else ledger.read_position(a, b, position))
        _report(ledger, "Saved", [saved])
        if saved.kind == "join":
            warn(f"Their best position is doubtful, so none was saved. The layout will guess one. {_where(saved)}")


for _kind, _summary in _ANSWERS.items():
    _add_answer(_kind, _summary)


@app.command()
def join(
    a: FragmentName,
    b: FragmentName,
    note: NoteOption = "",
    author: AuthorOption = None,
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Say that two fragments join, though not where. If it is not as recon has drawn them, reject that too."""
    ledger = _open(project, author)
    _report(ledger, "Saved", [saved := ledger.join(a, b, note)])
    typer.echo(_where(saved))


def _where(joined: "Decision") -> str:
    a, b = joined.ids
    return f'To say where, run `recon find "{a}" "{b}"`, or point at the two rims in `recon review`.'


@app.command()
def never(
    a: FragmentName,
    b: FragmentName,
    note: NoteOption = "",
    author: AuthorOption = None,
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Say that two fragments join in no position."""
    ledger = _open(project, author)
    _report(ledger, "Saved", [ledger.never(a, b, note)])


@app.command()
def together(
    fragments: Annotated[list[str], typer.Argument(help="Ids or inventory numbers.", show_default=False)],
    note: NoteOption = "",
    author: AuthorOption = None,
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Say that fragments come from one stretch of wall, though you do not know how they join."""
    ledger = _open(project, author)
    _report(ledger, "Saved", [ledger.together(fragments, note)])


@app.command()
def up(
    fragment: FragmentName,
    way: Annotated[str, typer.Argument(help="In its photo: top, right, top-left and so on, or degrees clockwise.")],
    note: NoteOption = "",
    author: AuthorOption = None,
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Say which way was up on the wall."""
    ledger = _open(project, author)
    _report(ledger, "Saved", [ledger.up(fragment, way, note)])


@app.command()
def lock(
    group: Annotated[str, typer.Argument(help="A group's number, or any fragment in it.")],
    note: NoteOption = "",
    author: AuthorOption = None,
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Keep a whole group as it now lies. The solver may still add to it."""
    ledger = _open(project, author)
    _report(ledger, "Saved", [ledger.lock_group(group, note)])


@app.command()
def place(
    fragment: FragmentName,
    no: Annotated[bool, typer.Option("--no", help="Refuse that place. It may still take another.")] = False,
    note: NoteOption = "",
    author: AuthorOption = None,
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Confirm a fragment's best place on the old picture."""
    ledger = _open(project, author)
    _report(ledger, "Saved", [ledger.place(fragment, not no, note)])


@app.command()
def glued(
    name: Annotated[
        str | None, typer.Argument(help="The id of the glued piece, or of a fragment in it.", show_default="list them")
    ] = None,
    no: Annotated[bool, typer.Option("--no", help="Say that they are not glued.")] = False,
    note: NoteOption = "",
    author: AuthorOption = None,
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Accept the joins in a photo of fragments that have been glued together."""
    from recon.actions.correct import sightings

    ledger = _open(project, author)
    offers = ledger.offers_named(name) if name else ledger.glued_offers()
    if name and no:
        sightings.loose(project, [seen for offer in offers for seen in offer.sightings] or [name])
        typer.echo("Noted: they are not glued. `recon correct undo` takes that back.")
    elif name and not offers:
        raise ReconError(f"No photo shows {name} newly glued.", "`recon decide glued` lists those that are.")
    elif name:
        _report(ledger, "Saved", [ledger.accept_glued(offer, note) for offer in offers])
    else:
        label = _labeller(ledger)
        lines = [f"{one.sightings[0]} in {one.source}: {', '.join(map(label, one.transforms))}" for one in offers]
        typer.echo("\n".join(lines) or "No photo shows glued fragments whose joins are not yet accepted.")


@app.command()
def exclude(
    fragment: FragmentName, note: NoteOption = "", author: AuthorOption = None, project: ProjectOption = DEFAULT_PROJECT
) -> None:
    """Leave a fragment out of every join."""
    ledger = _open(project, author)
    _report(ledger, "Saved", [ledger.exclude(fragment, note)])


@app.command()
def edge(
    fragment: FragmentName,
    side: Annotated[str, typer.Argument(help="As it lies in its photo: top, right, bottom, left, top-left and so on.")],
    note: NoteOption = "",
    author: AuthorOption = None,
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Mark a side as the wall's original edge, which joins nothing."""
    ledger = _open(project, author)
    _report(ledger, "Saved", [ledger.edge(fragment, side, note)])


@app.command()
def undo(
    numbers: Annotated[list[int] | None, typer.Argument(help="Decision numbers.", show_default="the latest")] = None,
    author: AuthorOption = None,
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Take decisions back. They stay on record."""
    ledger = _open(project, author)
    _report(ledger, "Undid", ledger.undo(numbers or ()))


@app.command()
def note(
    number: Annotated[int, typer.Argument(help="A decision's number.")],
    text: Annotated[str, typer.Argument(help="Its new note.")],
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Add or change the note on a decision."""
    ledger = _open(project)
    typer.echo(_line(ledger.note(number, text), _labeller(ledger)))


@app.command("list")
def list_decisions(
    everything: Annotated[bool, typer.Option("--all", help="Also those undone or replaced.")] = False,
    project: ProjectOption = DEFAULT_PROJECT,
) -> None:
    """Show the decisions in force, with author, time and note."""
    from recon.actions.upkeep.notices import why_lapsed
    from recon.project import Project

    ledger = _open(project)
    listed = [decision for decision in ledger.store.all() if everything or decision.status == "in force"]
    with Project.open(project).catalogue() as catalogue:
        reasons = [why_lapsed(catalogue, decision) for decision in listed]
        label = catalogue.names.label
    for decision, why in zip(listed, reasons, strict=True):
        typer.echo(_line(decision, label) + (why and f"  [{'partly' if decision.applies else 'not'} used: {why}]"))
    if not listed:
        typer.echo("No decisions are in force. Make some with `recon review` or `recon decide accept A B`.")
    _warn_of_conflict(ledger)


@app.command("import")
def import_table(
    table: Annotated[Path, typer.Argument(help="An .xlsx or CSV file with the columns decision, a, b and note.")],
    author: AuthorOption = None,
    project: ProjectOption = DEFAULT_PROJECT,
    encoding: EncodingOption = None,
    preview: PreviewOption = False,
) -> None:
    """Read decisions from a spreadsheet: all of them, or none if a row is wrong."""
    from recon.actions.decide.importing import import_table

    ledger = _open(project, author)
    done = import_table(ledger, table, encoding, preview=preview)
    report_import(done, preview)
    if done.repeats:
        rows = done.repeats + sum(change.column == "decision" for change in done.changes)
        typer.echo(f"Already in force: {done.repeats} of the {rows} rows.")
    if not preview:
        warn_of_evidence(project, [change.decision for change in done.changes])
    if not preview and not _warn_of_conflict(ledger) and done.changes:
        typer.echo("Run `recon assemble` to solve again.")


def _open(project: Path, author: str | None = None) -> "Ledger":
    from recon.actions.decide.ledger import Ledger

    return Ledger.open(project, author)


def _labeller(ledger: "Ledger") -> Callable[[str], str]:
    from recon.core.names import Names

    return Names.of_fragments(ledger.fragments.values()).label


def _line(decision: "Decision", label: Callable[[str], str]) -> str:
    from recon.actions.upkeep.wording import describe, local_time

    status = "" if decision.status == "in force" else f"  [{decision.status}]"
    note = f"  Note: {' '.join(decision.note.split())}" if decision.note else ""
    said = describe(decision, label)
    return f"{decision.number:4}  {said}  ({decision.author}, {local_time(decision)}){status}{note}"


def _report(ledger: "Ledger", verb: str, decisions: "list[Decision]") -> None:
    from recon.actions.upkeep.wording import describe

    label = _labeller(ledger)
    for decision in decisions:
        replaced = f" It replaces decision {max(decision.replaces)}." if decision.replaces and verb == "Saved" else ""
        typer.echo(f"{verb} decision {decision.number}: {describe(decision, label)}.{replaced}")
    if verb == "Saved":
        warn_of_evidence(ledger.folder, [decision.number for decision in decisions])
    if not _warn_of_conflict(ledger) and decisions:
        typer.echo("Run `recon assemble` to solve again.")


def _warn_of_conflict(ledger: "Ledger") -> bool:
    try:
        conflict = ledger.conflict()
    except ReconError as error:  # as in a read-only project of an earlier release
        warn(f"The decisions were not checked against each other. {error}")
        return False
    if conflict:
        label = _labeller(ledger)
        lines = "\n".join(_line(decision, label) for decision in conflict.decisions)
        warn(f"{conflict.cause}\n{lines}\nAll are kept. Take one back with `recon decide undo NUMBER`.")
    return bool(conflict)
