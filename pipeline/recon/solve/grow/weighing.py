"""The log-odds of a match, from all its seams and from the rivals that want the same stretches of rim."""

from dataclasses import dataclass

import numpy as np

from recon.arrays import Array
from recon.match.bank import Shapes, usual_gaps
from recon.match.score.features import flat
from recon.match.stretches import occupied_in_batches
from recon.match.weights import run_correction
from recon.solve.fit.arrangement import Arrangement
from recon.solve.fit.matches import Matches
from recon.solve.grow.lots import Lots

# A match's own evidence.
MERIT = np.dtype(
    [
        ("present", "f4", 3), ("score", "f4", 3), ("support", "f4", 3),  # of its three best seams, as are:
        ("length", "f4", 3), ("strain", "f4", 3),
        ("further_for", "f4"), ("further_against", "f4"),  # summed over all its seams but the best
        ("seams", "f4"), ("smaller_group", "f4"), ("larger_group", "f4"), ("usual_gap", "f4"),
    ]
)  # fmt: skip
# What it is up against.
CONTEST = np.dtype(
    [
        ("merit", "f4"),
        ("pressure", "f4", 4), ("lead", "f4", 4),  # the rivals' mean and worst odds on either side; and its lead
        ("dilution", "f4"), ("richness", "f4", 2), ("sorted", "f4"),  # of its lot
    ]
)  # fmt: skip
_USUAL_RIM, _LEAST_RIM = 7_000, 250  # free samples; the first is that of the walls that the seam scorer learnt from


@dataclass(frozen=True, eq=False)
class Field:
    """What the matches compete with. Rows are fragments, and the first axis is (in its lot, in its circle)."""

    lots: Lots
    demand: Array  # for each sample, the summed odds of all the matches that want it
    dilution: Array  # log of how much more rim there is to choose from than usual
    richness: Array  # how much of the rim has a convincing mate: little in a box of strays

    def favour(self, leads: Array) -> Array:
        """How much likelier each is for lying within a circle, as a logarithm."""
        return self.lots.in_a_circle(leads) * np.maximum(self.dilution[0] - self.dilution[1], 0)[leads["a"]]


@dataclass(frozen=True, eq=False)
class Case:
    """For each of some matches: MERIT and CONTEST rows, and the log-odds that the two networks add to."""

    own: Array
    contest: Array
    best_seam: Array
    merits: Array
    dilution: Array

    @property
    def odds(self) -> Array:
        """That each match is right."""
        return self.merits - self.dilution + _network("contest", np.hstack([flat(self.contest), flat(self.own)]))


def merit_features(shapes: Shapes, layout: Arrangement, matches: Matches) -> tuple[Array, Array]:
    """MERIT rows, and the score of each match's best seam."""
    seams, owner, count = matches.seams, matches.owner, len(matches)
    first, sizes = matches.bounds()[:-1], np.bincount(owner, minlength=count)
    order, gaps = np.lexsort((-seams["score"], owner)), usual_gaps(shapes, seams)
    best = order[np.minimum(first[:, None] + np.arange(3), (first + sizes - 1)[:, None])]
    rows, present = np.zeros(count, MERIT), sizes[:, None] > np.arange(3)
    for name, values in {
        "present": np.ones(len(seams)),
        # Clipped, since real material gives scores beyond any that the networks have seen.
        "score": np.clip(seams["score"], -10, 10) / 5,
        "support": np.clip(seams["support"], -10, 10) / 5,
        "length": np.minimum(np.log(np.minimum(seams["a_length"], seams["b_length"]) + 1) - 3, 1),
        "strain": np.log1p(matches.strain / (0.005 + 0.2 * gaps)),
    }.items():
        rows[name] = present * values[best]
    further = np.ones(len(seams), bool)
    further[order[first]] = False
    for name, way in (("further_for", 1), ("further_against", -1)):
        total = np.bincount(owner, further * np.logaddexp(0, way * (seams["support"] + 2)), count)
        rows[name] = np.minimum(np.sqrt(total) / 2, 3)
    members = np.bincount(layout.group, minlength=len(layout.group))
    smaller, larger = np.sort([members[matches.a], members[matches.b]], axis=0)
    rows["smaller_group"], rows["larger_group"] = (
        np.log(np.minimum(smaller, 16)) / 2,
        np.log(np.minimum(larger, 32)) / 2,
    )
    rows["seams"], rows["usual_gap"] = np.log(np.minimum(sizes, 8)), 25 * gaps[first] - 0.5
    return rows, seams["score"][order[first]].astype(float)


def merit(features: Array, best_seam: Array) -> Array:
    """Log-odds on a match's own evidence, among as much rim as usual."""
    return best_seam + _network("merit", flat(features))


def survey(shapes: Shapes, layout: Arrangement, matches: Matches, merits: Array, lots: Lots) -> Field:
    free, fields = layout.free_rim(shapes.start), np.array([lots.lot, lots.circle + 1])

    def summed(along_rims: Array, labels: Array) -> Array:
        return np.bincount(labels, np.add.reduceat(1.0 * along_rims, shapes.start[:-1]))[labels]

    dilution = np.log(np.maximum([summed(free, labels) for labels in fields], _LEAST_RIM) / _USUAL_RIM)
    field = Field(lots, np.empty(0), dilution, np.empty(0))
    demand, odds = np.zeros(len(free)), _odds(merits + field.favour(matches.lead))
    for owners, samples in occupied_in_batches(shapes.start, matches.seams):
        demand += np.bincount(samples, odds[matches.owner[owners // 2]], len(free))
    usual = np.repeat(np.exp(dilution[0]), np.diff(shapes.start))
    wanted = [
        [summed(~free | (demand > usual * np.exp(level)), labels) / summed(free | True, labels) for level in (0, 3)]
        for labels in fields
    ]
    return Field(lots, demand, dilution, np.log(np.array(wanted) + 0.01).transpose(0, 2, 1) + 2)


def contest_features(shapes: Shapes, matches: Matches, merits: Array, field: Field, own: Array) -> tuple[Array, Array]:
    """CONTEST rows, and each match's dilution. `own` is the merit of each match that the field already counts."""
    favour, count = field.favour(matches.lead), 2 * len(matches)
    total, counted, worst = np.zeros(count), np.zeros(count), np.full(count, np.log(1e-3))
    for owners, samples in occupied_in_batches(shapes.start, matches.seams):
        match = matches.owner[owners // 2]
        rivals = np.log(np.maximum(field.demand[samples] * np.exp(-favour)[match] - _odds(own)[match], 0) + 1e-3)
        sides = 2 * match + owners % 2
        total += np.bincount(sides, rivals, count)
        counted += np.bincount(sides, minlength=count)
        np.maximum.at(worst, sides, rivals)
    mean = total / np.maximum(counted, 1)
    pressure = np.hstack([np.sort(mean.reshape(-1, 2)), np.sort(worst.reshape(-1, 2))])
    rows, level, in_circle = np.zeros(len(matches), CONTEST), np.clip(merits, -12, 20), favour > 0
    where = in_circle.astype(int), matches.lead["a"]
    rows["merit"], rows["pressure"], rows["lead"] = level / 5, pressure / 5, np.arcsinh(level[:, None] - pressure) / 2
    rows["dilution"], rows["richness"] = np.minimum(field.dilution[where], 1.5), field.richness[where]
    rows["sorted"] = field.lots.is_sorted | field.lots.in_a_circle(matches.lead)
    return rows, field.dilution[where]


def weigh(
    shapes: Shapes, layout: Arrangement, matches: Matches, lots: Lots, known: tuple[Field, Array] | None = None
) -> tuple[Case, Field]:
    """Against one another; or against a `known` field, with the merit that it counts for each of them already."""
    own, best_seam = merit_features(shapes, layout, matches)
    merits = merit(own, best_seam)
    field, counted = known or (survey(shapes, layout, matches, merits, lots), merits)
    contest, dilution = contest_features(shapes, matches, merits, field, counted)
    return Case(own, contest, best_seam, np.clip(merits, -12, 20), dilution), field


def _odds(log_odds: Array) -> Array:
    return np.exp(np.minimum(log_odds.astype(float), 20))


def _network(name: str, inputs: Array) -> Array:
    return run_correction(name, inputs)[:, 0].astype(float)
