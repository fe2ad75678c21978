"""From the evidence about one photo's sightings: which are known, which are backs, and which to ask about."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from recon.geometry.transforms import apply
from recon.identity.album import Album
from recon.identity.evidence import CLOSE, EXACT, ROUGH, Evidence, is_one_shot

_CLEAR_LEAD = 2.0  # how many times worse the next best fit must be
_LEAST_COMPANY = 3
_IN_PLACE = 0.12  # of a diameter
_BACK_FIT = 0.02  # a break is seldom square to the face, so a back's outline is not quite the face's


@dataclass
class Verdicts:
    sure: list[Evidence] = field(default_factory=list)
    unsure: list[Evidence] = field(default_factory=list)


def judge(
    album: Album, found: dict[int, list[Evidence]], named_backs: bool, is_common: Callable[[Evidence], bool]
) -> Verdicts:
    """`found` has each sighting of the photo that is still unknown, with at most one entry for each other fragment.

    `is_common` tells whether other fragments have nearly that outline too.
    """
    proven = {one: [each for each in found[one] if each.proven] for one in found}
    verdicts = Verdicts()
    for rivals in proven.values():
        (verdicts.sure if len(rivals) == 1 else verdicts.unsure).extend(rivals)
    taken = {each.other for each in verdicts.sure}
    likely = {
        one: sorted((e for e in found[one] if not e.contradicted and e.other not in taken), key=lambda e: e.misfit)
        for one in found
        if not proven[one]
    }
    unmoved = _unmoved(album, verdicts.sure, likely, len(found))
    leading = [rivals[0] for rivals in likely.values() if rivals and _leads(rivals)]
    mirrors = sum(each.mirrored and each.misfit < CLOSE and not each.other_size for each in leading)
    backs = named_backs or mirrors >= max(_LEAST_COMPANY, len(found) / 2)
    for one, rivals in likely.items():
        if one in unmoved:
            verdicts.sure.append(unmoved[one])
            continue
        rivals = [each for each in rivals if not each.other_size and (each.mirrored or not backs)]
        if not rivals or rivals[0].misfit > (ROUGH if named_backs else _BACK_FIT if backs else CLOSE):
            continue
        best = rivals[0]
        fits = best.misfit < (_BACK_FIT if backs else EXACT)
        if (
            fits
            and _leads(rivals)
            and not best.symmetric
            and ((backs and best.misfit < 1.3 * EXACT) or not is_common(best))
        ):
            verdicts.sure.append(best)
        elif backs or not best.mirrored or (best.misfit < EXACT and not is_common(best)):
            verdicts.unsure += [each for each in rivals[:2] if each.misfit < 1.3 * best.misfit]
    return _one_each(verdicts)


def _leads(rivals: Sequence[Evidence]) -> bool:
    return len(rivals) == 1 or rivals[1].misfit > _CLEAR_LEAD * rivals[0].misfit


def _unmoved(album: Album, sure: list[Evidence], likely: dict[int, list[Evidence]], count: int) -> dict[int, Evidence]:
    """Lookalikes are told apart by their places, where most of the photo lies as another does."""
    close = [each for rivals in likely.values() for each in rivals if each.misfit < CLOSE and not each.mirrored]
    unmoved = {each.one: each for each in close if is_one_shot(album, each)}
    by_photo = defaultdict(list)
    for each in (*sure, *close) if close else ():
        by_photo[album.photo[each.other]].append(each)
    for pairs in by_photo.values():
        company = max((_moved_alike(album, pairs, leader) for leader in pairs[:: 1 + len(pairs) // 12]), key=len)
        if len(company) >= max(_LEAST_COMPANY, count / 2):
            unmoved |= {each.one: each for each in company if not each.proven}
    return unmoved


def _moved_alike(album: Album, pairs: Sequence[Evidence], leader: Evidence) -> list[Evidence]:
    """One sighting gives the motion of the whole photo only roughly, so it is fitted again to those that follow it."""
    looks = [album.look(each.one) for each in pairs]
    marks = np.array([look.view.outline[:: max(1, len(look.view.outline) // 3)][:3] for look in looks])
    there = np.array([apply(each.transform, own) for each, own in zip(pairs, marks, strict=True)])
    sizes = np.array([album.look(each.other).size for each in pairs])
    here = np.concatenate([marks, np.ones((len(pairs), 3, 1))], axis=2)
    following = np.array([each is leader for each in pairs])
    for reach in (4 * _IN_PLACE, 2 * _IN_PLACE, _IN_PLACE):
        motion = np.linalg.lstsq(here[following].reshape(-1, 3), there[following].reshape(-1, 2))[0]
        following = np.linalg.norm(here @ motion - there, axis=2).max(axis=1) < reach * sizes
    return [each for each, follows in zip(pairs, following, strict=True) if follows]


def _one_each(verdicts: Verdicts) -> Verdicts:
    """A fragment lies in a photo only once."""
    claims = defaultdict(list)
    for each in verdicts.sure:
        claims[each.other].append(each)
    contested = [each for rivals in claims.values() if len(rivals) > 1 for each in rivals]
    unsure = [each for each in verdicts.unsure if each.other not in claims]
    return Verdicts([each for each in verdicts.sure if each not in contested], [*unsure, *contested])
