"""Whatever of the user's work has stopped applying, and what waits for an answer: which, why, and how to mend it."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from recon.actions.upkeep.glued import Offer, glued_offers
from recon.actions.upkeep.notice import Notice, Remedy
from recon.actions.upkeep.wording import describe
from recon.core.fragment import Fragment
from recon.errors import some
from recon.ingest.correcting import DROPPED, replay
from recon.project import Project, photos
from recon.project.catalogue import Catalogue
from recon.project.decisions import Decision, DecisionStore, Member, constraints_of
from recon.project.inventory import wholes_of

_MOST_OF_A_KIND = 12
_Cause = tuple[str, list[Remedy]]


def find_notices(project: Project, fragments: Sequence[Fragment] | None = None) -> list[Notice]:
    """All of them, and those of one kind together."""
    with project.transaction() as database:
        catalogue = Catalogue(database)
        if fragments is None:
            needed = DecisionStore(project.folder).path.exists() or catalogue.kinship.glued()
            fragments = catalogue.fragments(bare=True) if needed else []
        decisions = DecisionStore(project.folder, fragments).all()
        corrections = [
            Notice(
                "unused correction",
                f"Your correction ({unused.kind} {unused.object_id}) no longer fits anything in {photo.source}.",
                (Remedy("forget that photo's corrections", "correct reset", (key,)),),
                (unused.object_id,),
                (key,),
            )
            for key in photos.corrected_photos(database)
            for photo in photos.read_photos(database, project.folder, key)
            for unused in replay(
                photos.read_found(database, key)[0], photos.read_corrections(database, key), photo.size
            )[1]
        ]
        return [
            *_lapsed_decisions(catalogue, decisions),
            *sorted(_numbers(catalogue), key=lambda notice: notice.kind),
            *corrections,
            *(_glued(catalogue, one) for one in glued_offers(catalogue, fragments, constraints_of(decisions))),
            *_doubts(catalogue),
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


def _why_gone(catalogue: Catalogue, name: str) -> _Cause:
    if entry := catalogue.entries.get(name):
        label = catalogue.names.label(name)
        if entry.set_aside:
            cause = "was dropped" if entry.set_aside == DROPPED else f"is set aside ({entry.set_aside})"
            return f"{label} {cause}.", [Remedy("bring it back", "correct restore", (name,))]
        if name in catalogue.wholes:
            return f"{label} shows several other fragments.", [_not_glued(name)]
        return f"{label} is a back with no face.", [_name_the_face(name)]
    key = name.rpartition("-")[0]
    if parts := _parts(catalogue, name):
        forget = Remedy("forget that photo's corrections", "correct reset", (key,))
        return f"{name} was split into {some(parts)}. Decide again for the part.", [forget]
    return (
        f"{name} is no longer found in its photo. Look at the overlay {key}, and at the photo's mask if it has one.",
        [],
    )


def _not_glued(name: str) -> Remedy:
    return Remedy("say that nothing is glued", "decide glued --no", (name,))


def _name_the_face(back: str) -> Remedy:
    return Remedy("name the face", "correct back", (back,), asks_for="FACE")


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
        elif name not in catalogue.entries and (parts := _parts(catalogue, name)):
            if not numbers.keys() & parts:
                yield Notice(
                    "number of a whole",
                    f"{name} had the number {number}, and was split. Which of {some(parts)} keeps it?",
                    tuple(Remedy(f"give it to {part}", "correct number", (part, number)) for part in parts),
                    tuple(parts),
                )
        else:
            why, remedies = _why_gone(catalogue, name)
            let_go = Remedy("let the number go", "correct number --clear", (name,))
            yield Notice(
                "number on nothing", f"The number {number} is on no fragment: {why}", (*remedies, let_go), (name,)
            )


def _glued(catalogue: Catalogue, offer: Offer) -> Notice:
    seen, parts = offer.sightings[0], [catalogue.names.label(name) for name in offer.transforms]
    return Notice(
        "glued",
        f"{offer.source} shows {some(parts)} fitted together. They may be glued.",
        (Remedy("accept their joins", "decide glued", (seen,)), _not_glued(seen)),
        tuple(offer.sightings),
    )


def _doubts(catalogue: Catalogue) -> Iterator[Notice]:
    if questions := catalogue.questions():
        asked = tuple(dict.fromkeys(one.one for one in questions))
        yield Notice(
            "seen before",
            f"These may have been seen before, and count as new until you say: {some(asked)}.",
            (Remedy("see the questions", "correct list"),),
            asked,
        )
    lost = [n for n in catalogue.entries if catalogue.is_named_back(n) and catalogue.is_shown(n)]
    if lost := [name for name in lost if not set(catalogue.kin(name)) - catalogue.backs(name)]:
        text = f"No face is known for the backs {some(lost)}."
        yield Notice("back without face", text, (_name_the_face(lost[0]),), tuple(lost))
    for key, scale in catalogue.scales.items():
        if scale.disagrees_with:
            yield Notice(
                "scales disagree",
                f"The same fragments have other sizes in {key} than in {scale.disagrees_with}, so one scale "
                "is wrong. Ingest that photo again with its right scale.",
                photos=(key, scale.disagrees_with),
            )
