"""Fragments that are seen again are a ruler: photos that share some must agree on their sizes."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

TYPED, SET_BY_HAND = "--px-per-mm", "two points"  # as `Scale.source` names them; any other was measured in the photo
_NOTICEABLE_SHARE, _DISAGREEING_SHARE = 0.02, 0.06
_CLOSE_UP_MAGNIFIED, _CLOSE_UP_SHARE_OF_PIECES = 1.1, 0.8
_MOST_PIECES_IN_A_DETAIL = 3

_Ratios = Mapping[str, Mapping[str, list[float]]]  # a fragment's size in the second photo over that in the first


@dataclass(frozen=True)
class StatedScale:
    """What one photo says of itself."""

    px_per_mm: float | None
    source: str
    inherited: bool  # its options were given for an earlier photo
    pieces: int
    longer_side: int  # in pixels, which tells one camera from another
    arrival: int  # the same for photos of one ingest, and greater for later ones
    content: str  # settles ties, so that no name does


@dataclass(frozen=True)
class PhotoScale:
    """The one in use."""

    px_per_mm: float | None
    source: str
    magnified: float = 1.0  # where the scale is unknown, against the other photos of its fragments
    carried_from: str = ""  # the key of the photo that gave the scale
    disagrees_with: str = ""  # the key of a photo by whose scale the same fragments have another size than by its own


class _Standing(NamedTuple):
    """Of a photo's own scale. The greater wins."""

    set_by_hand: bool
    votes: int
    measured: bool


def settle_scales(stated: Mapping[str, StatedScale], ratios: Iterable[tuple[str, str, float]]) -> dict[str, PhotoScale]:
    """By photo. Each ratio is a fragment's size in one photo over that in the other."""
    between: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for one, other, ratio in ratios:
        between[other][one].append(ratio)
        between[one][other].append(1 / ratio)
    scales = {key: PhotoScale(own.px_per_mm, own.source) for key, own in stated.items()}
    set_ups = Counter(_set_up(own) for own in stated.values() if not own.inherited)
    for magnified in _families(stated, between):
        scales |= _settle_family(stated, magnified, set_ups)
    return scales


def _set_up(own: StatedScale) -> tuple[float | None, int]:
    return own.px_per_mm, own.longer_side


def _families(stated: Mapping[str, StatedScale], between: _Ratios) -> Iterator[dict[str, float]]:
    """Photos that shared fragments connect, each with its magnification. It is carried along the most fragments."""
    done: set[str] = set()
    for first in sorted(between, key=lambda key: stated[key].content):
        family, waiting = dict[str, float](), [(0, "", first, 1.0)]
        while waiting:
            _, _, key, magnified = heapq.heappop(waiting)
            if key not in done:
                done.add(key)
                family[key] = magnified
                for other, seen in between[key].items():
                    heapq.heappush(waiting, (-len(seen), stated[other].content, other, magnified * median(seen)))
        if family:
            yield family


def _settle_family(
    stated: Mapping[str, StatedScale], magnified: Mapping[str, float], set_ups: Counter
) -> dict[str, PhotoScale]:
    fullest = max(magnified, key=lambda key: (stated[key].pieces, -magnified[key]))
    close_ups = {
        key
        for key in magnified
        if magnified[key] > _CLOSE_UP_MAGNIFIED * magnified[fullest]
        and stated[key].pieces < _CLOSE_UP_SHARE_OF_PIECES * stated[fullest].pieces
    }
    details = {key for key in close_ups if stated[key].pieces <= _MOST_PIECES_IN_A_DETAIL}
    implied = {key: scale / magnified[key] for key in magnified if (scale := stated[key].px_per_mm)}
    # A typed scale was meant for the trays, and for the camera where it stood when that was typed.
    doubtful = {key for key in implied if stated[key].source == TYPED and (stated[key].inherited or key in details)}
    voters = [implied[key] for key in implied.keys() - doubtful if stated[key].pieces]
    within = Counter(_set_up(stated[key]) for key in magnified if not stated[key].inherited)

    def standing(key: str) -> _Standing:
        votes = sum(not _differ(implied[key], vote, _DISAGREEING_SHARE) for vote in voters) if implied else 0
        return _Standing(stated[key].source == SET_BY_HAND, votes, stated[key].source != TYPED)

    def rank(key: str) -> tuple:
        own = stated[key]
        taken_alike = set_ups[_set_up(own)] - within[_set_up(own)]
        return standing(key), taken_alike, not own.inherited, key not in close_ups, -own.arrival, magnified[key]

    winner = max(implied or magnified, key=lambda key: (rank(key), stated[key].content))
    if not implied:
        return {key: PhotoScale(None, stated[key].source, own / magnified[winner]) for key, own in magnified.items()}
    scales, best = {}, stated[winner]
    for key in magnified:
        own, carried = stated[key], implied[winner] * magnified[key]
        stale = key in doubtful or (own.source == best.source == TYPED and own.px_per_mm == best.px_per_mm)
        if own.px_per_mm is None or (stale and _differ(carried, own.px_per_mm, _NOTICEABLE_SHARE)):
            scales[key] = PhotoScale(carried, f"the same fragments in {winner}", carried_from=winner)
        elif not _differ(carried, own.px_per_mm, _DISAGREEING_SHARE):
            scales[key] = PhotoScale(own.px_per_mm, own.source)
        elif standing(key) < standing(winner) and own.source != SET_BY_HAND:
            scales[key] = PhotoScale(carried, f"the same fragments in {winner}", 1.0, winner, winner)
        else:
            scales[key] = PhotoScale(own.px_per_mm, own.source, disagrees_with=winner)
    return scales


def _differ(one: float, other: float, share: float) -> bool:
    return abs(one / other - 1) > share
