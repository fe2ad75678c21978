"""Whatever of the user's work has stopped applying, and what waits for an answer: which, why, and how to mend it."""

import sqlite3
from collections.abc import Container, Iterator, Sequence
from itertools import groupby

from recon.actions.upkeep.doubts import deny_glue, find_doubts, name_the_face, tell_of_break
from recon.actions.upkeep.glued import glued_offers
from recon.actions.upkeep.notice import Notice, Remedy
from recon.actions.upkeep.wording import describe
from recon.core.fragment import Fragment
from recon.core.photo import DROPPED
from recon.errors import some
from recon.project import Project, photos
from recon.project.catalogue import Catalogue
from recon.project.corrections import corrected_photos, read_corrections
from recon.project.decisions import Decision, DecisionStore, Member, constraints_of
from recon.project.inventory import wholes_of

_MOST_OF_A_KIND = 12
_Cause = tuple[str, list[Remedy]]


def find_notices(project: Project, fragments: Sequence[Fragment] | None = None) -> list[Notice]:
    """All of them, and those of one kind together."""
    with project.transaction() as database:
        catalogue = Catalogue(database)
        if fragments is None:
            needed = DecisionStore(project.folder).all() or catalogue.kinship.glued()
            fragments = catalogue.fragments(bare=True) if needed else []
        decisions = DecisionStore(project.folder, fragments).all()
        corrections = list(_unused_corrections(project, database))
        offers = glued_offers(catalogue, fragments, constraints_of(decisions))
        return [
            *_lapsed_decisions(catalogue, decisions),
            *sorted(_numbers(catalogue), key=lambda notice: notice.kind),
            *corrections,
            *find_doubts(
                catalogue, offers, {name for one in decisions if one.status == "in force" for name in one.ids}
            ),
        ]


def notices(project: Project, fragments: Sequence[Fragment] | None = None) -> list[str]:
    """As lines for the command line, with only the first few of each kind."""
    found = groupby(find_notices(project, fragments), lambda notice: notice.kind)
    return [line for _, of_a_kind in found for line in _shortened(list(map(str, of_a_kind)))]


def why_lapsed(catalogue: Catalogue, decision: Decision) -> str:
    """Empty where all of it applies."""
    lapsed = next((member for member in decision.members if member.lapse), None)
    return _why(catalogue, lapsed)[0] if lapsed else ""


def _shortened(lines: list[str]) -> list[str]:
    if len(lines) <= _MOST_OF_A_KIND + 1:
        return lines
    return [*lines[:_MOST_OF_A_KIND], f"There are {len(lines) - _MOST_OF_A_KIND} more of that kind."]


def _lapsed_decisions(catalogue: Catalogue, decisions: Sequence[Decision]) -> Iterator[Notice]:
    for one in decisions:
        if one.status == "in force" and (lapsed := [member for member in one.members if member.lapse]):
            state = "applies only in part" if one.applies else "no longer applies"
            why, remedies = _why(catalogue, lapsed[0])
            yield Notice(
                "lapsed decision",
                f"Decision {one.number} ({describe(one, catalogue.names.label)}) {state}: {why}",
                (*remedies, Remedy("drop the decision", "decide undo", (str(one.number),))),
                tuple(one.ids),
            )


def _why(catalogue: Catalogue, member: Member) -> _Cause:
    name, seen = member.id, member.sighting
    match member.lapse:
        case "merged":
            other = next((kin for kin in catalogue.kin(name) if kin != name), name)
            parting = Remedy("say that they are two", "correct different", (name, other))
            return f"its fragments are now both {catalogue.names.label(name)}.", [parting]
        case "back" | "unaligned":
            cause = "is taken for a back" if member.lapse == "back" else "cannot be aligned with the sighting in use"
            return f"it was made on {seen}, which {cause}.", [Remedy(f"use {seen} again", "correct use", (seen,))]
        case "moved":
            return f"{catalogue.names.label(name)} now lies elsewhere in its photo. Decide again.", []
    return _why_gone(catalogue, seen)


def _unused_corrections(project: Project, database: sqlite3.Connection) -> Iterator[Notice]:
    for key in corrected_photos(database):
        from recon.ingest.correcting import replay

        for photo in photos.read_photos(database, project.folder, key):
            for unused in replay(photos.read_found(database, key)[0], read_corrections(database, key), photo.size)[1]:
                yield Notice(
                    "unused correction",
                    f"Your correction ({unused.kind} {unused.object_id}) no longer fits anything in {photo.source}.",
                    (Remedy("forget that photo's corrections", "correct reset", (key,)),),
                    (unused.object_id,),
                    (key,),
                )


def _why_gone(catalogue: Catalogue, name: str) -> _Cause:
    if entry := catalogue.entries.get(name):
        label = catalogue.names.label(name)
        if entry.set_aside:
            cause = "was dropped" if entry.set_aside == DROPPED else f"is set aside ({entry.set_aside})"
            return f"{label} {cause}.", [Remedy("bring it back", "correct restore", (name,))]
        if parts := catalogue.parts_of_broken(name):
            return f"{label} is now {some(parts)}. Decide again for the part.", []
        if name in catalogue.wholes:
            return f"{label} is several pieces in another photo.", [tell_of_break(name), deny_glue(name)]
        return f"{label} is a back with no face.", [name_the_face(name)]
    key = name.rpartition("-")[0]
    if parts := _parts(catalogue, name):
        forget = Remedy("forget that photo's corrections", "correct reset", (key,))
        return f"{name} was split into {some(parts)}. Decide again for the part.", [forget]
    if wholes_of(name):
        return f"{name} was a part of a split that has been undone.", []
    return (
        f"{name} is no longer found in its photo. Look at the overlay {key}, and at the photo's mask if it has one.",
        [],
    )


def _parts(catalogue: Catalogue, whole: str) -> list[str]:
    return [name for name in catalogue.ids if name.startswith(whole) and whole in wholes_of(name)]


def _numbers(catalogue: Catalogue) -> Iterator[Notice]:
    numbers = {name: row["inventory"] for name, row in catalogue.inventory.rows.items() if row["inventory"]}
    in_force = {numbers[name] for name in numbers if name in catalogue.ids}
    for name, number in numbers.items():
        if name in catalogue.ids:
            kin = catalogue.kin(name)
            first = next(seen for seen in kin if seen in numbers)
            if number != numbers[first]:
                keep = (Remedy(f"keep {one}", "correct number", (name, one)) for one in (numbers[first], number))
                yield Notice(
                    "two numbers",
                    f"{catalogue.ids[name]} has the number {numbers[first]}, but as {name} it was given {number}.",
                    (*keep, Remedy("say that they are two", "correct different", (first, name))),
                    (first, name),
                )
        elif number in in_force:
            continue
        elif notice := _number_on_nothing(catalogue, name, number, numbers):
            yield notice


def _number_on_nothing(catalogue: Catalogue, name: str, number: str, numbered: Container[str]) -> Notice | None:
    """None where its fragment has fallen into parts, and those have been given other numbers."""
    let_go = Remedy("let the number go", "correct number --clear", (name,))
    if name in catalogue.entries:
        heirs, how = catalogue.parts_of_broken(name), "and is now in parts"
    elif (heirs := _parts(catalogue, name)) or not wholes_of(name):
        how = "and was split"
    else:
        whole = wholes_of(name)[0]
        heirs = [whole] if whole in catalogue.ids else _parts(catalogue, whole)
        heirs, how = [one for one in heirs if one not in numbered], "but the split that made it has been undone"
    if not heirs:
        why, remedies = _why_gone(catalogue, name)
        return Notice(
            "number on nothing", f"The number {number} is on no fragment: {why}", (*remedies, let_go), (name,)
        )
    if any(seen in numbered for heir in heirs for seen in catalogue.kin(heir)):
        return None
    question = f"Which of {some(heirs)} keeps it?" if heirs[1:] else f"Does {heirs[0]} keep it?"
    give = (Remedy(f"give it to {heir}", "correct number", (heir, number)) for heir in heirs)
    return Notice(
        "number of a whole", f"{name} had the number {number}, {how}. {question}", (*give, let_go), tuple(heirs)
    )
