"""The log-odds of a match, from all its seams and from the rivals that want the same stretches of rim."""

from dataclasses import dataclass

import numpy as np

from recon.arrays import Array
from recon.match.rim import Shapes, usual_gaps
from recon.match.stretches import occupied
from recon.match.weights import run_correction
from recon.solve.arrangement import Arrangement
from recon.solve.matches import Matches

MERIT_FEATURES, CONTEST_FEATURES = 18, 13
FURTHER_SUPPORT = 13  # the column that sums what the seams beyond the best one add
_USUAL_RIM = 7_000  # free samples in the walls that the seam scorer was trained on


@dataclass(frozen=True, eq=False)
class Field:
    """What a match competes with: the summed odds of all the matches that want each sample."""

    demand: Array
    dilution: float  # log of how much more rim there is to choose from than usual
    richness: Array  # how much of the rim has a convincing mate: little in a box of strays


def merit_features(shapes: Shapes, layout: Arrangement, matches: Matches) -> Array:
    """Column 0 is the best seam's own score."""
    seams, owner, count = matches.seams, matches.owner, len(matches)
    first, sizes = matches.bounds()[:-1], np.bincount(owner, minlength=count)
    order = np.lexsort((-seams["score"], owner))
    length = np.log(np.minimum(seams["a_length"], seams["b_length"]) + 1) - 3
    strain = np.log1p(matches.strain / (0.005 + 0.2 * usual_gaps(shapes, seams)))
    # Clipped, since real material gives scores beyond any that the networks have seen.
    score, support = (np.clip(seams[name], -10, 10) for name in ("score", "support"))
    columns = [seams["score"][order[first]]]
    for rank in range(3):
        row, present = order[np.minimum(first + rank, first + sizes - 1)], sizes > rank
        columns += [present * values[row] for values in (score / 5, support / 5, np.minimum(length, 1), strain)]
    further = np.ones(len(seams), bool)
    further[order[first]] = False
    for values in (np.logaddexp(0, seams["support"] + 2), np.logaddexp(0, -seams["support"] - 2)):
        columns.append(np.minimum(np.sqrt(np.bincount(owner, further * values, count)) / 2, 3))
    members = np.bincount(layout.group, minlength=len(layout.group))
    smaller, larger = np.sort([members[matches.a], members[matches.b]], axis=0)
    columns += [np.log(np.minimum(sizes, 8)), np.log(np.minimum(smaller, 16)) / 2, np.log(np.minimum(larger, 32)) / 2]
    return np.column_stack(columns).astype(np.float32)


def merit(features: Array) -> Array:
    """Log-odds on a match's own evidence, among as much rim as usual."""
    return features[:, 0] + _network("merit", features[:, 1:])


def survey(shapes: Shapes, layout: Arrangement, matches: Matches, merits: Array) -> Field:
    free = layout.free_rim(shapes.start)
    dilution = float(np.log(max(free.sum(), _USUAL_RIM / 4) / _USUAL_RIM))
    owners, samples = occupied(shapes.start, matches.seams)
    demand = np.bincount(samples, _odds(merits)[matches.owner[owners // 2]], len(free))
    wanted = [(~free | (demand > np.exp(dilution + level))).mean() for level in (0, 3)]
    return Field(demand, dilution, np.log(np.array(wanted) + 0.01) + 2)


def contest_features(shapes: Shapes, matches: Matches, merits: Array, field: Field, own: Array) -> Array:
    """Column 0 is the merit, less the dilution. `own` is the merit of each match that the field already counts."""
    owners, samples = occupied(shapes.start, matches.seams)
    match = matches.owner[owners // 2]
    rivals = np.log(np.maximum(field.demand[samples] - _odds(own)[match], 0) + 1e-3)
    sides, count = 2 * match + owners % 2, 2 * len(matches)
    mean = np.bincount(sides, rivals, count) / np.maximum(np.bincount(sides, minlength=count), 1)
    worst = np.full(count, np.log(1e-3))
    np.maximum.at(worst, sides, rivals)
    pressure = np.hstack([np.sort(mean.reshape(-1, 2)), np.sort(worst.reshape(-1, 2))])
    level = np.clip(merits, -12, 20)[:, None]
    whole = np.broadcast_to([np.clip(field.dilution, -2, 1.5), *field.richness], (len(matches), 3))
    return np.hstack([level - field.dilution, level / 5, pressure / 5, np.arcsinh(level - pressure) / 2, whole])


def contest(features: Array, merit_features: Array) -> Array:
    """The log-odds that a match is right."""
    return features[:, 0] + _network("contest", np.hstack([features[:, 1:], merit_features[:, 1:]]))


def _odds(log_odds: Array) -> Array:
    return np.exp(np.minimum(log_odds.astype(float), 20))


def _network(name: str, inputs: Array) -> Array:
    return run_correction(name, inputs.astype(np.float32))[:, 0].astype(float)
