"""Notices of what recognition has found in the photos, and the user should settle or know."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence

from recon.actions.upkeep.glued import Offer
from recon.actions.upkeep.notice import Notice, Remedy
from recon.core.photo import DROPPED
from recon.errors import some
from recon.project.catalogue import Catalogue


def find_doubts(catalogue: Catalogue, offers: Sequence[Offer], worked_on: Container[str]) -> Iterator[Notice]:
    """`worked_on` are the ids that have a decision."""
    yield from _dropped_and_back(catalogue)
    yield from _mirrored_photos(catalogue, worked_on)
    yield from sorted((_glued_or_broken(catalogue, offer) for offer in offers), key=lambda notice: notice.kind)
    if questions := catalogue.questions():
        asked = tuple(dict.fromkeys(one.one for one in questions))
        text = f"These may have been seen before, and count as new until you say: {_some_labels(catalogue, asked)}."
        yield Notice("seen before", text, (Remedy("see the questions", "correct list"),), asked)
    lost = [n for n in catalogue.entries if catalogue.is_named_back(n) and catalogue.is_shown(n)]
    if lost := [name for name in lost if not set(catalogue.kin(name)) - catalogue.backs(name)]:
        text = f"No face is known for the backs {_some_labels(catalogue, lost)}."
        yield Notice("back without face", text, (name_the_face(lost[0]),), tuple(lost))
    yield from _disagreeing_scales(catalogue)


def deny_glue(name: str) -> Remedy:
    return Remedy("say that these are all separate fragments", "decide glued --no", (name,))


def name_the_face(back: str) -> Remedy:
    return Remedy("name the face", "correct back", (back,), asks_for="FACE")


def tell_of_break(whole: str) -> Remedy:
    return Remedy("say that it broke", "correct broke", (whole,))


def _some_labels(catalogue: Catalogue, names: Iterable[str]) -> str:
    return some([catalogue.names.label(name) for name in names])


def _glued_or_broken(catalogue: Catalogue, offer: Offer) -> Notice:
    seen, label = offer.sightings[0], catalogue.names.label
    parts, concerned = _some_labels(catalogue, offer.transforms), (*offer.sightings, *offer.transforms)
    glued = Remedy("say that they are glued, and accept their joins", "decide glued", (seen,))
    arrival = catalogue.arrival_of(catalogue.kin(seen)[0])
    first_part = min(catalogue.arrival_of(name) for name in offer.transforms)
    if seen not in catalogue.wholes or arrival > first_part:
        text = f"{offer.source} shows {parts} fitted together. They may be glued."
        return Notice("glued", text, (glued, deny_glue(seen)), concerned)
    touched = Remedy("say that they only touched", "correct broke --no-join", (seen,))
    return Notice(
        "broken",
        f"{label(catalogue.kin(seen)[0])} is one piece in {offer.source}, and several in another photo: {parts}. "
        "Did it break? Until you say, only the parts count.",
        (tell_of_break(seen), touched, *[glued] * (arrival == first_part), deny_glue(seen)),
        concerned,
    )


def _mirrored_photos(catalogue: Catalogue, worked_on: Container[str]) -> Iterator[Notice]:
    by_photo = defaultdict(list)
    for link in catalogue.statements:
        if link.kind == "mirror" and catalogue.is_shown(link.one) and link.one in catalogue.backs(link.one):
            by_photo[catalogue.entries[link.one].photo].append(link)
    for key, links in by_photo.items():
        other = links[0].other.rpartition("-")[0]
        source, others_source = catalogue.source_of_photo(key), catalogue.source_of_photo(other)
        text = f"{source} is mirrored: it shows the paint of {others_source} the wrong way round, so it is not used."
        if strangers := [name for name in catalogue.in_use.values() if catalogue.entries[name].photo == key]:
            alone = _some_labels(catalogue, strangers)
            text += f" What is known only from it will not fit until you flip it back: {alone}."
        remedies = [Remedy("drop the mirrored photo", "correct drop", (key,))]
        if not any(name in worked_on for link in links for name in catalogue.kin(link.one)):
            remedies.append(Remedy(f"say that {others_source} is the mirrored one", "correct use", (key,)))
        yield Notice("mirrored photo", text, tuple(remedies), tuple(link.one for link in links), (key, other))


def _dropped_and_back(catalogue: Catalogue) -> Iterator[Notice]:
    """Where a drop could not be made again. A photo that was dropped whole says nothing of its fragments."""
    standing = {entry.photo for entry in catalogue.entries.values() if not entry.set_aside}
    dropped = (e for e in catalogue.entries.values() if e.set_aside == DROPPED and e.photo in standing)
    for name, entry in {catalogue.ids[e.id]: e for e in dropped if e.id in catalogue.ids}.items():
        shown = [seen for seen in catalogue.kin(name) if catalogue.is_shown(seen)]
        if catalogue.age[shown[0]] > catalogue.age[entry.id]:
            yield Notice(
                "dropped and back",
                f"You dropped {catalogue.names.label(entry.id)}, but it is back as {shown[0]}.",
                (Remedy("drop it again", "correct drop", (name,)), Remedy("keep it", "correct restore", (entry.id,))),
                (entry.id, shown[0]),
            )


def _disagreeing_scales(catalogue: Catalogue) -> Iterator[Notice]:
    standing = {entry.photo for entry in catalogue.entries.values() if not entry.set_aside}
    for key, scale in catalogue.scales.items():
        if scale.disagrees_with and key in standing:
            source, other = catalogue.source_of_photo(key), catalogue.source_of_photo(scale.disagrees_with)
            text = f"The same fragments have other sizes in {source} than in {other}, so one scale is wrong. "
            text += f"That of {other} has more for it, and is used for both. " if scale.carried_from else ""
            text += "Ingest the wrong photo again with its right scale, or drop it."
            yield Notice("scales disagree", text, photos=(key, scale.disagrees_with))
