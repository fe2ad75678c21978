"""What the photos that an ingest has added turned out to show."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from recon.errors import some
from recon.project.catalogue import Catalogue


@dataclass(frozen=True)
class Arrivals:
    new: int = 0
    seen_again: int = 0
    uncertain: int = 0
    backs: int = 0
    glued: int = 0  # objects that are several known fragments


def count_arrivals(catalogue: Catalogue, added: Mapping[str, str]) -> Arrivals:
    asked, mirrored = {question.one for question in catalogue.questions()}, _mirrored(catalogue)
    within = (one for one in catalogue.kinship.glued() if one.kind == "within")
    asked |= {one.other for one in within if catalogue.arrival_of(one.one) < catalogue.arrival_of(one.other)}

    def kind(name: str) -> str:
        if name in catalogue.wholes:
            return "glued"
        if name in catalogue.backs(name) and catalogue.entries[name].photo not in mirrored:
            return "backs"
        return "seen_again" if catalogue.ids.get(name) != name else "uncertain" if name in asked else "new"

    shown = (entry.id for entry in catalogue.entries.values() if entry.photo in added and not entry.set_aside)
    return Arrivals(**Counter(map(kind, shown)))


def arrival_warnings(catalogue: Catalogue, added: Mapping[str, str]) -> Iterator[str]:
    """`added` gives for each new photo's key that of the photo whose file it replaced, or ""."""
    for key, scale in catalogue.scales.items():
        if scale.carried_from and not scale.disagrees_with and added.keys() & {key, scale.carried_from}:
            yield f"{catalogue.source_of_photo(key)} takes its scale from {scale.source}."
    shown, mirrored = dict[str, list[str]](), _mirrored(catalogue)
    for entry in catalogue.entries.values():
        if not entry.set_aside and entry.id in catalogue.ids:
            shown.setdefault(entry.photo, []).append(entry.id)
    present = {catalogue.ids[name] for key in added for name in shown.get(key, ())}
    present |= {catalogue.ids.get(glued.other, "") for glued in catalogue.kinship.glued()}
    for key, replaced in added.items():
        own = shown.get(key, [])
        source = catalogue.source_of_photo(key)
        backs = [name for name in own if name in catalogue.backs(name) and not catalogue.is_named_back(name)]
        if backs and key not in mirrored:
            yield f"{source} is taken to show backs ({len(backs)}). If they are faces, run `recon correct use {key}`."
        faces = [name for name in own if name not in catalogue.backs(name)]
        shared = Counter(catalogue.entries[other].photo for name in faces for other in catalogue.kin(name))
        retaken = [k for k, count in shared.items() if k not in added and 2 * count > len(shown.get(k, ()))]
        before = {catalogue.ids[name] for earlier in (replaced, *retaken[-1:]) for name in shown.get(earlier, ())}
        if missing := sorted(before - present):
            yield f"{source} no longer shows {some(missing, 40)}. They stay in the project, from the earlier photo."


def _mirrored(catalogue: Catalogue) -> set[str]:
    """The keys of the photos that have been flipped."""
    return {one.one.rpartition("-")[0] for one in catalogue.statements if one.kind == "mirror"}
