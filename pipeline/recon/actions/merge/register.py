"""The other copy's register, and what its user has said about which sightings are one fragment."""

from collections.abc import Mapping
from dataclasses import replace

from recon.actions.correct.inventory import plan_changes, store_changes, warn_of_shared_numbers
from recon.actions.correct.register_rows import Values
from recon.actions.merge.disagreements import Disagreements
from recon.actions.upkeep.revising import redraw_overlays
from recon.actions.upkeep.wording import describe_statement
from recon.core.statement import Statement
from recon.files.register_words import find_heading, quantity_of
from recon.project import Project
from recon.project.corrections import last_act
from recon.project.imports import Import, read_imports
from recon.project.statements import add_statements, read_statements

_IDENTITY = ("same", "back", "different")  # of two sightings, only one of these holds


def merge_statements(
    project: Project, other: Project, names: Mapping[str, str], disagreements: Disagreements
) -> list[Statement]:
    """`names` gives our id for each of theirs. Returns those that were added."""
    with other.transaction() as database:
        theirs = [one for one in read_statements(database) if one.by_user and one.pair <= {"", *names}]
    with project.catalogue() as catalogue:
        label, kinship, ours = catalogue.names.label, catalogue.kinship, [s for s in catalogue.statements if s.by_user]
    with project.transaction(writing=True) as database:
        undone, latest = read_statements(database, undone=True), last_act(database)
        renamed = (
            replace(one, one=names[one.one], other=names.get(one.other, ""), act=one.act and latest + one.act)
            for one in theirs
        )
        added = []
        for one in {_question(one): one for one in renamed}.values():  # their last word on each
            rivals = [own for own in ours if _question(own) == _question(one)]
            if one.kind == "use":
                rivals = [own for own in ours if own.kind == "use" and own.one in kinship.kin(one.one)]
            if rivals and (rivals[-1].kind, rivals[-1].pair) == (one.kind, one.pair):
                continue
            taken_back = any((own.kind, own.pair) == (one.kind, one.pair) for own in undone)
            objection = describe_statement(rivals[-1], label) if rivals else "that was taken back" * taken_back
            if not objection or disagreements.yields(
                f"What {label(one.one)} shows", objection, describe_statement(one, label)
            ):
                added.append(one)
        added = add_statements(database, added)
    redraw_overlays(project, {name.rpartition("-")[0] for one in added for name in one.pair if name})
    return added


def _question(one: Statement) -> tuple[str, frozenset[str]]:
    return "identity" if one.kind in _IDENTITY else one.kind, one.pair


def merge_register(
    project: Project, other: Project, names: Mapping[str, str], source: str, disagreements: Disagreements
) -> Import:
    """Their values fill our empty cells, as one import. An empty cell of theirs says nothing."""
    with project.transaction() as database:
        standing = (one for done in read_imports(database, "inventory") if not done.undone for one in done.changes)
        erased = {(one.fragment, one.column, one.before) for one in standing if one.effect == "erased"}
    with project.catalogue() as here, other.catalogue() as there:
        values: Values = {}
        columns = {one: find_heading(one, here.inventory.headings) or one for one in there.inventory.headings}
        columns |= {one: one for one in columns if list(columns.values()).count(columns[one]) > 1}
        for name, used in there.in_use.items():
            if not (own := here.ids.get(names.get(used, ""))):
                continue
            row, filled = here.register_row(own), values.setdefault(here.kin(own)[0], {})
            for heading, cell in there.register_row(name).items():
                column = columns[heading]
                if quantity_of(heading) == "axis":
                    cell = here.carry_axis(cell, names[used])
                ours = filled.get(column) or row.get(column, "")
                if not cell or cell == ours:
                    continue
                objection = f'"{ours}"' if ours else "it was erased" * ((own, column, cell) in erased)
                if not objection or disagreements.yields(
                    f"The {column} of {here.names.label(own)}", objection, f'"{cell}"'
                ):
                    filled[column] = cell
        changes = plan_changes(here, values)
        planned = Import("inventory", source, tuple(changes), tuple(warn_of_shared_numbers(here, changes)))
    return store_changes(project, planned, list(columns.values()))
