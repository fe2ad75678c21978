"""The join between the parts of a fragment that has broken. It stands for as long as the user's word that it broke."""

from collections.abc import Sequence

import numpy as np

from recon.core.fragment import by_sighting
from recon.core.statement import Statement
from recon.project import Project
from recon.project.decisions import Decision, DecisionStore, Member


def join_parts(project: Project, statements: Sequence[Statement], author: str) -> None:
    """Accepts each break that these statements tell of, just as the parts lay in their whole."""
    if not _wholes(statements):
        return
    with project.catalogue() as catalogue:
        fragments, breaks = catalogue.fragments(bare=True), catalogue.breaks
    known, store = by_sighting(fragments), DecisionStore(project.folder, fragments)
    excluded = {name for one in store.all() if (one.kind, one.status) == ("exclude", "in force") for name in one.ids}
    for whole in _wholes(statements):
        parts = [known[one.other][0] for one in breaks if one.one == whole and one.other in known]
        members = {
            part.id: Member.of(part, np.linalg.inv(seen.to_source))
            for part in parts
            for seen in part.broken_from
            if seen.id == whole and seen.to_source is not None and part.id not in excluded
        }
        if len(members) > 1:
            store.add([Decision("lock", tuple(members.values()), author, _note(whole))])


def release_parts(project: Project, statements: Sequence[Statement], author: str) -> None:
    store, notes = DecisionStore(project.folder), list(map(_note, _wholes(statements)))
    if joins := [one.number for one in store.all() if one.note in notes and one.status != "undone"] if notes else []:
        store.undo(joins, author)


def _wholes(statements: Sequence[Statement]) -> list[str]:
    return list(dict.fromkeys(one.one for one in statements if one.kind == "broke"))


def _note(whole: str) -> str:
    return f"They were one piece, {whole}, until it broke."
