"""Places and seams as one problem for asp/places.lp."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from recon.arrays import Array
from recon.running.deadline import Deadline
from recon.running.resources import bundled
from recon.solve.clingo.choosing import search
from recon.solve.fit.arrangement import components
from recon.solve.grow import facts
from recon.solve.grow.grower import Grower
from recon.solve.places.relations import Relations
from recon.solve.places.spots import Spot

_STRATEGIES = (
    ("--opt-strategy=usc,oll,stratify,disjoint,succinct", "--solve-limit=60000"),
    ("--opt-strategy=bb", "--heuristic=Domain", "--solve-limit=5000"),
)
_OUT_OF_REACH = -8.0  # the gain of a spread that is not worth offering
_FRAGMENTS_A_CALL = 200


@cache
def place_rules() -> str:
    return bundled("asp/places.lp").read_text(encoding="utf-8")


@dataclass(frozen=True, eq=False)
class Seams:
    rows: Array  # SEAM
    odds: Array
    sure: Array  # masks the layout's joins and the pins
    decisions: Array  # that demands each, or -1; 0 stands for the user's rules


@dataclass(frozen=True, eq=False)
class Problem:
    """Seams come first among the matches, then the spots."""

    grower: Grower
    walls: Sequence[str]  # quoted
    span: float  # in the layout's unit
    seams: Seams
    spots: Sequence[Spot]
    relations: Relations
    entry: Array  # for each spot, what it costs to bring its spread onto the wall

    def solve(self, rules: str) -> tuple[Array, Array, list[str]]:
        """Masks of the chosen seams and spots, and the facts of each call. `rules` are the user's, with their facts."""
        count, offered, texts = len(self.seams.rows), self._offered(bool(rules)), []
        chosen = np.r_[self.seams.sure, np.zeros(len(self.spots), bool)]
        for fragments in self._parts(offered, whole=bool(rules)):
            seams = fragments[self.seams.rows["a"]] & fragments[self.seams.rows["b"]]
            spots = offered & fragments[[spot.fragment for spot in self.spots]]
            links = self.relations.links[spots[self.relations.links[:, 1:]].all(axis=1)]
            seams &= self.seams.sure | np.isin(np.arange(count), links[:, 0])
            texts.append("\n".join([*self._seam_facts(seams), *self._spot_facts(spots, links, bool(rules))]))
            decisions = {
                *self.seams.decisions[seams].tolist(),
                *(self.spots[k].decision or -1 for k in np.flatnonzero(spots).tolist()),
            }
            # Each call is short, and a layout that ignores an accepted place is worse than a late one.
            choice = search(
                [place_rules(), texts[-1], rules], None, _STRATEGIES, Deadline(20), sorted(decisions - {-1})
            )
            if choice:
                chosen[:count][seams] = False
                chosen[choice.matches] = True
        return chosen[:count], chosen[count:], texts

    def _offered(self, everything: bool) -> Array:
        spread, links = self.relations.spread, self.relations.links
        gain = np.bincount(spread, [max(spot.support, 0) + 1e4 * bool(spot.decision) for spot in self.spots])[spread]
        linked = np.isin(spread, spread[links[~self.seams.sure[links[:, 0]], 1:]])
        return (gain - self.entry > _OUT_OF_REACH) | linked | everything

    def _parts(self, offered: Array, whole: bool) -> Iterator[Array]:
        """Masks of fragments whose choices depend on no others."""
        count, owner = len(self.grower.names), np.array([spot.fragment for spot in self.spots])
        pairs = np.vstack([self.relations.conflicts, self.relations.links[:, 1:]])
        a, b = owner[pairs[offered[pairs].all(axis=1)]].T
        circles = {
            "a": np.arange(count),
            "b": np.where(self.grower.lots.circle < 0, np.arange(count), self.grower.lots.circle),
        }
        part = components(count, {"a": a, "b": b}, self.seams.rows[self.seams.sure], circles)
        firsts, sizes = np.unique(part[owner[offered]], return_counts=True)
        batch = np.cumsum(sizes) // _FRAGMENTS_A_CALL
        yield from [np.ones(count, bool)] if whole else (np.isin(part, firsts[batch == n]) for n in np.unique(batch))

    def _seam_facts(self, offered: Array) -> Iterator[str]:
        seams, names = self.seams, self.grower.names
        for number in np.flatnonzero(offered).tolist():
            a, b = (names[seams.rows[end][number]] for end in "ab")
            margin = seams.odds[number] - self.grower.threshold
            weight = facts.weight(max(margin, 0.1) if seams.sure[number] else margin)
            yield f"good_match({number},{a},{b},{weight}). seam({number},{a},{b})."
            if not seams.sure[number]:
                yield f"doubtful({number})."
            if (decision := seams.decisions[number]) >= 0:
                yield f"decision({decision}). demands({decision},{number})."

    def _spot_facts(self, offered: Array, links: Array, with_touching: bool) -> Iterator[str]:
        first, names, spread = len(self.seams.rows), self.grower.names, self.relations.spread
        worth = np.bincount(spread, [spot.support for spot in self.spots])[spread]
        order = np.lexsort((spread, -worth, [self.spots[own].generation for own in spread]))
        rank = {own: place for place, own in enumerate(dict.fromkeys(spread[order].tolist()))}
        for number in np.flatnonzero(offered).tolist():
            spot, match = self.spots[number], first + number
            name, wall, at = names[spot.fragment], self.walls[spot.wall], spot.pose.shift * self.span
            weight = round(10 * spot.support) or -1
            yield (
                f"good_match({match},wall({wall}),{name},{weight}). "
                f"place({match},{name},{wall},{round(at.real)},{round(at.imag)}). "
                f"spread({match},{rank[spread[number]]})."
            )
            if spread[number] == number:
                yield f"entry({rank[number]},{round(10 * self.entry[number])})."
            if spot.decision:
                yield f"decision({spot.decision}). demands({spot.decision},{match})."
        yield from (f"links({s},{first + p},{first + q})." for s, p, q in links.tolist())
        for name, pairs in (
            ("conflict", self.relations.conflicts),
            ("touches", self.relations.touching[: None if with_touching else 0]),
        ):
            yield from (f"{name}({first + p},{first + q})." for p, q in pairs[offered[pairs].all(axis=1)].tolist())
        circle = self.grower.lots.circle
        yield from (
            f"belongs({names[f]},{circle[f]})."
            for f in {self.spots[k].fragment for k in np.flatnonzero(offered).tolist()}
            if circle[f] >= 0
        )
