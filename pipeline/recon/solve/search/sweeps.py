"""The search: free what is held loosely, let clingo choose again, and keep the result where the score has risen."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from recon.arrays import Array
from recon.geometry.poses import SAME_POSITION
from recon.match.bank import Bank
from recon.running.deadline import Deadline
from recon.running.memory import give_back_memory
from recon.running.progress import Progress, silent
from recon.solve.fit.arrangement import Arrangement, components, pair_keys, same_positions
from recon.solve.fit.matches import Matches, joined_up
from recon.solve.fit.reading import Spread
from recon.solve.given.constraints import NumberedConstraints
from recon.solve.given.lots import Lots
from recon.solve.parameters import Parameters
from recon.solve.score.evidence import Weights
from recon.solve.score.pictures import Pictures
from recon.solve.score.prices import Prices
from recon.solve.score.walls import WallRules
from recon.solve.search.neighbourhood import Neighbourhood, OwnRules, carry_out, partition, pose_problem, solve
from recon.solve.search.offers import Offers, Survey
from recon.solve.search.settling import settle

_MANY_FRAGMENTS = 2000  # from which freed memory is given back to the system
_LEAST_RISE = 0.05  # log-odds


@dataclass(frozen=True, eq=False)
class Sweep:
    """What one sweep did."""

    supposing: bool
    before: Arrangement
    after: Arrangement
    rise: float  # of the score
    survey: Survey


@dataclass(eq=False)
class Search:
    offers: Offers
    names: Sequence[str]  # of the nodes, quoted for ASP
    threshold: float  # the log-odds that a merge must have
    walls: WallRules
    rules: OwnRules | None = None
    deadline: Deadline = field(default_factory=Deadline)
    progress: Progress = silent
    workers: Spread = map  # may be a cluster
    on_sweep: Callable[[Sweep], object] = bool
    calls: list[str] = field(default_factory=list)  # the facts of each call to clingo

    def __post_init__(self) -> None:
        self._failures: Counter[int] = Counter()

    @classmethod
    def unconstrained(
        cls, bank: Bank, candidates: Array, threshold: float, lots: Lots, weights: Weights, parameters: Parameters
    ) -> "Search":
        """Of fragments that have no names, decisions, rules or pictures."""
        count = len(lots.lot)
        offers = Offers(bank, candidates, NumberedConstraints(), lots, Pictures(count), weights, parameters)
        return cls(offers, list(map(str, range(count))), threshold, WallRules.of(bank, np.zeros(count, bool), ()))

    def improve(self, layout: Arrangement, awake: Array, supposing: bool = True) -> Arrangement:
        """The best layout found. Work starts at the nodes masked by `awake`, and spreads with each change."""
        parameters, count = self.offers.parameters, len(layout.group)
        awake, patience, stalled = awake.copy(), parameters.patience * supposing * awake, False
        seen, supposed = pair_keys(layout.ties), False
        for number in range(parameters.sweeps):
            self.progress("Choosing joins", layout.merges, count - 1)
            if not awake.any() or self.deadline.passed():
                break
            # The last sweep supposes nothing, so that it can drop what the one before has brought in on trial.
            is_last = stalled and not patience.any()
            if is_last and not supposed:
                break
            supposed = stalled = stalled and not is_last
            if count > _MANY_FRAGMENTS:
                give_back_memory()
            if stalled:
                self.offers.look_further(layout, awake)
            survey = self.offers.survey(layout)
            draft = self.suppose(layout, survey, patience > 0, number) if stalled else layout
            proposal = self.decide(
                layout, draft, survey.prices, awake, parameters.doubts[number % len(parameters.doubts)] * stalled
            )
            better, rise = self.keep_better(layout, proposal, survey.prices)
            self.on_sweep(Sweep(stalled, layout, better, rise, survey))
            changed, seen = _near_new_ties(better, seen), np.union1d(seen, pair_keys(better.ties))
            awake, patience = (
                awake | changed,
                np.where(changed, parameters.patience * supposing, np.maximum(patience - stalled, 0)),
            )
            stalled = better.merges - layout.merges <= parameters.stalled * (count - layout.merges)
            layout = better
            if is_last:
                break
        return layout

    def suppose(self, layout: Arrangement, survey: Survey, awake: Array, seed: int) -> Arrangement:
        """Grow on as if doubtful matches were true. Those that are will meet others, and close loops."""
        rng, parameters = np.random.default_rng(seed), self.offers.parameters
        for depth, level in enumerate(parameters.supposed):
            if self.deadline.passed():
                break
            matches = _touching(self.offers.matches(layout) if depth else survey.matches, awake)
            chance = parameters.shaking * rng.standard_normal(len(matches))
            merged = self.choose(layout, matches, survey.prices, min(level, self.threshold), chance)
            layout = settle(self.offers, merged, merged.group != layout.group)
        return layout

    def decide(
        self, layout: Arrangement, draft: Arrangement, prices: Prices, awake: Array, doubt: float
    ) -> Arrangement:
        """Free all but the firm parts of the draft, and offer clingo its ties beside their rivals."""
        asleep = layout.ties[~awake[layout.ties["a"]] & ~awake[layout.ties["b"]] & draft.holds(layout.ties)]
        pins, firm = self.offers.constraints.pins, self.threshold + self.offers.parameters.firm
        bodies = prices.doubting(doubt).firm_parts(draft, firm, np.append(pins, asleep))
        freed = bodies.group[draft.ties["a"]] != bodies.group[draft.ties["b"]]
        present = Matches.between(bodies, draft.ties[freed])
        held = {"a": np.arange(len(bodies.group)), "b": bodies.group}
        levels = dict(zip(pair_keys(draft.ties).tolist(), prices.firmness(draft, held).tolist(), strict=True))
        firmness = np.array([levels[key] for key in pair_keys(present.lead).tolist()])
        rivals = _touching(self.offers.matches(bodies), awake)
        rivals = rivals.picked(~draft.holds(rivals.lead))
        merged = self.choose(bodies, joined_up(present, rivals), prices, self.threshold, 0.0, firmness)
        same = _same_groups(layout, merged)
        proposal = settle(self.offers, merged.patched(layout, same), ~same)
        tried = merged.ties[~layout.holds(merged.ties)]
        holding = prices.firm_parts(proposal, self.threshold - 1, pins).ties
        self._failures.update(np.setdiff1d(pair_keys(tried), pair_keys(holding)).tolist())
        return proposal

    def keep_better(self, layout: Arrangement, proposal: Arrangement, prices: Prices) -> tuple[Arrangement, float]:
        """Each set of groups that the two have in common is taken from the one with the higher score."""
        nodes = np.arange(len(layout.group))
        part = components(len(nodes), *({"a": nodes, "b": one.group} for one in (layout, proposal)))
        ties, (own, theirs) = layout.ties.copy(), same_positions(layout.ties, proposal.ties, SAME_POSITION / 3)
        ties[own] = proposal.ties[theirs]  # or the noise of reading a large group again would drown a small gain
        rise = np.bincount(
            part, self.score(proposal, prices) - self.score(replace(layout, ties=ties), prices), len(nodes)
        )
        kept = (rise > _LEAST_RISE)[part] & ~_same_groups(layout, proposal)
        return layout.patched(proposal, kept), float(rise[np.unique(part[kept])].sum())

    def score(self, layout: Arrangement, prices: Prices) -> Array:
        """Each node's share of it."""
        return prices.score(layout, self.threshold) - self.walls.costs(layout)

    def choose(
        self, bodies: Arrangement, matches: Matches, prices: Prices, threshold: float, chance: Array | float,
        firmness: Array | None = None,
    ) -> Arrangement:  # fmt: skip
        """One round of calls to clingo. `firmness` is for the first matches, where they are a layout's own."""
        firmness, parameters = np.empty(0) if firmness is None else firmness, self.offers.parameters
        margins, present = prices.log_odds(matches) - threshold + chance, np.arange(len(matches)) < len(firmness)
        priority = margins.copy()
        priority[present] = np.maximum(margins[present], firmness - threshold)
        failed = [key for key, count in self._failures.items() if count >= parameters.failures]
        priority[~present & np.isin(pair_keys(matches.lead), failed)] = -np.inf
        kept = present & (priority > 0)
        roomy = np.bincount(bodies.group, minlength=len(bodies.group)) - 1
        roomy[bodies.group[self.offers.pictures.nodes]] = parameters.most_bodies
        posed = (
            self.posed(bodies, matches.picked(rows), margins[rows], prices, threshold, present[rows], kept[rows])
            for rows in partition(bodies, matches, priority, kept, roomy, parameters)
        )
        problems = [problem for problem in posed if problem.could_pay]
        self.calls += [problem.facts for problem in problems]
        choices = zip(problems, self.workers(solve, problems), strict=True)
        return carry_out(bodies, [(problem, choice.matches) for problem, choice in choices if choice])

    def posed(
        self, bodies: Arrangement, matches: Matches, margins: Array, prices: Prices, threshold: float, *own: Array
    ) -> Neighbourhood:
        problem = pose_problem(self.offers, self.names, self.walls, prices, bodies, matches, margins, threshold, *own)
        ties = problem.matches.ties
        return replace(problem, rules=self.rules(np.union1d(ties["a"], ties["b"]))) if self.rules else problem


def _touching(matches: Matches, awake: Array) -> Matches:
    return matches.picked(awake[matches.lead["a"]] | awake[matches.lead["b"]])


def _same_groups(layout: Arrangement, other: Arrangement) -> Array:
    """Masks the nodes whose group is the same in both, with the same members at the same positions."""
    differing = layout.group != other.group
    differing[layout.ties["a"][~other.holds(layout.as_placed(layout.ties))]] = True
    return ~(np.isin(layout.group, layout.group[differing]) | np.isin(other.group, other.group[differing]))


def _near_new_ties(after: Arrangement, seen: Array) -> Array:
    """Masks the nodes that have a tie whose pair has not been `seen` before, and their neighbours."""
    new, near = after.ties[~np.isin(pair_keys(after.ties), seen)], np.zeros(len(after.group), bool)
    near[new["a"]] = near[new["b"]] = True
    beside = after.joins[near[after.joins["a"]] | near[after.joins["b"]]]
    near[beside["a"]] = near[beside["b"]] = True
    return near
