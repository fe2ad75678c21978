"""Going through the new sightings photo by photo, and stating which have been seen before."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

import numpy as np

from recon.core.kinship import Kinship
from recon.core.statement import Statement
from recon.identity.album import Album
from recon.identity.candidates import Candidates
from recon.identity.evidence import Evidence
from recon.identity.likeness import Likeness
from recon.identity.verdicts import Judge, Verdicts

_MORE_PAINTED = 1.5  # times the spread of colours along the rims


class Recogniser:
    def __init__(
        self, album: Album, likenesses: Sequence[Likeness], fresh: Sequence[int], kinship: Kinship,
        is_named_back: Callable[[str], bool],
    ) -> None:  # fmt: skip
        self._album, self._fresh, self._kinship, self._is_named_back = album, fresh, kinship, is_named_back
        self._candidates = Candidates(album, likenesses, fresh, kinship, is_named_back)
        self._judge = Judge(album, self._candidates.fragment_of, self._candidates.third_misfit)

    def photos(self) -> list[list[int]]:
        """The fresh sightings of each."""
        return [list(members) for _, members in groupby(self._fresh, self._album.photo.__getitem__)]

    def compare(self, members: Sequence[int]) -> Verdicts:
        """The fresh sightings of one photo, with all that are not fresh."""
        return self._judge.judge(self._candidates.find(members), self._is_named_back(self._album.names[members[0]]))

    def statements(self, worked_on: frozenset[str]) -> Iterator[list[Statement]]:
        """A list for each photo, which is added to the kinship. `worked_on` are the ids with a number or a decision."""
        for members in self.photos():
            stated = self._stated(self.compare(members), worked_on)
            for statement in stated:
                self._kinship.add(statement)
            self._candidates.settled[members] = True
            yield stated

    def _stated(self, verdicts: Verdicts, worked_on: frozenset[str]) -> list[Statement]:
        names = self._album.names
        stated = [Statement("unsure", names[e.one], names[e.other], e.transform) for e in verdicts.unsure]
        turned = [each for each in verdicts.sure if each.mirrored]
        # A back does not show the face's paint, so where that is found too, the picture itself has been flipped.
        flipped = 2 * sum(each.proven for each in turned) >= len(turned)
        faces = not flipped and worked_on.isdisjoint(names[each.other] for each in turned) and self._shows_faces(turned)
        for each in verdicts.sure:
            one, other = names[each.one], names[each.other]
            if not each.mirrored:
                stated.append(Statement("same", one, other, each.transform))
            elif faces:
                stated.append(Statement("back", other, one, np.linalg.inv(each.transform)))
            else:
                stated.append(Statement("mirror" if flipped else "back", one, other, each.transform))
        return stated + self._soiled([each for each in verdicts.sure if not each.mirrored])

    def _shows_faces(self, turned: list[Evidence]) -> bool:
        """Of photos that came together, the more painted. A later one must be plainly so."""
        return self._more_painted(turned) > (1 if turned[0].other in self._fresh else _MORE_PAINTED)

    def _soiled(self, same: list[Evidence]) -> list[Statement]:
        """Where a tray has been washed, its sightings from before that."""
        if not any(each.contradicted for each in same):
            return []
        washed_since = self._more_painted(same) > 1
        return [Statement("soiled", self._album.names[each.other if washed_since else each.one]) for each in same]

    def _more_painted(self, pairs: list[Evidence]) -> float:
        """The spread of colours along the rims of the new sightings, over that of the others."""
        new, old = (
            np.vstack([side.colour for one in sightings for side in self._album.look(one).view.sides])
            for sightings in zip(*((each.one, each.other) for each in pairs), strict=True)
        )
        return float(np.linalg.norm(new.std(axis=0)) / (np.linalg.norm(old.std(axis=0)) + 1e-6))
