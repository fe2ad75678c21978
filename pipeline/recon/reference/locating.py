"""Finding out whether a picture shows the fragments' wall at all, and how."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from recon.arrays import Image, Matrix
from recon.geometry.transforms import scaling
from recon.reference.faces import Face
from recon.reference.gauging import MOST_ANCHORS, Anchor, gauge_from, square_up, tightened
from recon.reference.keypoints import guess_places, most_marked
from recon.reference.places import find_places
from recon.reference.sheet import Gauge, Sheet
from recon.reference.template import Template, matrix_of, posed
from recon.reference.tone import is_coloured
from recon.running.workers import Workers

_SURE, _CONVINCING = 4.0, 12.0  # an anchor's surprise; that of all anchors together, beyond being sure
_TRIED, _SCOUTS = 48, 14  # fragments that test a guess; and that try every scale
_SAME_SCALE, _SCALE_STEP = 0.15, 1.13
_COARSEST, _SCOUTING = 12.0, 40  # pixels to a span: the least that can be of use, and the most that scouts take
_LOOSE = 0.08  # how much a fragment may stretch while the view is unknown


@dataclass(frozen=True, eq=False)
class Locator:
    picture: Image
    faces: Sequence[Face]
    workers: Workers
    is_late: Callable[[], bool]
    expected: Matrix | None = None  # the view that the user has marked out
    accepted: Sequence[Anchor] = ()

    def gauge(self) -> Gauge | None:
        """None where too few fragments stand out on it, and the user has said nothing."""
        for anchors in self._guesses():
            if self.is_late():
                return None
            if gauge := self._confirmed(anchors):
                return gauge
        if self.accepted:
            return self._fitted(self.accepted, rounds=0)
        return None if self.expected is None else Gauge(self.expected)

    def _guesses(self) -> Iterator[Sequence[Anchor]]:
        """Sets of fragments that agree on a scale, the cheapest first."""
        if self.accepted:
            yield self.accepted
        guesses = sorted(guess_places(self.picture, self.faces, self.workers), key=lambda guess: -guess[3])
        for _ in range(2):
            if guesses:
                scales, marks = np.log([abs(guess[1]) for guess in guesses]), np.array([guess[3] for guess in guesses])
                near = abs(scales - scales[:, None]) < _SAME_SCALE
                agreeing = near[(near @ (marks - 2.5)).argmax()]
                best = [guess for guess, agrees in zip(guesses, agreeing, strict=True) if agrees][:MOST_ANCHORS]
                yield [Anchor(self.faces[n], matrix_of(posed(np.array([t]), np.array([s]))[0])) for n, t, s, _ in best]
                guesses = [guess for guess, agrees in zip(guesses, agreeing, strict=True) if not agrees]
        yield from self._scouted()

    def _scouted(self) -> Iterator[list[Anchor]]:
        """For a picture too soft or too freely painted for SIFT: a dense search at one scale after another."""
        if self.expected is None:
            side = np.sqrt(self.picture.size / 3)
            least = max(_COARSEST, side / np.sqrt(max(1500, 4 * len(self.faces))))
            views = [
                scaling(side / 1.5 / _SCALE_STEP**step)
                for step in range(int(np.log(side / 1.5 / least) / np.log(_SCALE_STEP)) + 1)
            ]
        else:
            views = [self.expected @ scaling(_SCALE_STEP**step) for step in (0, -1, 1, -2, 2)]
        scouts = [self.faces[number] for number in most_marked(self.faces, _SCOUTS)]
        for view in views:
            if self.is_late():
                return
            found = self._standing_out(Sheet.of(self.picture, False, Gauge(view), _SCOUTING), scouts, _LOOSE)
            if sum(surprise - _SURE + 1 for surprise, _ in found) > 3:
                yield [anchor for _, anchor in found]

    def _standing_out(self, sheet: Sheet, faces: Sequence[Face], give: float) -> list[tuple[float, Anchor]]:
        templates, found = [Template.of(face, sheet) for face in faces], []
        for number, places in find_places(sheet, templates, self.workers, self.is_late, give):
            surprise = float(places.surprise(places.fits[:1])[0])
            found.append((surprise, Anchor(faces[number], sheet.gauge.to_picture @ matrix_of(places.fits[0]))))
        return sorted((one for one in found if one[0] > _SURE), key=lambda one: -one[0])

    def _confirmed(self, anchors: Sequence[Anchor]) -> Gauge | None:
        """The dense search, which knows what chance can do, has the last word."""
        gauge, marked = self._fitted(anchors, rounds=1), most_marked(self.faces, _TRIED)
        faces = list(dict.fromkeys([*(anchor.face for anchor in anchors), *(self.faces[n] for n in marked)]))[:_TRIED]
        for _ in range(2):
            found = self._standing_out(Sheet.of(self.picture, is_coloured(self.picture), gauge), faces, _LOOSE / 2)
            needed = _CONVINCING * min(1, len(self.faces) / 8)
            if sum(min(surprise - _SURE + 2, _CONVINCING / 2) for surprise, _ in found) < needed / 2:
                return None
            gauge, grown = (
                self._fitted([anchor for _, anchor in found[:MOST_ANCHORS]], rounds=2),
                len(found) > 2 * len(anchors),
            )
            if not grown:
                break
            anchors = [anchor for _, anchor in found]
        return gauge if sum(min(surprise - _SURE + 2, _CONVINCING / 2) for surprise, _ in found) >= needed else None

    def _fitted(self, anchors: Sequence[Anchor], rounds: int) -> Gauge:
        gauge, coloured = Gauge(square_up(self.picture, anchors, self.expected)), is_coloured(self.picture)
        for _ in range(rounds):
            sheet = Sheet.of(self.picture, coloured, gauge)
            fits = tightened(sheet, anchors, _LOOSE)
            best = max((fit["pattern"] for _, fit in fits), default=0)
            anchors = [anchor for anchor, fit in fits if fit["pattern"] >= min(best, best / 2)] or anchors
            gauge = gauge_from(sheet, self.picture, anchors, self.expected)
        return gauge
