"""From the evidence about one photo's sightings: which are known, which are backs, and which to ask about."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from recon.identity.album import Album
from recon.identity.evidence import ALL_OF_IT, CLOSE, EXACT, ROUGH, SOILED, Evidence, is_one_shot
from recon.identity.trays import LEAST_COMPANY

PART_INSIDE = 0.8  # of a part's area, which lies within its whole
_CLEAR_LEAD = 2.0  # how many times worse the next best fit must be
_BACK_FIT = 0.02  # a break is seldom square to the face, so a back's outline is not quite the face's
_TRACING_PIXELS = 0.5  # by which two tracings of a small piece differ on average

_Found = Mapping[int, Sequence[Evidence]]


@dataclass
class Verdicts:
    sure: list[Evidence] = field(default_factory=list)
    unsure: list[Evidence] = field(default_factory=list)


@dataclass(frozen=True)
class Judge:
    album: Album
    fragment_of: Callable[[int], int]  # the same for all sightings of one fragment
    third_misfit: Callable[[Evidence], float]  # how well the outline fits the likest of all other fragments

    def judge(self, found: _Found, named_backs: bool) -> Verdicts:
        """`found` has each sighting of the photo that is still unknown, with at most one entry for each fragment."""
        verdicts = self._by_paint(found)
        judged = {each.one for each in (*verdicts.sure, *verdicts.unsure) if each.proven}
        taken = {self.fragment_of(each.other) for each in verdicts.sure}
        left = {
            one: sorted((e for e in rivals if self.fragment_of(e.other) not in taken), key=lambda e: e.misfit)
            for one, rivals in found.items()
            if one not in judged
        }
        likely = {one: [each for each in rivals if not each.contradicted] for one, rivals in left.items()}
        leading = [rivals[0] for rivals in likely.values() if rivals and _leads(rivals)]
        mirrors = sum(each.mirrored and each.misfit < CLOSE and not each.other_size for each in leading)
        backs = named_backs or mirrors >= max(LEAST_COMPANY, len(found) / 2)
        washed = self._washed_photos(left)
        for one, rivals in left.items():
            if unmoved := [each for each in rivals if self._is_unmoved(each, washed)]:
                verdicts.sure.append(unmoved[0])
                continue
            by_outline = self._by_outline(likely[one], backs, named_backs)
            verdicts.sure += by_outline.sure
            if not by_outline.sure:
                verdicts.unsure += by_outline.unsure
                verdicts.unsure += [each for each in rivals if each.suspect or self._may_be_washed(each, washed)]
        return self._one_each(verdicts)

    def _by_paint(self, found: _Found) -> Verdicts:
        """Sure where paint proves one piece to be all of one other. Parts and wholes are asked about."""
        claims = []
        for rivals in found.values():
            entire = [each for each in rivals if each.proven and each.overlap > ALL_OF_IT]
            claims += entire or [each for each in rivals if each.proven or _lies_as_a_part(each)]
        filled = {self.fragment_of(each.other) for each in claims if each.proven and each.covers > ALL_OF_IT}
        claims = [each for each in claims if each.proven or self.fragment_of(each.other) not in filled]
        by_one, by_other = Counter(e.one for e in claims), Counter(self.fragment_of(e.other) for e in claims)
        verdicts = Verdicts()
        for each in claims:
            alone = by_one[each.one] == by_other[self.fragment_of(each.other)] == 1
            (verdicts.sure if alone and each.proven and each.is_whole else verdicts.unsure).append(each)
        return verdicts

    def _by_outline(self, rivals: Sequence[Evidence], backs: bool, named_backs: bool) -> Verdicts:
        rivals = [each for each in rivals if each.mirrored or not backs]
        if not (sized := [each for each in rivals if not each.other_size]):  # one of the scales may be wrong
            return Verdicts(unsure=[e for e in rivals[:1] if e.misfit < EXACT and not self._is_common(e)])
        best = sized[0]
        if best.misfit > (ROUGH if named_backs else _BACK_FIT if backs else CLOSE):
            return Verdicts()
        fits = best.misfit < (_BACK_FIT if backs else EXACT) and _leads(sized) and not best.symmetric
        if fits and ((backs and best.misfit < 1.3 * EXACT) or not self._is_common(best)):
            return Verdicts(sure=[best])
        if backs or not best.mirrored or (best.misfit < EXACT and not self._is_common(best)):
            return Verdicts(unsure=[each for each in sized[:2] if each.misfit < 1.3 * best.misfit])
        return Verdicts()

    def _washed_photos(self, left: _Found) -> set[int]:
        """Those in which most of this photo's outlines are found again, each like no other, under other paint."""
        unlike = [rivals[0] for rivals in left.values() if rivals and rivals[0].contradicted]
        unlike = [each for each in unlike if each.misfit < SOILED]
        least = max(LEAST_COMPANY, len(left) / 2)
        photos = Counter(int(self.album.photo[each.other]) for each in unlike)
        if max(photos.values(), default=0) >= least:
            photos = Counter(int(self.album.photo[each.other]) for each in unlike if self._stands_out(each))
        return {photo for photo, count in photos.items() if count >= least}

    def _is_unmoved(self, each: Evidence, washed: set[int]) -> bool:
        """Lookalikes are told apart by their places."""
        if each.contradicted:
            return each.unmoved and self.album.photo[each.other] in washed and each.misfit < SOILED
        pixels = min(self.album.look(each.one).size, self.album.look(each.other).size)
        fits = each.misfit < max(CLOSE, _TRACING_PIXELS / pixels)
        return fits and (each.unmoved or (not each.mirrored and is_one_shot(self.album, each)))

    def _may_be_washed(self, each: Evidence, washed: set[int]) -> bool:
        if not each.contradicted or each.other_size:
            return False
        if self.album.photo[each.other] in washed:
            return each.misfit < SOILED
        return each.misfit < CLOSE and not self._is_common(each)

    def _is_common(self, each: Evidence) -> bool:
        """Whether a third fragment has much the same outline, as in a jigsaw."""
        return self.third_misfit(each) < max(3 * each.misfit, 1.5 * EXACT)

    def _stands_out(self, each: Evidence) -> bool:
        return self.third_misfit(each) > max(1.5 * each.misfit, CLOSE)

    def _one_each(self, verdicts: Verdicts) -> Verdicts:
        """A fragment lies in a photo only once."""
        claims = Counter(self.fragment_of(each.other) for each in verdicts.sure)
        sure = [each for each in verdicts.sure if claims[self.fragment_of(each.other)] == 1]
        known = {each.one for each in sure}
        unsure = [e for e in verdicts.unsure if e.one not in known and self.fragment_of(e.other) not in claims]
        return Verdicts(sure, list(dict.fromkeys([*unsure, *(each for each in verdicts.sure if each not in sure)])))


def _lies_as_a_part(each: Evidence) -> bool:
    """Where a larger piece lay, or the other way round. Pieces that touch are not always parted alike."""
    return each.suspect and not each.contradicted and max(each.inside, each.covers) > PART_INSIDE and not each.is_whole


def _leads(rivals: Sequence[Evidence]) -> bool:
    return len(rivals) == 1 or rivals[1].misfit > _CLEAR_LEAD * rivals[0].misfit
