"""The best positions of other groups against one, weighed by the score that the solver itself uses."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.special import expit, softmax

from recon.arrays import Array
from recon.geometry.poses import SAME_POSITION, Pose
from recon.match.align import reversed_seams
from recon.match.bank import Bank
from recon.match.contact import SEAM
from recon.match.stretches import mean_along, share_free
from recon.solve.finding import leads as proposing
from recon.solve.finding import pointing
from recon.solve.finding.effort import Effort
from recon.solve.finding.pointing import Spot
from recon.solve.fit.arrangement import Arrangement, components, contact_length, in_order, is_among, no_ties
from recon.solve.fit.contacts import neighbours, touching
from recon.solve.fit.fitter import Fitter
from recon.solve.fit.matches import Matches
from recon.solve.fit.reading import Spread
from recon.solve.given.constraints import NumberedConstraints, tilted
from recon.solve.given.lots import Lots
from recon.solve.parameters import Parameters
from recon.solve.score.evidence import Weights
from recon.solve.score.prices import Prices
from recon.solve.score.straight import StraightRims

_MOSTLY_FREE = 0.5  # of a lead's stretch of rim
_LONG = 6  # samples; a shorter contact is a touch at a corner
_VOUCHED_FOR = 0.0  # a score with which a lead is also tried with some give
_GIVEN_ODDS = 0.6  # the share of a seam's evidence that tells between positions of two pieces known to join
_WEIGHED = 20  # positions among which their chance is shared
_AMONG_THOSE_FOUND = 0.95  # the chance that the true position of such two is found at all


@dataclass(frozen=True, eq=False)
class Found:
    """Positions, the best first."""

    seams: Array  # the best seam of each, with a on the side that was asked about, and at the pose of the whole
    probability: Array
    company: Array  # how many seams it makes at once
    has_room: Array  # False where a join of the layout would have to give way

    def picked(self, rows: Array | slice) -> "Found":
        return Found(**{name: values[rows] for name, values in vars(self).items()})


@dataclass(eq=False)
class Finder:
    bank: Bank
    layout: Arrangement  # of the fragments alone
    constraints: NumberedConstraints
    lots: Lots
    candidates: Array = field(default_factory=no_ties)  # that matching has found; they are leads, and rivals
    spread: Spread = map
    weights: Weights = field(default_factory=Weights.shipped)
    effort: Effort = field(default_factory=Effort)

    @cached_property
    def open_rim(self) -> Array:
        return self.layout.free_rim(self._start) & self.constraints.usable_rim(self._start)

    def get_ready(self, with_kernels: bool) -> None:
        """Works out what every search needs. The kernels are loaded by the smallest search of each kind."""
        last = len(self.lots.lot) - 1
        self._prices.log_odds(Matches.none())
        if with_kernels:
            self.pointed([Spot(0, 0, last, 0)], 1)
            replace(self, effort=replace(self.effort, seeds=20, fitted=20)).around(0, 1)

    def around(self, fragment: int, count: int, stretch: Array | None = None, among: Array | None = None) -> Found:
        """Anything against the fragment's group. `stretch` masks samples of its rim, and `among` fragments."""
        inside = self.layout.group == self.layout.group[fragment]
        lot, circle = self.lots.lot, self.lots.circle
        others = np.isin(lot, lot[inside]) | np.isin(circle, circle[inside & (circle >= 0)])
        others &= ~inside if among is None else among & ~inside
        own = self._rim_of(inside) if stretch is None else self._rim_of(inside) & stretch
        matches = self._matches(self.layout, self._leads(own, self._rim_of(others)), fragment)
        matches = matches.picked(matches.summed(self.lots.compared(matches.ties)) > 0)
        if stretch is not None:
            matches = matches.picked(matches.summed(mean_along(self._start, matches.ties, own).max(axis=1) > 0.3) > 0)
        return self._by_own_odds(matches, count)

    def between(self, a: int, b: int, count: int) -> Found:
        """Of b's group against a's. Where they are one group, b leaves it."""
        if self.layout.group[a] == self.layout.group[b]:
            parted = replace(self, layout=self.layout.without(np.array([b]), self.constraints.pins))
            if parted.layout.group[a] == parted.layout.group[b]:
                return self._by_own_odds(Matches.none(), count)
            found = parted.between(a, b, count)
            return replace(found, has_room=self.layout.holds(found.seams))
        own, theirs = (self._rim_of(self.layout.group == self.layout.group[one]) for one in (a, b))
        return self._by_own_odds(self._matches(self.layout, self._leads(own, theirs), a), count)

    def joining(self, a: int, b: int, count: int) -> Found:
        """Of two fragments that are known to share a seam."""
        usable = self.constraints.usable_rim(self._start)
        own, theirs = (self._rim_of(np.arange(len(self.lots.lot)) == one, usable) for one in (a, b))
        return self._given_a_join(proposing.along_rims(self.bank, own, theirs, self.effort, self.spread), a, b, count)

    def pointed(self, spots: Sequence[Spot], count: int) -> Found:
        """Of two fragments that are known to touch at these spots."""
        leads = pointing.about_spots(self.bank, spots, self.effort, self.spread)
        return self._given_a_join(leads, spots[0].a, spots[0].b, count, spots)

    def snapped(self, poses: Arrangement, fixed: Array, moving: Array) -> Pose | None:
        """The motion that sets the moving fragments into the nearest fit. The `poses` are all in one plane."""
        shapes, effort, group = self.bank.shapes, self.effort, np.arange(len(poses.group))
        group[fixed], group[moving] = fixed.min(), moving.min()
        layout = replace(poses, group=group)
        if not (spots := pointing.nearly_touching(shapes, layout, fixed, moving, effort)):
            return None
        leads = pointing.about_spots(self.bank, spots, effort, self.spread)
        matches = self._matches(layout, leads, fixed[0], with_give=True)
        (turn, shift), touched = layout.motions(matches.lead), layout.shift[[spot.b for spot in spots]]
        moved = np.hypot(abs((turn - 1)[:, None] * touched + shift[:, None]).mean(axis=1), abs(turn - 1) / 2)
        merit = _GIVEN_ODDS * self._prices.log_odds(matches) - (moved / effort.snap_slip) ** 2 / 2
        if not len(near := np.flatnonzero(moved < effort.snap_reach)):
            return None
        best = near[merit[near].argmax()]
        return Pose(complex(turn[best]), complex(shift[best]))

    @property
    def _start(self) -> Array:
        return self.bank.shapes.start

    @cached_property
    def _open_candidates(self) -> Array:
        seams = self.candidates[self.layout.group[self.candidates["a"]] != self.layout.group[self.candidates["b"]]]
        seams = seams[share_free(self._start, seams, self.open_rim) > _MOSTLY_FREE]
        return seams[~self.constraints.forbidden(self.bank.shapes, seams)]

    @cached_property
    def _prices(self) -> Prices:
        rims = StraightRims(self.bank.shapes)
        prices = Prices.surveyed(rims, self.lots, self.weights, self.layout, self._open_candidates, np.empty(0))
        return prices.leaning(Parameters(), self.layout)

    def _rim_of(self, fragments: Array, within: Array | None = None) -> Array:
        return np.repeat(fragments, np.diff(self._start)) & (self.open_rim if within is None else within)

    def _leads(self, own: Array, theirs: Array) -> Array:
        """Between the samples of two masks."""
        if not (own.any() and theirs.any()):
            return no_ties()
        known = self._open_candidates
        (a_own, b_own), (a_theirs, b_theirs) = (mean_along(self._start, known, side).T > 0 for side in (own, theirs))
        new = proposing.along_rims(self.bank, own, theirs, self.effort, self.spread)
        new = new[share_free(self._start, new, self.open_rim) > _MOSTLY_FREE]
        leads = np.concatenate([known[(a_own & b_theirs) | (b_own & a_theirs)], new], dtype=SEAM)
        leads = leads[np.argsort(-leads["score"], kind="stable")[: self.effort.fitted]]
        cornered = proposing.in_corners(self.bank, self.layout, own, theirs, self.effort)
        cornered["score"] = -np.inf  # not yet read
        return np.concatenate([leads, cornered], dtype=SEAM)

    def _matches(self, layout: Arrangement, leads: Array, fragment: int, with_give: bool = False) -> Matches:
        """Each is led by its best seam, seen from the fragment's group."""
        fitter = Fitter(self.bank, self.spread)
        leads = leads[np.argsort(-leads["score"], kind="stable")]
        fitter.reader.remember(in_order(leads[np.isfinite(leads["score"])]))
        if with_give:
            leads["score"] = np.maximum(leads["score"], _VOUCHED_FOR)
        matches = fitter.read(fitter.fit(layout, leads))
        matches = matches.picked(matches.summed(np.ones(len(matches.ties))) > 0)
        merit = self._prices.worth(matches.ties) + np.minimum(contact_length(matches.ties), _LONG) * 10
        order = np.lexsort((-merit, matches.owner))
        best = matches.ties[order[np.unique(matches.owner[order], return_index=True)[1]]]
        best, led = (_seen_from(layout, fragment, seams) for seams in (best, matches.lead))
        return replace(matches, lead=_moved(layout, best, *layout.motions(led)))

    def _obeying(self, layout: Arrangement, matches: Matches, constraints: NumberedConstraints) -> Matches:
        ups, ends = constraints.group_ups(layout), matches.groups(layout)
        wrong = matches.summed(constraints.forbidden(self.bank.shapes, matches.ties)) > 0
        wrong |= is_among(in_order(matches.lead), constraints.bans)
        wrong |= tilted(ups[ends["a"]], layout.motions(matches.lead)[0] * ups[ends["b"]])
        return matches.picked(~wrong)

    def _by_own_odds(self, matches: Matches, count: int) -> Found:
        prices, layout = self._prices, self.layout
        matches = self._obeying(layout, matches, self.constraints)
        matches = matches.picked(self._distinct(layout, matches.lead, prices.log_odds(matches), 10 * count + 100))
        rivals = self._open_candidates[~is_among(self._open_candidates, matches.ties)]
        claims = np.append(prices.log_odds(matches)[matches.owner], prices.worth(rivals) - prices.merge)
        odds = prices.with_rivals(np.concatenate([matches.ties, rivals], dtype=SEAM), claims).log_odds(matches)
        size = self.bank.shapes.size
        contact = matches.summed(contact_length(matches.ties)) / np.minimum(*(size[matches.lead[end]] for end in "ab"))
        odds += self.effort.length_counts * np.log((contact + 1) / self.effort.usual_contact)
        found = Found(matches.lead, expit(odds), _company(matches), np.ones(len(matches), bool))
        return found.picked(np.argsort(-odds, kind="stable")[:count])

    def _given_a_join(self, leads: Array, a: int, b: int, count: int, spots: Sequence[Spot] = ()) -> Found:
        """The expert's word outweighs the layout's, so the two are also tried with only what decisions hold to them."""
        whole, pins, bans = self.layout, self.constraints.pins, self.constraints.bans
        # A position that was refused may have been a near miss, so only that very one of these two is left out.
        unrefused = self.constraints.only_bans(np.zeros(len(bans), bool))
        bodies = whole.regrouped(components(len(whole.group), pins))
        sizes = [np.bincount(one.group)[one.group[[a, b]]].sum() for one in (whole, bodies)]
        seams, merit, company, has_room = [no_ties()], [np.empty(0)], [np.empty(0, int)], [np.empty(0, bool)]
        for layout in (one for one in (whole, bodies)[: 1 + (sizes[0] > sizes[1])] if one.group[a] != one.group[b]):
            matches = self._obeying(layout, self._matches(layout, leads, a, with_give=True), unrefused)
            matches = matches.picked(~is_among(in_order(_as_pair(layout, matches, a, b)), bans, SAME_POSITION / 2))
            seams.append(_as_pair(layout, matches, a, b))
            company.append(_company(matches))
            has_room.append(whole.holds(seams[-1]) | (layout is whole))
            slip = pointing.slip_cost(self.bank.shapes, layout, seams[-1], spots, self.effort)
            merit.append(_GIVEN_ODDS * self._prices.log_odds(matches) - self.effort.no_room * ~has_room[-1] - slip)
        found = Found(np.concatenate(seams, dtype=SEAM), *map(np.concatenate, (merit, company, has_room)))
        loose, merits = Arrangement.scattered(len(whole.group)), found.probability
        rows = self._distinct(loose, found.seams, merits, max(count, _WEIGHED))
        chances = _AMONG_THOSE_FOUND * softmax(merits[rows]) if len(rows) else merits
        return replace(found.picked(rows), probability=chances).picked(slice(count))

    def _distinct(self, layout: Arrangement, seams: Array, merit: Array, most: int) -> Array:
        """The rows of the best positions, less each that looks the same as a better one."""
        turn, shift = layout.motions(seams)
        other, size = layout.group[seams["b"]], self.bank.shapes.size
        own_is_smaller = size[seams["a"]] < size[seams["b"]]
        centre = np.where(own_is_smaller, (layout.shift[seams["a"]] - shift) / turn, layout.shift[seams["b"]])
        smaller = np.minimum(size[seams["a"]], size[seams["b"]])
        waiting, kept = np.argsort(-merit, kind="stable"), list[int]()
        while len(waiting) and len(kept) < most:
            row = waiting[0]
            swing = turn[waiting] - turn[row]
            apart = np.hypot(abs(swing * centre[row] + shift[waiting] - shift[row]), abs(swing) * smaller[row] / 2)
            is_same = (other[waiting] == other[row]) & (apart <= SAME_POSITION * smaller[row])
            # Or an answer about one would be taken for an answer about the other.
            is_same |= is_among(in_order(seams[waiting]), in_order(seams[[row]]))
            waiting = waiting[~is_same]
            kept.append(row)
        return np.array(kept, int)


def with_contacts(bank: Bank, poses: Arrangement, spread: Spread = map) -> Arrangement:
    """Groups of which only the poses are known, with the seams that those make."""
    grouped = np.flatnonzero(np.bincount(poses.group) > 1)
    return replace(poses, ties=touching(neighbours(bank.shapes, poses, grouped, spread))) if len(grouped) else poses


def _seen_from(layout: Arrangement, fragment: int, seams: Array) -> Array:
    seams, backwards = seams.copy(), layout.group[seams["a"]] != layout.group[fragment]
    seams[backwards] = reversed_seams(seams[backwards])
    return seams


def _moved(layout: Arrangement, seams: Array, turn: Array, shift: Array) -> Array:
    """The seams, at the poses that they have once the group of each b has made its motion."""
    seams, back = seams.copy(), np.conj(layout.turn[seams["a"]])
    seams["turn"] = back * turn * layout.turn[seams["b"]]
    seams["shift"] = back * (turn * layout.shift[seams["b"]] + shift - layout.shift[seams["a"]])
    return seams


def _as_pair(layout: Arrangement, matches: Matches, a: int, b: int) -> Array:
    """Each match as the seam between these two, which is empty where they do not touch."""
    seams, ties = np.zeros(len(matches), SEAM), _seen_from(layout, a, matches.ties)
    seams["a"], seams["b"], theirs = a, b, (ties["a"] == a) & (ties["b"] == b)
    seams[matches.owner[theirs]] = ties[theirs]
    return _moved(layout, seams, *layout.motions(matches.lead))


def _company(matches: Matches) -> Array:
    return np.maximum(matches.summed(contact_length(matches.ties) >= _LONG), 1).astype(int)
