"""The score of a layout: what its ties are worth, less a price for each merge and for each wall rule broken.

asp/assemble.lp states the same sum for clingo.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from recon.arrays import Array
from recon.match.bank import Shapes
from recon.match.stretches import mean_of_totals, running_totals
from recon.solve.fit.arrangement import Arrangement, Edges, components, is_place, no_ties
from recon.solve.fit.matches import Matches
from recon.solve.given.lots import Lots
from recon.solve.parameters import Parameters
from recon.solve.score.evidence import Weights, merge_terms, seam_terms
from recon.solve.score.firmness import firm_parts, firmness
from recon.solve.score.rivals import Rivals
from recon.solve.score.straight import StraightRims

_CHEAPEST_MERGE = 2.0  # log-odds
_FAINTEST_RIVAL = -4.5  # log-odds
_FREE_FIT = 9.0  # log-odds: the evidence that two rims earn just by fitting, which straight ones always do
_BEYOND_WORTHLESS = 0.1  # the share that counts of what rivals claim beyond a tie's evidence


@dataclass(frozen=True, eq=False)
class Prices:
    """They follow from one layout, and are held still while others are compared with it."""

    shapes: Shapes
    lots: Lots
    weights: Weights
    terms: Array  # (in its lot or in its circle, fragments, terms): the `merge_terms`
    ruled: Array  # the `running_totals` of how surely each sample lies on a long straight line
    choices: Array = field(default_factory=lambda: np.empty(0))  # for each picture, the log of its number of places
    rivals: Rivals | None = None

    @classmethod
    def surveyed(
        cls, rims: StraightRims, lots: Lots, weights: Weights, layout: Arrangement, seams: Array, choices: Array
    ) -> "Prices":
        """Without rivals as yet. `seams` are those that the layout has room for."""
        shapes = rims.shapes
        free, fields = layout.free_rim(shapes.start), ((lots.lot, lots.is_sorted), (lots.circle + 1, True))
        terms = [merge_terms(shapes, free, seams, *own) for own in fields[: 1 + bool(lots.circle_masks())]]
        prices = cls(
            shapes, lots, weights, np.array([terms[0], terms[-1]]), running_totals(rims.ruled(layout)), choices
        )
        if lots.plaster:
            return prices.doubting(min(lots.plaster.once_per_merge, prices.merge - _CHEAPEST_MERGE))
        return prices

    @cached_property
    def merge(self) -> float:
        """The log-odds against any one way of setting two bodies together."""
        return max(float(np.mean(self.terms[0] @ self.weights.merge)), _CHEAPEST_MERGE)

    @cached_property
    def _own_merges(self) -> Array:
        """(in its lot or in its circle, fragments)"""
        return np.maximum(self.terms @ self.weights.merge, _CHEAPEST_MERGE)

    def with_rivals(self, ties: Array, log_odds: Array) -> "Prices":
        counted = log_odds > _FAINTEST_RIVAL
        return replace(self, rivals=Rivals.weighed(self.shapes.start, ties[counted], log_odds[counted]))

    def leaning(self, parameters: Parameters, layout: Arrangement) -> "Prices":
        """Towards several seams or towards one, as suits the kind of find that the layout shows."""
        if self.lots.is_sorted or self.lots.plaster:
            return replace(self, weights=self.weights.shifted(*parameters.leaning_in_lots))
        count, joins = len(layout.group), layout.joins
        merges = count - len(np.unique(components(count, joins)))
        share = min((len(joins) - merges) / max(merges, parameters.fewest_merges) / parameters.many_loops, 1)
        return replace(self, weights=self.weights.shifted(*(share * one for one in parameters.leaning_with_loops)))

    def doubting(self, log_odds: float) -> "Prices":
        """With this taken off each seam and each merge alike. One seam gains as before, and several gain less."""
        return replace(self, weights=self.weights.shifted(seam=-log_odds, merge=-log_odds))

    def worth(self, ties: Array) -> Array:
        """For each tie, the log-likelihood ratio of its evidence, less what its rivals claim."""
        placed = is_place(ties)
        seams, own = ties[~placed], self._own_merges
        evidence, price = ties["support"].astype(float), np.empty(len(ties))
        evidence[~placed] = seam_terms(self.shapes, seams) @ self.weights.seam
        ruled = mean_of_totals(self.shapes.start, seams, self.ruled).max(axis=1)
        evidence[~placed] -= ruled * np.clip(evidence[~placed], 0, _FREE_FIT)
        if self.lots.plaster:
            evidence[~placed] += self.lots.plaster.worth(seams)
        in_lot = (own[0, seams["a"]] + own[0, seams["b"]]) / 2
        price[~placed] = np.where(self.lots.in_a_circle(seams), np.minimum(own[1, seams["a"]], in_lot), in_lot)
        price[placed] = self.choices[ties["b"][placed] - len(self.lots.lot)]
        if self.rivals:
            claimed = self.rivals.pressure(ties).sum(axis=1) * np.where(placed, 1, self.weights.rivalry)
            taken = np.minimum(claimed, np.maximum(evidence, 0))  # rivals can make a tie worthless, but hardly a fault
            evidence = evidence - taken - _BEYOND_WORTHLESS * (claimed - taken)
        # A small lot or a large picture has a price of its own. The difference goes into the ties that could pay it.
        return evidence + (self.merge - price) * np.clip(evidence / price, 0, 1)

    def log_odds(self, matches: Matches) -> Array:
        """That each match is right: what it would add to the score."""
        return matches.summed(self.worth(matches.ties)) - self.merge

    def score(self, layout: Arrangement, threshold: float) -> Array:
        """Each node's share of the score, wall rules aside. A merge must beat its price by `threshold`."""
        count = len(layout.group)
        merged = layout.group != np.arange(count)
        return np.bincount(layout.ties["a"], self.worth(layout.ties), count) - (self.merge + threshold) * merged

    def firmness(self, layout: Arrangement, pins: Edges) -> Array:
        """The log-odds of each of the layout's ties."""
        return firmness(components(len(layout.group), pins), layout.ties, self.worth(layout.ties), self.merge)

    def firm_parts(self, layout: Arrangement, level: float, held: Edges | None = None) -> Arrangement:
        """The layout, less each tie whose log-odds are below the level and whose nodes are not `held` together."""
        part = components(len(layout.group), no_ties() if held is None else held)
        return layout.regrouped(firm_parts(part, layout.ties, self.worth(layout.ties), self.merge + level))
