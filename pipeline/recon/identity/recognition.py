"""Going through the new sightings photo by photo, and stating which have been seen before."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

import numpy as np

from recon.arrays import Array
from recon.core.kinship import Kinship
from recon.core.statement import Statement
from recon.identity.album import Album
from recon.identity.evidence import EXACT, ROUGH, Evidence, weigh
from recon.identity.looks import Gallery, Resemblance
from recon.identity.rims import Rim
from recon.identity.verdicts import Verdicts, judge

# In the measure of `Resemblance.distance`.
_IDENTICAL, _SAME_SIDE, _MISTRACED = 0.012, 0.06, 0.12
_TURNED_OVER, _NAMED_BACK = 0.035, 0.08
_FEW = 150  # sightings
_MOST_RIVALS = 4
_MORE_PAINTED = 1.5


class Recogniser:
    def __init__(
        self, album: Album, spectra: Array, fresh: Sequence[int], kinship: Kinship,
        is_named_back: Callable[[str], bool], worked_on: frozenset[str],
    ) -> None:  # fmt: skip
        """Adds its statements to `kinship` as it goes. `worked_on` are the ids that have a number or a decision."""
        self._album, self._fresh, self._kinship = album, fresh, kinship
        self._is_named_back, self._worked_on = is_named_back, worked_on
        self._gallery = Gallery(spectra, fresh)
        self._settled = np.ones(len(album), bool)
        self._settled[list(fresh)] = False

    def statements(self) -> Iterator[list[Statement]]:
        """A list for each photo."""
        album = self._album
        for photo, group in groupby(self._fresh, album.photo.__getitem__):
            members = list(group)
            allowed = self._settled & (album.photo != photo)
            for neighbour in np.flatnonzero(album.photo == photo).tolist():
                allowed[self._kin(neighbour)] = False
            named = self._is_named_back(album.names[members[0]])
            unknown = [one for one in members if len(self._kin(one)) == 1]
            found = {one: self._evidence(one, allowed, named) for one in unknown}
            self._look_again(found, allowed)
            stated = self._stated(judge(album, found, named, self._is_common))
            for statement in stated:
                self._kinship.add(statement)
            self._settled[members] = True
            yield stated

    def _kin(self, one: int) -> list[int]:
        return self._album.kin(self._kinship, one)

    def _evidence(self, one: int, allowed: Array, named_back: bool) -> list[Evidence]:
        found = self._weighed(one, self._gallery.like(one, allowed, _SAME_SIDE))
        if not any(each.proven for each in found):
            mirrors, names = self._gallery.like(one, allowed, _NAMED_BACK, mirrored=True), self._album.names
            likely = [
                like
                for like in mirrors
                if named_back or like.distance < _TURNED_OVER or self._is_named_back(names[like.other])
            ]
            found += self._weighed(one, likely)
        return self._best_of_each(found)

    def _look_again(self, found: dict[int, list[Evidence]], allowed: Array) -> None:
        """For badly traced outlines, which only the paint can prove. It is worth the time where others were known."""
        unproven = [one for one in found if not any(each.proven for each in found[one])]
        is_retake = len(unproven) < 0.7 * len(found)
        for one in unproven if is_retake or len(self._album) < _FEW else ():
            likes = self._gallery.like(one, allowed, 2 * _MISTRACED)[:2]
            if not is_retake:
                likes = likes[:1] if likes and (likes[1:] == [] or likes[0].distance < 0.7 * likes[1].distance) else []
            wider = [like for like in likes if _SAME_SIDE <= like.distance < _MISTRACED]
            proven = [each for each in self._weighed(one, wider, 2 * ROUGH) if each.proven]
            found[one] = self._best_of_each(found[one] + proven)

    def _best_of_each(self, found: list[Evidence]) -> list[Evidence]:
        best = sorted(found, key=lambda each: (each.proven, not each.contradicted, -each.misfit))
        return list({min(self._kin(each.other)): each for each in best}.values())

    def _weighed(self, one: int, resemblances: list[Resemblance], most: float = ROUGH) -> list[Evidence]:
        names, found = self._album.names, list[Evidence]()
        known: set[int] = set()
        for like in resemblances:
            if len(found) == _MOST_RIVALS or like.distance > 2.5 * resemblances[0].distance + 0.015:
                break
            if like.other not in known and self._kinship.may_link(names[one], names[like.other]):
                unrivalled = (
                    like.distance < _IDENTICAL
                    and not like.mirrored
                    and not self._gallery.like(one, self._third_ones(one, like.other), _SAME_SIDE)
                )
                evidence = weigh(self._album, one, like.other, list(map(like.start, like.turns)), most, unrivalled)
                found += [evidence] if evidence else []
                known.update(self._kin(like.other) if evidence and evidence.proven else ())
        return found

    def _third_ones(self, one: int, other: int) -> Array:
        """A sighting that is not yet compared may be of the same fragment, unless it lies in the same photo."""
        others = self._settled | (self._album.photo == self._album.photo[one])
        others[self._kin(one) + self._kin(other)] = False
        return others

    def _is_common(self, evidence: Evidence) -> bool:
        """Whether a third fragment has much the same outline, as in a jigsaw."""
        others, look = self._third_ones(evidence.one, evidence.other), self._album.look(evidence.one)
        return any(
            Rim.of(self._album.look(like.other)).fit(look, like.start(like.turns[0])).misfit
            < max(3 * evidence.misfit, 1.5 * EXACT)
            for mirrored in (False, True)
            for like in self._gallery.like(evidence.one, others, _SAME_SIDE, mirrored, painted=False)[:3]
        )

    def _stated(self, verdicts: Verdicts) -> list[Statement]:
        names = self._album.names
        stated = [Statement("unsure", names[e.one], names[e.other], e.transform) for e in verdicts.unsure]
        faces = self._shows_faces([each for each in verdicts.sure if each.mirrored])
        for each in verdicts.sure:
            one, other = names[each.one], names[each.other]
            if each.mirrored and faces:
                stated.append(Statement("back", other, one, np.linalg.inv(each.transform)))
            else:
                stated.append(Statement("back" if each.mirrored else "same", one, other, each.transform))
        return stated

    def _shows_faces(self, mirrored: list[Evidence]) -> bool:
        """The later photo shows the backs, unless it is plainly the more painted and the earlier is not in use."""
        album = self._album
        if not mirrored or any(album.names[each.other] in self._worked_on for each in mirrored):
            return False
        new, old = (
            np.vstack([side.colour for one in sightings for side in album.look(one).view.sides])
            for sightings in zip(*((each.one, each.other) for each in mirrored), strict=True)
        )
        return bool(np.linalg.norm(new.std(axis=0)) > _MORE_PAINTED * np.linalg.norm(old.std(axis=0)))
