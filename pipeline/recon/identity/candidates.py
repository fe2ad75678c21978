"""Finding what a sighting may be: by its outline, by marks in its paint, and by its place on the tray."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from recon.arrays import Array, Matrix
from recon.core.kinship import Kinship
from recon.geometry.poses import as_points
from recon.identity.album import Album
from recon.identity.corners import WHOLES, CornerIndex
from recon.identity.evidence import ALL_OF_IT, ROUGH, SOILED, Evidence, between_sources, weigh, weigh_part, weigh_place
from recon.identity.likeness import Likeness
from recon.identity.looks import Gallery, Resemblance
from recon.identity.marks import MarkIndex
from recon.identity.rims import Rim
from recon.identity.trays import LEAST_COMPANY, Anchor, left_behind, overlaps_with_earlier

# In the measure of `Resemblance.distance`.
_IDENTICAL, _SAME_SIDE, _MISTRACED = 0.012, 0.06, 0.09
_CLOSELY_MIRRORED, _TURNED_OVER, _NAMED_BACK = 0.02, 0.035, 0.08
_MOST_RIVALS = 4
_MISTRACED_PIXELS = 2.0  # the misfit of a small piece that is still worth a question
_SIZE_SLACK = 0.2  # of a diameter, likewise
_STANDING_OUT = 0.7  # of the distance of the next likest outline
_LEAST_SHARE_OF_A_TRAY = 0.2  # of a photo's sightings, whose outlines must point to one other photo
_LEAST_SHARE_TURNED = 0.25  # of a photo's sightings, whose outlines must closely mirror others

_Found = dict[int, list[Evidence]]


class Candidates:
    def __init__(
        self, album: Album, likenesses: Sequence[Likeness], fresh: Sequence[int], kinship: Kinship,
        is_named_back: Callable[[str], bool],
    ) -> None:  # fmt: skip
        self._album, self._kinship, self._is_named_back = album, kinship, is_named_back
        self._gallery = Gallery(np.array([likeness.spectra for likeness in likenesses]), fresh)
        self._marks = MarkIndex([likeness.marks for likeness in likenesses], fresh)
        self.settled = np.ones(len(album), bool)  # those with which others may be compared
        self.settled[list(fresh)] = False
        # A whole that is itself fresh is searched for its parts later, by `find_wholes`.
        self._corners = CornerIndex({one: likenesses[one].corners for one in np.flatnonzero(self.settled).tolist()})

    def find(self, members: Sequence[int]) -> _Found:
        """For each of these sightings of one photo that is still unknown, the best evidence for each other fragment."""
        album = self._album
        tray = np.flatnonzero(album.photo == album.photo[members[0]]).tolist()
        allowed = self.settled.copy()
        allowed[[kin for one in tray for kin in self._kin(one)]] = False
        unknown = [one for one in members if len(self._kin(one)) == 1]
        mirrored = self._turned_over(unknown, allowed)
        found = {one: self._by_outline(one, allowed, mirrored[one]) for one in unknown}
        for one in _not_entirely_known(found):
            found[one] += self._by_parts(one, allowed, found[one])
        shapes = {one: self._gallery.like(one, allowed, _MISTRACED, painted=False)[:3] for one in _unproven(found)}
        for one, likes in shapes.items():
            found[one] += self._by_bare_outline(one, likes, found[one])
        if _not_entirely_known(found):
            anchors = list(self._anchors(tray, found))
            self._add_by_place(tray, [*anchors, *self._rough_anchors(shapes)], allowed, found)
            self._add_from_the_missing(tray, [anchor for anchor in anchors if anchor.certain], allowed, found)
        return {one: self._best_of_each(rivals) for one, rivals in found.items()}

    def fragment_of(self, one: int) -> int:
        return min(self._kin(one))

    def third_misfit(self, evidence: Evidence) -> float:
        """How well the sighting's outline fits that of the likest third fragment."""
        others, look = self._third_ones(evidence.one, evidence.other), self._album.look(evidence.one)
        misfits = (
            Rim.of(self._album.look(like.other)).fit(look, like.start(like.turns[0])).misfit
            for mirrored in (False, True)
            for like in self._gallery.like(evidence.one, others, _SAME_SIDE, mirrored, painted=False)[:3]
        )
        return min(misfits, default=np.inf)

    def _turned_over(self, unknown: Sequence[int], allowed: Array) -> dict[int, list[Resemblance]]:
        """Among thousands, each outline roughly mirrors another. That counts only in a photo that seems turned."""
        names = self._album.names
        likes = {one: self._gallery.like(one, allowed, _NAMED_BACK, mirrored=True) for one in unknown}
        close = sum(own[0].distance < _CLOSELY_MIRRORED for own in likes.values() if own)
        most = _TURNED_OVER if close >= int(_LEAST_SHARE_TURNED * len(unknown)) else _CLOSELY_MIRRORED
        return {
            one: [e for e in own if e.distance < most or any(self._is_named_back(names[n]) for n in (one, e.other))]
            for one, own in likes.items()
        }

    def _by_outline(self, one: int, allowed: Array, mirrored: Sequence[Resemblance]) -> list[Evidence]:
        """With the colours along it; or else turned over."""
        found = self._weighed(one, self._gallery.like(one, allowed, _SAME_SIDE))
        return found if any(each.proven for each in found) else found + self._weighed(one, mirrored)

    def _by_parts(self, one: int, allowed: Array, found: Sequence[Evidence]) -> list[Evidence]:
        """By marks in its paint; or else by corners that a larger sighting has too."""
        shared, known = [], {kin for each in found if each.proven for kin in self._kin(each.other)}

        def starts() -> Iterator[tuple[int, Matrix, bool]]:
            yield from ((other, start, True) for other, start in self._marks.starts(one, allowed))
            if self._corners and not known:
                for other, start in self._corners.starts(as_points(self._album.look(one).rim), WHOLES, allowed):
                    yield other, np.linalg.inv(start), False

        for other, start, by_marks in starts():
            if other in known or not self._may_link(one, other):
                continue
            if evidence := weigh_part(self._album, one, other, start, by_marks):
                shared.append(evidence)
                known.update(self._kin(other))
        return shared

    def _by_bare_outline(self, one: int, likes: Sequence[Resemblance], found: Sequence[Evidence]) -> list[Evidence]:
        """The one fragment that has much its shape, whatever its colours: it may have been washed."""
        if not likes or any(each.other == likes[0].other and not each.mirrored for each in found):
            return []
        others, reach = self._third_ones(one, likes[0].other), likes[0].distance / _STANDING_OUT
        return [] if self._gallery.like(one, others, reach, painted=False) else self._weighed(one, likes[:1], SOILED)

    def _add_by_place(self, tray: Sequence[int], anchors: Sequence[Anchor], allowed: Array, found: _Found) -> None:
        doubtful = set(_not_entirely_known(found))
        # The latest photo of a tray is the likeliest to lie as this one does.
        for overlap in sorted(overlaps_with_earlier(self._album, tray, anchors), key=lambda overlap: -overlap.other):
            if overlap.one in doubtful and allowed[overlap.other] and self._may_link(overlap.one, overlap.other):
                kin = self._kin(overlap.other)
                if not any(each.other in kin and (each.suspect or each.proven) for each in found[overlap.one]):
                    found[overlap.one].append(weigh_place(self._album, overlap))

    def _add_from_the_missing(
        self, tray: Sequence[int], known: Sequence[Anchor], allowed: Array, found: _Found
    ) -> None:
        """Where a tray has been laid out anew, a piece that seems new is likely to be one that seems missing."""
        album, rivals = self._album, (each for own in found.values() for each in own)
        taken = {self.fragment_of(each.other) for each in rivals if each.proven or each.unmoved}
        missing = {
            self.fragment_of(other): (other, zoom)
            for other, zoom in left_behind(album, tray, known)
            if allowed[other] and self.fragment_of(other) not in taken
        }
        for one in _unproven(found):
            if not any(each.unmoved for each in found[one]):
                size = album.look(one).size
                sized = [
                    n for n, zoom in missing.values() if abs(np.log(zoom * size / album.look(n).size)) < _SIZE_SLACK
                ]
                likes = self._gallery.compare(one, np.array([n for n in sized if self._may_link(one, n)], int))
                most = max(ROUGH, _MISTRACED_PIXELS / size)
                weighed = (weigh(album, one, like.other, like.starts_all_round(), most) for like in likes[:2])
                best = min(filter(None, weighed), key=lambda e: (not e.proven, e.contradicted, e.misfit), default=None)
                found[one] += [replace(best, suspect=True)] if best else []

    def _anchors(self, tray: Sequence[int], found: _Found) -> Iterator[Anchor]:
        """Each also for the other sightings of its fragment, since any of their photos may be of this tray."""
        album = self._album
        pairs = [Anchor(one, one, np.eye(3), certain=True) for one in tray if one not in found]
        for rivals in found.values():
            likely = [each for each in rivals if each.proven] or [each for each in rivals if not each.contradicted]
            pairs += [Anchor(each.one, each.other, each.transform, each.proven) for each in likely]
        for pair in pairs:
            for name, to_other in self._kinship.transforms_to(album.names[pair.other]).items():
                if to_other is not None and album.number.get(name, pair.one) != pair.one:
                    yield Anchor(pair.one, album.number[name], np.linalg.solve(to_other, pair.transform), pair.certain)

    def _rough_anchors(self, shapes: dict[int, list[Resemblance]]) -> Iterator[Anchor]:
        album = self._album
        votes = Counter(photo for likes in shapes.values() for photo in {album.photo[like.other] for like in likes})
        for one, likes in shapes.items():
            for like in likes:
                if votes[album.photo[like.other]] >= max(LEAST_COMPANY, _LEAST_SHARE_OF_A_TRAY * len(shapes)):
                    transform = between_sources(album.look(one), album.look(like.other), like.start(like.turns[0]))
                    yield Anchor(one, like.other, transform, certain=False)

    def _best_of_each(self, found: list[Evidence]) -> list[Evidence]:
        best = sorted(found, key=lambda e: (e.proven, e.unmoved, not e.contradicted, -e.misfit))
        lain = {self.fragment_of(each.other) for each in found if each.suspect}
        return [
            replace(each, suspect=fragment in lain)
            for fragment, each in {self.fragment_of(each.other): each for each in best}.items()
        ]

    def _weighed(self, one: int, resemblances: Sequence[Resemblance], most: float = ROUGH) -> list[Evidence]:
        found: list[Evidence] = []
        known: set[int] = set()
        for like in resemblances:
            if len(found) == _MOST_RIVALS or like.distance > 2.5 * resemblances[0].distance + 0.015:
                break
            if like.other not in known and self._may_link(one, like.other):
                unrivalled = (
                    like.distance < _IDENTICAL
                    and like.painted
                    and not self._gallery.like(one, self._third_ones(one, like.other), _SAME_SIDE)
                )
                evidence = weigh(self._album, one, like.other, list(map(like.start, like.turns)), most, unrivalled)
                found += [evidence] if evidence else []
                known.update(self._kin(like.other) if evidence and evidence.proven else ())
        return found

    def _third_ones(self, one: int, other: int) -> Array:
        """A sighting that is not yet compared may be of the same fragment, unless it lies in the same photo."""
        others = self.settled | (self._album.photo == self._album.photo[one])
        others[self._kin(one) + self._kin(other)] = False
        return others

    def _kin(self, one: int) -> list[int]:
        return self._album.kin(self._kinship, one)

    def _may_link(self, one: int, other: int) -> bool:
        return self._kinship.may_link(self._album.names[one], self._album.names[other])


def _unproven(found: _Found) -> list[int]:
    return [one for one, rivals in found.items() if not any(each.proven for each in rivals)]


def _not_entirely_known(found: _Found) -> list[int]:
    return [one for one, rivals in found.items() if not any(e.proven and e.overlap > ALL_OF_IT for e in rivals)]
