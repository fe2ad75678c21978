"""Every way in which two groups may meet, from the candidate seams and the places that old pictures suggest."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from recon.arrays import Array
from recon.geometry.poses import SAME_POSITION, Pose
from recon.match.bank import Bank
from recon.match.contact import SEAM
from recon.match.corners import fill_corners, open_corners
from recon.match.search import SAME_FIT, first_of_pose
from recon.match.stretches import share_free
from recon.solve.fit.arrangement import Arrangement, contact_length, in_order, is_among, is_place, pair_keys
from recon.solve.fit.fitter import Fitter
from recon.solve.fit.group_pose import contact_buffer, meet_unfitted
from recon.solve.fit.matches import Matches, joined_up
from recon.solve.fit.reading import Spread
from recon.solve.given.constraints import NumberedConstraints, tilted
from recon.solve.given.lots import Lots
from recon.solve.parameters import Parameters
from recon.solve.score.evidence import Weights
from recon.solve.score.pictures import Pictures, place_ties
from recon.solve.score.prices import Prices
from recon.solve.score.straight import StraightRims

_MOSTLY_FREE = 0.6  # of a lead's stretch of rim
_FORBIDDEN = -10.0  # the scores of a tie that must be lifted out again
_NO_ROOM, _UNFITTED = 3.0, 1.0  # log-odds against a candidate whose groups would overlap, or might
_READ_ON_PICTURE, _DRIFT_ON_PICTURE = 6, 0.04  # fragments of a group that are judged there; spans for each span
_CORNER_WORK = 2e8  # corners times free samples, in one search


@dataclass(frozen=True, eq=False)
class Survey:
    """What could be added to one layout, and the prices that follow from that."""

    matches: Matches
    prices: Prices
    displaced: Array  # the candidates that the layout has no room for
    against: Array  # for each of those, log-odds that its rivals do not account for


@dataclass(eq=False)
class Offers:
    bank: Bank
    candidates: Array  # SEAM rows, best first
    constraints: NumberedConstraints
    lots: Lots
    pictures: Pictures
    weights: Weights = field(default_factory=Weights.shipped)
    parameters: Parameters = field(default_factory=Parameters)
    spread: Spread = map
    rematch: Callable[[Array], Array] | None = None  # further candidates along a mask of free samples

    def __post_init__(self) -> None:
        self.fitter = Fitter(self.bank, self.spread)
        self.fitter.reader.remember(self.candidates)
        self._straight = StraightRims(self.bank.shapes)
        self._open_when_matched = self.bank.shapes.start[-1]
        self._on_pictures: dict[bytes, Matches] = {}
        self._corners_searched: set[tuple[int, int, int]] = set()

    def open_rim(self, layout: Arrangement) -> Array:
        return layout.free_rim(self.bank.shapes.start) & self.constraints.usable_rim(self.bank.shapes.start)

    def matches(self, layout: Arrangement) -> Matches:
        matches = self.fitter.follow(layout, self.candidates[self._is_open(layout)])
        if len(self.pictures.nodes):
            matches = joined_up(self._with_places(layout, matches), self._onto_pictures(layout))
        return self.permitted(layout, matches)

    def survey(self, layout: Arrangement) -> Survey:
        shapes, matches, bans = self.bank.shapes, self.matches(layout), self.constraints.bans
        seams = matches.ties[~is_place(matches.ties)]
        prices = Prices.surveyed(self._straight, self.lots, self.weights, layout, seams, self.pictures.choices)
        prices = prices.leaning(self.parameters, layout)
        others = np.concatenate([self.candidates, self.pictures.searched], dtype=SEAM)
        unfitted = np.append(~self._is_open(layout), self.pictures.node_under(layout)[self.pictures.searched["a"]] >= 0)
        left = ~(layout.holds(others) | is_among(others, matches.ties) | self.constraints.forbidden(shapes, others))
        displaced, against = others[left], np.where(unfitted, _UNFITTED * ~is_place(others), _NO_ROOM)[left]
        # A refused position still shows how well a wrong one can look, so it stays a rival to its pair's others.
        refused = others[is_among(others, bans)]
        log_odds = [
            prices.firmness(layout, self.constraints.pins),
            prices.log_odds(matches)[matches.owner],
            prices.worth(displaced) - prices.merge - against,
            prices.worth(refused) - prices.merge,
        ]
        refused["a_length"] = refused["b_length"] = 0
        ties = np.concatenate([layout.as_placed(layout.ties), matches.ties, displaced, refused], dtype=SEAM)
        return Survey(matches, prices.with_rivals(ties, np.concatenate(log_odds)), displaced, against)

    def permitted(self, layout: Arrangement, matches: Matches) -> Matches:
        """Less those against a decision. Larger groups may still meet, at the cost of the fragment at fault."""
        ends, ups, under = matches.groups(layout), self.constraints.group_ups(layout), self.pictures.node_under(layout)
        ties, forbidden = matches.ties.copy(), self.constraints.forbidden(self.bank.shapes, matches.ties)
        ties["score"][forbidden] = ties["support"][forbidden] = _FORBIDDEN
        single = (np.bincount(layout.group, minlength=len(under)) == 1) & (under < 0)
        at_fault = matches.summed(forbidden)
        wrong = (at_fault > 0) & (
            single[ends["a"]] | single[ends["b"]] | (at_fault == matches.summed(1 + 0 * forbidden))
        )
        wrong |= tilted(ups[ends["a"]], layout.motions(matches.lead)[0] * ups[ends["b"]])
        wrong |= (under[ends["a"]] >= 0) & (under[ends["b"]] >= 0)
        return replace(matches, ties=ties).picked(~wrong)

    def look_further(self, layout: Arrangement, awake: Array) -> None:
        """Add candidates that only the grown groups give away, beside the nodes in this mask."""
        free = self.open_rim(layout)
        self.add(self._in_corners(layout, free, awake))
        if self.rematch and free.sum() < self.parameters.rematch_share * self._open_when_matched:
            self.add(self.rematch(free))
            self._open_when_matched = free.sum()

    def add(self, seams: Array) -> None:
        """Take these scored seams as candidates, where none has their pose yet."""
        new = in_order(seams[self.lots.compared(seams)])
        new = new[~is_among(new, self.candidates, SAME_FIT)]
        new = new[np.lexsort((-new["score"], pair_keys(new)))]
        new = new[first_of_pose(new, SAME_FIT)]
        new["strain"] = 0
        self.fitter.reader.remember(new)
        everything = np.concatenate([self.candidates, new], dtype=SEAM)
        self.candidates = everything[np.argsort(-everything["score"], kind="stable")]

    def _in_corners(self, layout: Arrangement, free: Array, awake: Array) -> Array:
        corners = open_corners(self.bank.shapes, layout.as_placed(layout.joins), free)
        keys = list(zip(corners.a.tolist(), corners.b.tolist(), (corners.a_end // 8).tolist(), strict=True))
        new = [row for row, key in enumerate(keys) if key not in self._corners_searched and awake[list(key[:2])].any()]
        if not (new := new[: int(_CORNER_WORK / max(free.sum(), 1))]) or not self.parameters.corner_poses:
            return self.candidates[:0]
        self._corners_searched.update(keys[row] for row in new)

        def fill(rows: Array) -> Array:
            count = self.parameters.corner_poses
            return fill_corners(self.bank, corners.picked(rows), free, layout.group, self.lots.lot, count)

        leads = np.concatenate(list(self.spread(fill, np.array_split(new, 1 + len(new) // 256))), dtype=SEAM)
        leads["score"] = _FORBIDDEN  # not yet read, so it earns no give
        matches = self.fitter.fit(layout, leads)
        matches = self.fitter.read(matches.picked(matches.summed(contact_length(matches.ties) >= 8) > 1))
        worth_keeping = (matches.summed(matches.ties["support"]) > 0)[matches.owner]
        return matches.ties[worth_keeping & (matches.ties["score"] > self.parameters.faintest_lead)]

    def _is_open(self, layout: Arrangement) -> Array:
        """Masks the candidates that link two groups along rim that is still open."""
        leads = self.candidates
        is_open = (layout.group[leads["a"]] != layout.group[leads["b"]]) & (
            leads["score"] > self.parameters.faintest_lead
        )
        is_open[is_open] = share_free(self.bank.shapes.start, leads[is_open], self.open_rim(layout)) > _MOSTLY_FREE
        return is_open

    def _with_places(self, layout: Arrangement, matches: Matches) -> Matches:
        """A likely match that brings a group onto a picture has the places of its fragments too."""
        lead, under = matches.lead, self.pictures.node_under(layout)
        onto = ((under[lead["a"]] >= 0) != (under[lead["b"]] >= 0)) & (lead["score"] > self.parameters.faintest_place)
        rows = np.flatnonzero(onto)
        places = [self._places(layout, under, lead[[row]]) for row in rows]
        return matches.with_ties(
            np.concatenate([lead[:0], *places], dtype=SEAM), np.repeat(rows, list(map(len, places)))
        )

    def _onto_pictures(self, layout: Arrangement) -> Matches:
        """The matches that the searched places lead to, with the seams that they make."""
        under, shapes = self.pictures.node_under(layout), self.bank.shapes
        leads = self.pictures.searched[under[self.pictures.searched["a"]] < 0]
        alone = np.bincount(layout.group)[layout.group[leads["a"]]] == 1
        groups = np.unique(layout.group[leads["a"][~alone]])
        grouped = (self._of_group(layout, under, leads[layout.group[leads["a"]] == group]) for group in groups)
        matches = joined_up(Matches.each_alone(leads[alone]), *grouped)
        ends, motions = (
            np.column_stack(list(matches.groups(layout).values())),
            np.column_stack(layout.motions(matches.lead)),
        )
        placed = shapes, layout.turn, layout.shift, *layout.members(len(shapes.radius))
        counts, seams = meet_unfitted(*placed, ends, motions, np.ones(len(ends), bool), contact_buffer())
        owner = np.repeat(np.arange(len(ends)), np.maximum(counts, 0))
        return matches.with_ties(self.fitter.reader.read(seams), owner).picked(counts >= 0)

    def _of_group(self, layout: Arrangement, under: Array, leads: Array) -> Matches:
        """The best few ways to lay one group on a picture. They are remembered by the group's members."""
        key = np.flatnonzero(layout.group == layout.group[leads["a"][0]]).tobytes()
        if key not in self._on_pictures:
            found = Matches.none()
            while len(leads) and len(found) < self.parameters.places_for_each:
                places = self._places(layout, under, leads[:1])
                found = joined_up(found, Matches(leads[:1], places, np.zeros(len(places), int)))
                leads = leads[1:][~is_among(leads[1:], places)]
            self._on_pictures[key] = found
        return self._on_pictures[key]

    def _places(self, layout: Arrangement, under: Array, lead: Array) -> Array:
        """Those of the group that a lead brings onto a picture: the nearest few, and any that were searched for."""
        (a, b), motion = lead[["a", "b"]].item(), Pose(*(column.item() for column in layout.motions(lead)))
        own, picture, motion = (b, under[a], motion) if under[a] >= 0 else (a, under[b], motion.inverse())
        members, to_wall = np.flatnonzero(layout.group == layout.group[own]), layout.pose(picture).inverse() @ motion
        distance = abs(layout.shift - layout.shift[own])
        nearest = members[np.argsort(distance[members], kind="stable")[:_READ_ON_PICTURE]].tolist()
        places = self.pictures.read(place_ties([(one, picture, to_wall @ layout.pose(one), 0) for one in nearest]))
        if len(members) > len(nearest):
            turn, shift = layout.turn.copy(), layout.shift.copy()
            turn[picture], shift[picture] = to_wall.inverse()
            moved = replace(
                layout, turn=turn, shift=shift, group=np.where(under == picture, layout.group[own], layout.group)
            )
            searched = self.pictures.searched[np.isin(self.pictures.searched["a"], members)]
            agreeing = moved.holds(searched, SAME_POSITION + _DRIFT_ON_PICTURE * distance[searched["a"]])
            places = np.concatenate([places, searched[agreeing]], dtype=SEAM)
        return in_order(places[np.unique(pair_keys(places), return_index=True)[1]])
