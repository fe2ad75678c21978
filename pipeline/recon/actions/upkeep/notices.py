"""Whatever of the user's work has stopped applying, and what waits for an answer: which, why, and how to mend it."""

from collections.abc import Iterator, Sequence

from recon.actions.upkeep.glued import glued_offers
from recon.actions.upkeep.wording import describe
from recon.core.fragment import Fragment
from recon.errors import some
from recon.ingest.correcting import DROPPED, replay
from recon.project import Project, photos
from recon.project.catalogue import Catalogue
from recon.project.decisions import Decision, DecisionStore, Member, constraints_of
from recon.project.inventory import wholes_of

_MOST_OF_A_KIND = 12


def notices(project: Project, fragments: Sequence[Fragment] | None = None) -> list[str]:
    with project.transaction() as database:
        catalogue = Catalogue(database)
        if fragments is None:
            needed = DecisionStore(project.folder).path.exists() or catalogue.kinship.glued()
            fragments = catalogue.fragments(bare=True) if needed else []
        decisions = DecisionStore(project.folder, fragments).all()
        corrections = [
            f"Your correction ({unused.kind} {unused.object_id}) no longer fits anything in {photo.source}. "
            f"Make it again in `recon review`, or forget that photo's corrections with `recon correct reset {key}`."
            for key in photos.corrected_photos(database)
            for photo in photos.read_photos(database, project.folder, key)
            for unused in replay(
                photos.read_found(database, key)[0], photos.read_corrections(database, key), photo.size
            )[1]
        ]
        glued = [
            f"{offer.source} shows {some(list(offer.transforms))} fitted together. If they are glued, accept their "
            f"joins with `recon decide glued {offer.sightings[0]}`; if not, add --no."
            for offer in glued_offers(catalogue, fragments, constraints_of(decisions))
        ]
        kinds = (_decisions(catalogue, decisions), _numbers(catalogue), corrections, glued, _doubts(catalogue))
        return [line for kind in kinds for line in _shortened(list(kind))]


def why_lapsed(catalogue: Catalogue, decision: Decision) -> str:
    """Empty where all of it applies."""
    lapsed = next((member for member in decision.members if member.lapse), None)
    return _why(catalogue, lapsed) if lapsed else ""


def _shortened(lines: list[str]) -> list[str]:
    if len(lines) <= _MOST_OF_A_KIND + 1:
        return lines
    return [*lines[:_MOST_OF_A_KIND], f"There are {len(lines) - _MOST_OF_A_KIND} more of that kind."]


def _decisions(catalogue: Catalogue, decisions: Sequence[Decision]) -> Iterator[str]:
    for one in decisions:
        if one.status == "in force" and (why := why_lapsed(catalogue, one)):
            state = "applies only in part" if one.applies else "no longer applies"
            yield f"Decision {one.number} ({describe(one)}) {state}: {why} `recon decide undo {one.number}` drops it."


def _why(catalogue: Catalogue, member: Member) -> str:
    name, seen = member.id, member.sighting
    match member.lapse:
        case "merged":
            return f"its fragments are now both {name}. If they are two, say so with `recon correct different`."
        case "back" | "unaligned":
            cause = "is taken for a back" if member.lapse == "back" else "cannot be aligned with the sighting in use"
            return f"it was made on {seen}, which {cause}. `recon correct use {seen}` goes back to that one."
        case "moved":
            return f"{name} now lies elsewhere in its photo. Decide again."
    return _why_gone(catalogue, seen)


def _why_gone(catalogue: Catalogue, name: str) -> str:
    if entry := catalogue.entries.get(name):
        if entry.set_aside:
            cause = "was dropped" if entry.set_aside == DROPPED else f"is set aside ({entry.set_aside})"
            return f"{name} {cause}. `recon correct restore {name}` brings it back."
        if name in catalogue.wholes:
            return f"{name} shows several other fragments. If it does not, run `recon decide glued {name} --no`."
        return f"{name} is a back with no face. Name the face with `recon correct back {name} FACE`."
    key = name.rpartition("-")[0]
    if parts := _parts(catalogue, name):
        return f"{name} was split into {some(parts)}. Decide again for the part, or run `recon correct reset {key}`."
    return f"{name} is no longer found in its photo. Look at the overlay {key}, and at the photo's mask if it has one."


def _parts(catalogue: Catalogue, whole: str) -> list[str]:
    return [name for name in catalogue.ids if name.startswith(whole) and whole in wholes_of(name)]


def _numbers(catalogue: Catalogue) -> Iterator[str]:
    numbers = {name: row["inventory"] for name, row in catalogue.inventory.rows.items() if row["inventory"]}
    in_force = {numbers[name] for name in numbers if name in catalogue.ids}
    for name, number in numbers.items():
        if name in catalogue.ids:
            own = catalogue.inventory.values("inventory", catalogue.kin(name))
            if number != own[0]:
                yield (
                    f"{catalogue.ids[name]} has the number {own[0]}, but as {name} it was given {number}. Choose with "
                    f"`recon correct number {name} NUMBER`, or part the two with `recon correct different`."
                )
        elif number in in_force:
            continue
        elif name not in catalogue.entries and (parts := _parts(catalogue, name)):
            if not numbers.keys() & parts:
                yield (
                    f"{name} had the number {number}, and was split. Which of {some(parts)} keeps it? "
                    f'Say so with `recon correct number {parts[0]} "{number}"`.'
                )
        else:
            yield (
                f"The number {number} is on no fragment: {_why_gone(catalogue, name)} "
                f"`recon correct number {name} --clear` lets it go."
            )


def _doubts(catalogue: Catalogue) -> Iterator[str]:
    if questions := catalogue.questions():
        first = questions[0]
        yield (
            f"These may have been seen before, and count as new until you say: "
            f"{some(list(dict.fromkeys(one.one for one in questions)))}. See Identity in `recon review`, "
            f"or run `recon correct {'back' if first.is_mirrored else 'same'} {first.one} {first.other}` "
            "or `recon correct different` with the same two. `recon correct list` has them all."
        )
    lost = [n for n in catalogue.entries if catalogue.is_named_back(n) and catalogue.is_shown(n)]
    if lost := [name for name in lost if not set(catalogue.kin(name)) - catalogue.backs(name)]:
        yield f"No face is known for the backs {some(lost)}. Name one with `recon correct back {lost[0]} FACE`."
    for key, scale in catalogue.scales.items():
        if scale.disagrees_with:
            yield (
                f"The same fragments have other sizes in {key} than in {scale.disagrees_with}, so one scale "
                "is wrong. Ingest that photo again with the right --scale-bar or --px-per-mm."
            )
