"""Plaques, and how their names follow them from one layout to the next.

A name stays with the fragments that it was first given to, and goes wherever most of those lie. Where several names
meet in one group, one goes on and the others keep their fragments, so that undoing the join brings them back.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count, product
from string import ascii_uppercase

from recon.core.fragment import Fragment
from recon.core.names import fold

AUTOMATIC_PREFIX = "Plaque "  # letters follow, since a number would be taken for the group's


@dataclass(frozen=True)
class Imprint:
    """What a publication says of the project."""

    site: str = ""
    title: str = ""
    author: str = ""


@dataclass(frozen=True)
class Lineage:
    """What recon remembers of a plaque between layouts."""

    number: int
    name: str  # the automatic one
    sightings: tuple[str, ...]  # of its own fragments; in an even split, the name goes with the first
    leads: bool = True  # its name was that of its group
    parted_from: int = 0


@dataclass(frozen=True)
class Said:
    """What the user has said of a plaque."""

    names: tuple[str, ...] = ()  # the latest last
    description: str = ""
    decor: str = ""
    chosen: int = 0  # when its name was last chosen over the others in its group


@dataclass(frozen=True)
class Plaque:
    lineage: Lineage
    said: Said
    members: tuple[str, ...]  # the ids in the group where it lies now; none if its fragments are gone

    @property
    def number(self) -> int:
        return self.lineage.number

    @property
    def names(self) -> list[str]:
        """All that it has had, and today's first."""
        return list(dict.fromkeys([*reversed(self.said.names), self.lineage.name]))

    @property
    def name(self) -> str:
        return self.names[0]


class Plaques:
    """Every plaque that there has ever been, in the groups of one layout."""

    def __init__(self, every: Sequence[Plaque]) -> None:
        self.every = {one.number: one for one in every}
        self.standing = [one for one in every if one.lineage.leads]
        self.of_fragment = {name: one for one in self.standing for name in one.members}
        self._absorbed = defaultdict[int, list[Plaque]](list)
        for one in every:
            if (heir := self.heir(one)) and heir is not one:
                self._absorbed[heir.number].append(one)

    def heir(self, plaque: Plaque) -> Plaque | None:
        """The plaque whose name its fragments bear today. None if it has come apart."""
        return self.of_fragment.get(plaque.members[0]) if plaque.members else None

    def absorbed_by(self, plaque: Plaque) -> list[Plaque]:
        return self._absorbed.get(plaque.number, [])

    def former_names(self, plaque: Plaque) -> list[str]:
        return [*plaque.names[1:], *(name for one in self.absorbed_by(plaque) for name in one.names)]

    def named(self, name: str) -> Plaque | None:
        """By any name that it has had, in any letter case."""
        return next((one for one in self.every.values() if fold(name) in map(fold, one.names)), None)

    def tell_changes(self, before: Sequence[Lineage]) -> Iterator[str]:
        """Which names go on, since the layout that those lineages are of."""
        led = {one.number: one.leads for one in before}
        for one in self.every.values():
            heir, parent = self.heir(one), self.every.get(one.lineage.parted_from)
            if one.number not in led and parent:
                yield f"{parent.name} has split. Its larger part keeps the name, and the other is {one.name}."
            elif led.get(one.number) and heir is None:
                yield f"{one.name} has come apart. Its name is kept, in case its fragments join again."
            elif led.get(one.number) and heir and heir is not one:
                yield f"{one.name} has joined {heir.name}, whose name goes on."
            elif led.get(one.number) is False and heir is one:
                yield f"{one.name} stands by itself again, and has its name back."


def follow_names(
    lineages: Sequence[Lineage], said: Mapping[int, Said], groups: Sequence[Sequence[Fragment]]
) -> Plaques:
    """`groups` has every fragment once. Each group of two or more ends with exactly one leading name."""
    group_of = {
        seen.id: index
        for index, group in enumerate(groups)
        for one in group
        for seen in (one.in_use, *one.sightings, *one.broken_from)
    }
    lying, claims = {}, defaultdict(list)
    for one in lineages:
        if votes := Counter(group_of[seen] for seen in one.sightings if seen in group_of).most_common(1):
            (lying[one.number], share), words = votes[0], said.get(one.number, Said())
            if len(groups[lying[one.number]]) > 1 or words != Said():
                rank = words.chosen, bool(words.names), one.leads, share, -one.number
                claims[lying[one.number]].append((rank, one.number))
    leaders = {index: max(rivals)[1] for index, rivals in claims.items()}

    # A fragment that has left its plaque for another group now belongs to that one.
    known, home = {one.number: one for one in lineages}, {seen: one for one in lineages for seen in one.sightings}
    free_names = unused_names(lineages, said.values())
    for index, group in enumerate(groups):
        if len(group) < 2:
            continue
        homes = [next((home[s.id] for s in (one.in_use, *one.sightings) if s.id in home), None) for one in group]
        if index not in leaders:
            number, parents = max(known, default=0) + 1, Counter(one.number for one in homes if one and one.leads)
            known[number] = Lineage(
                number, next(free_names), (), True, max(parents, key=parents.__getitem__, default=0)
            )
            leaders[index], lying[number] = number, index
        comers = (one for one, own in zip(group, homes, strict=True) if not own or lying.get(own.number) != index)
        leader = known[leaders[index]]
        known[leader.number] = replace(leader, sightings=(*leader.sightings, *(one.in_use.id for one in comers)))

    def settle(one: Lineage) -> Plaque:
        index = lying.get(one.number)
        kept = (s for s in one.sightings if s not in group_of or group_of[s] == index or len(groups[group_of[s]]) < 2)
        lineage = replace(one, sightings=tuple(kept), leads=index is not None and leaders.get(index) == one.number)
        members = () if index is None else tuple(fragment.id for fragment in groups[index])
        return Plaque(lineage, said.get(one.number, Said()), members)

    return Plaques([settle(one) for one in known.values()])


def unused_names(lineages: Iterable[Lineage], said: Iterable[Said]) -> Iterator[str]:
    """Plaque A to Plaque Z, then Plaque AA, and so on."""
    taken = {fold(one.name) for one in lineages} | {fold(name) for one in said for name in one.names}
    names = (AUTOMATIC_PREFIX + "".join(letters) for n in count(1) for letters in product(ascii_uppercase, repeat=n))
    return (name for name in names if fold(name) not in taken)
