"""The search in rounds: the surest matches first, then bolder ones against the grown groups, then second thoughts."""

import copy
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from recon.arrays import Array
from recon.match.bank import Bank
from recon.match.contact import SEAM
from recon.match.search import ranked_within
from recon.match.stretches import share_free
from recon.running.deadline import Deadline
from recon.running.memory import give_back_memory
from recon.running.progress import Progress, silent
from recon.solve.clingo.choosing import Choice, choose
from recon.solve.fit.arrangement import Arrangement, bridges
from recon.solve.fit.contacts import MOST_OVERLAP, neighbours, pair_keys, reseated, sunken, with_all_seams
from recon.solve.fit.fitter import Fitter, Spread
from recon.solve.fit.matches import Matches
from recon.solve.fit.refine import refine
from recon.solve.grow import weighing
from recon.solve.grow.constraints import NumberedConstraints, tilted
from recon.solve.grow.loops import LoopFinder, Loops
from recon.solve.grow.lots import Lots
from recon.solve.grow.parts import Part, merge_round

_BOLDNESS = (2.5, 1.0, 0.0)  # how far above the threshold a match must be, in successive rounds
_MOST_ROUNDS = 200
_MANY_FRAGMENTS = 2000
_REVISIONS = 2
_RESEATS = 3
_FAINTEST_LEAD = -8.0
_LEADS_FOR_EACH = 30
_FAINTEST_TRIAL, _FAINTEST_PARTNER = -4.0, -6.5
_TRIALS_FOR_EACH = 5
_SURE = 6.0  # joins above these log-odds are not reopened, unless their group is jammed
_FAIR, _UNFIT = 1.0, -6.0  # the least score of a seam on a ring, and the least merit of its match
_SUPPOSED = (0.0, -1.0, -2.0)  # the log-odds down to which matches are supposed true, in turn
_GOOD = 2.0  # the least support of a supposed seam on a ring
_SUPPOSINGS = 2
_RING_ODDS = 2.2  # a ring does not satisfy a user who asks for more than this
_CONVINCING, _MANY_SEAMS = 6.0, 3


@dataclass
class Grower:
    bank: Bank
    names: Sequence[str]  # quoted for ASP
    candidates: Array  # SEAM rows, best first
    threshold: float  # log-odds
    constraints: NumberedConstraints = field(default_factory=NumberedConstraints)
    deadline: Deadline = field(default_factory=Deadline)
    progress: Progress = silent
    spread: Spread = map
    rematch: Callable[[Array], Array] | None = None  # further candidates along a mask of free samples
    sorted_into: Lots | None = None
    instances: list[str] = field(default_factory=list)  # the facts of each call to clingo

    def __post_init__(self) -> None:
        self.lots = self.sorted_into or Lots.unsorted(len(self.names))
        self.fitter = Fitter(self.bank, self.spread)
        self.loop_finder = LoopFinder(self.fitter)
        self._failures: Counter[int] = Counter()

    def solve(self, layout: Arrangement, revisions: int = _REVISIONS) -> Arrangement:
        layout = self.grow(layout)
        if self.rematch and len(layout.joins) and not self.deadline.passed():
            self.candidates = self.lots.shortlist(self.candidates, self.rematch(self.open_rim(layout)))
            layout = self.grow(layout)
        if self.threshold <= _RING_ODDS:
            layout = self.close_rings(layout)
        for _ in range(revisions):
            reopened = self.reopen(layout)
            if len(reopened.joins) == len(layout.joins) or self.deadline.passed():
                break
            revised = self.grow(reopened)
            if self.deadline.passed():
                break
            unchanged = np.array_equal(revised.group, layout.group) and revised.holds(layout.joins, 0.1).all()
            layout = revised
            if unchanged:
                break
        return layout

    def grow(self, layout: Arrangement) -> Arrangement:
        """Merge groups until no match is above the threshold."""
        for _ in range(_MOST_ROUNDS):
            self.progress("Choosing joins", len(layout.group) - len(np.unique(layout.group)), len(layout.group) - 1)
            if self.deadline.passed():
                break
            if len(layout.group) > _MANY_FRAGMENTS:
                give_back_memory()
            matches, loops = self.offers(layout)
            for boldness in _BOLDNESS:
                merged, taken = merge_round(
                    self.bank.shapes,
                    self.names,
                    layout,
                    matches,
                    loops,
                    self.threshold + boldness,
                    self.decide,
                    self.constraints.group_ups(layout),
                )
                if len(taken):
                    break
            else:
                break
            layout = self.settle(merged, merged.group[matches.a[taken]])
        return layout

    def close_rings(self, layout: Arrangement) -> Arrangement:
        while not self.deadline.passed() and (ringed := self.with_fair_rings(layout)):
            layout = self.grow(ringed)
        for _ in range(_SUPPOSINGS):
            if self.deadline.passed() or not (ringed := self.with_supposed_rings(layout)):
                break
            layout = self.grow(ringed)
        return layout

    def with_fair_rings(self, layout: Arrangement) -> Arrangement | None:
        """Fair seams that are each in doubt are right if they close a ring, however long. None where none do."""
        leads = self._open_leads(layout, _FAIR)
        if bridges(len(layout.group), {"a": layout.group[leads["a"]], "b": layout.group[leads["b"]]}).all():
            return None
        matches, shapes, ups = self.fitted(layout, _FAIR), self.bank.shapes, self.constraints.group_ups(layout)
        merits = weighing.merit(*weighing.merit_features(shapes, layout, matches))
        matches = replace(matches, odds=self.threshold + np.minimum(matches.lead["score"], merits - _UNFIT))
        no_loops = self.loop_finder.find(layout, matches, np.empty(0, int), np.empty(0, int))
        merged, taken = merge_round(shapes, self.names, layout, matches, no_loops, self.threshold, self.decide, ups)
        on_rings = taken[~bridges(len(layout.group), {"a": matches.a[taken], "b": matches.b[taken]})]
        seams = np.concatenate([layout.joins, matches.seams[np.isin(matches.owner, on_rings)]], dtype=SEAM)
        kept = np.isin(pair_keys(merged.joins["a"], merged.joins["b"]), pair_keys(seams["a"], seams["b"]))
        merged = merged.keeping(kept, self.constraints.pins)
        merged = self.settle(merged, merged.group[matches.a[on_rings]])
        return merged if len(np.unique(merged.group)) < len(np.unique(layout.group)) else None

    def with_supposed_rings(self, layout: Arrangement) -> Arrangement | None:
        """Grow on as if doubtful matches were true, and keep the good seams that close a ring. None where none do."""
        bold, supposed = copy.copy(self), layout
        bold._failures = self._failures.copy()  # a seam that fails beside a false one is not to blame
        for level in _SUPPOSED:
            if level < self.threshold:
                bold.threshold = level
                supposed = bold.grow(supposed)
        a, b = layout.group[supposed.joins["a"]], layout.group[supposed.joins["b"]]
        good = np.flatnonzero((a != b) & (supposed.joins["support"] > _GOOD))
        on_rings, kept = good[~bridges(len(layout.group), {"a": a[good], "b": b[good]})], a == b
        if not len(on_rings):
            return None
        kept[on_rings] = True
        ringed = supposed.keeping(kept, self.constraints.pins)
        return self.settle(ringed, np.unique(ringed.group))

    def decide(self, part: Part) -> Choice | None:
        self.instances.append(part.facts)
        return choose(part.facts, part.links, part.space, self.deadline)

    def open_rim(self, layout: Arrangement) -> Array:
        return layout.free_rim(self.bank.shapes.start) & self.constraints.usable_rim(self.bank.shapes.start)

    def _open_leads(self, layout: Arrangement, faintest: float) -> Array:
        """The candidates above a score that link two groups along rim that is still open."""
        leads = self.candidates
        leads = leads[(layout.group[leads["a"]] != layout.group[leads["b"]]) & (leads["score"] > faintest)]
        return leads[share_free(self.bank.shapes.start, leads, self.open_rim(layout)) > 0.6]

    def fitted(self, layout: Arrangement, faintest: float = _FAINTEST_LEAD) -> Matches:
        """Every way in which two groups may meet, not yet weighed."""
        leads = self._open_leads(layout, faintest)
        leads = leads[ranked_within(leads, _LEADS_FOR_EACH) | self.lots.in_a_circle(leads)]
        matches = self.fitter.scored(self.fitter.follow_all(layout, leads))
        return matches.only(~self.ruled_out(layout, matches))

    def offers(self, layout: Arrangement, with_loops: bool = True) -> tuple[Matches, Loops]:
        """The matches, weighed; and the loops among the likelier ones."""
        shapes, matches = self.bank.shapes, self.fitted(layout)
        case, rivalry = weighing.weigh(shapes, layout, matches, self.lots)
        matches = self.weighed(matches, case)
        trials = self._worth_a_loop(matches)[: None if with_loops else 0]
        loops = self.loop_finder.find(layout, matches, trials, np.flatnonzero(matches.odds > _FAINTEST_PARTNER))
        joint_case = weighing.weigh(shapes, layout, loops.joint, self.lots, (rivalry, case.merits[loops.second]))[0]
        joint = self.weighed(loops.joint, joint_case, supposing=matches.lead[loops.first])
        odds = np.where(self.ruled_out(None, joint), -np.inf, joint.odds)
        return matches, replace(loops, joint=replace(joint, odds=odds))

    def _worth_a_loop(self, matches: Matches) -> Array:
        """Loops are costly to find, and can wait while there are sure matches to make."""
        likeliest, groups = np.argsort(-matches.odds, kind="stable"), len(np.unique([matches.a, matches.b]))
        if (matches.odds > self.threshold + _BOLDNESS[0]).sum() > groups / 50:
            return likeliest[:0]
        return likeliest[matches.odds[likeliest] > _FAINTEST_TRIAL][: _TRIALS_FOR_EACH * groups]

    def weighed(self, matches: Matches, case: weighing.Case, supposing: Array | None = None) -> Matches:
        """`supposing` holds, for each match, a seam that is taken to be true."""
        odds = case.odds
        alone = np.bincount(matches.owner, minlength=len(matches)) == 1
        refused = alone & matches.any_seam(self.constraints.refused_pair(matches.seams))
        return replace(matches, odds=np.where(refused, np.minimum(odds, self.threshold) - 1, odds))

    def ruled_out(self, layout: Arrangement | None, matches: Matches) -> Array:
        """`layout` is the one whose groups the matches move, where there is one."""
        failed = [key for key, count in self._failures.items() if count >= 2]
        keys = pair_keys(matches.seams["a"], matches.seams["b"])
        wrong = matches.any_seam(self.constraints.forbidden(self.bank.shapes, matches.seams) | np.isin(keys, failed))
        if layout is not None and self.constraints.ups:
            ups = self.constraints.group_ups(layout)
            wrong |= tilted(ups[matches.a], matches.turn * ups[matches.b])
        return wrong

    def settle(self, layout: Arrangement, groups: Array) -> Arrangement:
        """Refine these groups, find all their seams, and lift out whatever then overlaps or was ruled out."""
        shapes, pins = self.bank.shapes, self.constraints.pins
        layout = refine(shapes, layout, pins, groups)
        near = neighbours(shapes, layout, groups, self.spread)
        for again in range(_RESEATS):
            sunk, joined = sunken(near), pair_keys(layout.joins["a"], layout.joins["b"])
            # Pulling one crease straight can sink rims that had no join to hold them apart.
            if not len(sunk) or (again and np.isin(pair_keys(sunk["a"], sunk["b"]), joined).all()):
                break
            layout = reseated(self.fitter, layout, sunk, self.candidates)
            layout = refine(shapes, layout, pins, layout.group[sunk["a"]])
            near = neighbours(shapes, layout, groups, self.spread)
        layout = with_all_seams(self.fitter, layout, near)
        held = np.zeros(len(layout.group))
        for end in "ab":
            np.add.at(held, layout.joins[end], np.clip(layout.joins["support"], -3, 10))
            held[pins[end]] = np.inf
        clashes = near[
            (near["overlap"] > MOST_OVERLAP) | self.constraints.forbidden(shapes, near) & (near["a_length"] > 3)
        ]
        clashes = np.concatenate(
            [clashes[["a", "b"]].tolist() or np.empty((0, 2), int), self.constraints.at_odds(layout)]
        )
        lifted = np.where(held[clashes[:, 0]] < held[clashes[:, 1]], clashes[:, 0], clashes[:, 1])
        if not len(lifted):
            return layout
        lost = layout.joins[np.isin(layout.joins["a"], lifted) | np.isin(layout.joins["b"], lifted)]
        self._failures.update(pair_keys(lost["a"], lost["b"]).tolist())
        return layout.without(lifted, pins)

    def reopen(self, layout: Arrangement) -> Arrangement:
        """Undo each doubtful join that no loop of good seams supports, so that it must win again."""
        good = np.flatnonzero(layout.joins["support"] > -1)
        kept = (layout.odds > _SURE) & (layout.joins["support"] > -1) & ~self._jammed(layout)[layout.joins["a"]]
        kept[good[~bridges(len(layout.group), layout.joins[good])]] = True
        return layout.keeping(kept, self.constraints.pins)

    def _jammed(self, layout: Arrangement) -> Array:
        """Masks the fragments of groups that many convincing seams fail to bring together: something is in the way."""
        leads = self._open_leads(layout, _CONVINCING)
        one, other = layout.group[leads["a"]], layout.group[leads["b"]]
        _, pair, count = np.unique(pair_keys(one, other), return_inverse=True, return_counts=True)
        stuck = count[pair] >= _MANY_SEAMS
        return np.isin(layout.group, [one[stuck], other[stuck]])
