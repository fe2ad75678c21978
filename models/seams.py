"""The matcher's own candidates on a simulated wall, whose false ones are the hard negatives.

A seam is of one of two kinds, which the scorer judges by separate outputs, or heads. Either the search proposed it,
or it arose by itself, when some other seam put a fragment against a group.
"""

from dataclasses import dataclass

import numpy as np

from models.truth import RIGHT, WRONG, Known
from models.walls import Wall
from recon.arrays import Array
from recon.match.align import align_seeds, measure_all, polish, reversed_seams
from recon.match.bank import Bank, usual_gaps
from recon.match.contact import SEAM
from recon.match.contour import FINE
from recon.match.filters import MOST_OVERLAP, sift
from recon.match.painting.proposals import painted_seams
from recon.match.rim import pack
from recon.match.seeds import seeds_of_pairs

_LEADS = 250  # stand for the 1,500 or so false candidates that the solver follows in a wall
NEGATIVES = 1000  # kept of each wall's proposals
_PAINTED = 500  # kept of the false seams that the painting proposes


@dataclass(frozen=True, eq=False)
class Labels:
    head: Array
    right: Array
    offset: Array  # log of the chance that such a seam was kept, were it false; undoes the sampling


def labelled_seams(wall: Wall, known: Known, rng: np.random.Generator) -> tuple[Bank, Array, Labels]:
    bank = pack(known.rims, wall.gaps * np.exp(rng.normal(0, 0.22)) + rng.normal(0, 0.001))  # as if gauged
    count, free = len(known.rims), np.ones(bank.shapes.start[-1], bool)
    per_pair = int(4 + 600 * abs(wall.gaps).mean())
    seeds = np.concatenate([seeds_of_pairs(bank, a, np.arange(a + 1, count), per_pair, free) for a in range(count - 1)])
    seeds = seeds[np.argsort(-seeds["score"])]
    chance = np.minimum(1, NEGATIVES / 4 / (1 + np.arange(len(seeds))) + min(0.025, NEGATIVES / 2 / len(seeds)))
    drawn = rng.random(len(seeds)) < chance
    tried = drawn | _near_truth(known, bank, seeds)
    proposed = np.zeros(tried.sum(), SEAM)
    proposed["score"] = np.where(drawn, chance, 0)[tried]  # carried through the filters
    align_seeds(bank.shapes, seeds[tried], proposed)
    proposed = sift(bank, proposed, by_descriptors=False)[0]
    chance = np.where(
        proposed["score"] > 0,
        proposed["score"],
        np.interp(
            np.arange(len(proposed)), np.flatnonzero(proposed["score"]), proposed["score"][proposed["score"] > 0]
        ),
    )
    painted = sift(bank, painted_seams(bank.shapes, np.column_stack(np.triu_indices(count, 1)), free), False)[0]
    share = _PAINTED / max(_PAINTED, len(painted))
    painted["score"] = rng.random(len(painted)) < share
    proposed, chance = np.concatenate([proposed, painted], dtype=SEAM), np.append(chance, [share] * len(painted))
    implied = _implied(known, bank, proposed, rng)

    seams = np.concatenate([proposed, implied], dtype=SEAM)
    head = np.repeat([0, 1], [len(proposed), len(implied)])
    drawn = np.concatenate([proposed["score"] > 0, np.ones(len(implied), bool)])
    chance = np.concatenate([chance, np.full(len(implied), _LEADS / 1500)])
    errors = known.errors(seams)
    right = errors < RIGHT
    kept = np.concatenate([np.flatnonzero(right)] * 2 + [np.flatnonzero((errors > WRONG) & drawn)])
    turned = rng.random(len(kept)) < 0.5
    turned[: right.sum()], turned[right.sum() : 2 * right.sum()] = False, True
    seams = seams[kept]
    seams[turned] = reversed_seams(seams[turned])
    offset = np.log(chance[kept] / 2).astype(np.float32)
    return bank, seams, Labels(head[kept], right[kept], offset)


def _near_truth(known: Known, bank: Bank, seeds: Array) -> Array:
    """Which seeds bring together two places that truly lie close."""
    start, places = bank.shapes.start, []
    for end, sample in (("a", seeds["i"] + seeds["length"] // 2), ("b", seeds["j"] - seeds["length"] // 2)):
        fragment = seeds[end]
        point = bank.shapes.points[FINE * (start[fragment] + sample % np.diff(start)[fragment])]
        places.append(known.turn[fragment] * point + known.shift[fragment])
    return abs(places[0] - places[1]) < 0.25


def _implied(known: Known, bank: Bank, proposed: Array, rng: np.random.Generator) -> Array:
    """The seams that a proposal makes with the true neighbours of its fragment."""
    leads = proposed[rng.permutation(len(proposed))[:_LEADS]]
    leads = np.concatenate([leads, reversed_seams(leads)], dtype=SEAM)
    leads = leads[known.errors(leads) > WRONG]
    reach = bank.shapes.radius[:, None] + bank.shapes.radius
    near = (abs(known.shift[:, None] - known.shift) < reach) & ~np.eye(len(reach), dtype=bool)
    lead, neighbour = np.nonzero(near[leads["a"]])
    false = leads[lead]
    turn, shift = known.pose(neighbour, false["a"])
    false["a"], false["turn"], false["shift"] = neighbour, turn * false["turn"], turn * false["shift"] + shift
    false = false[(false["a"] != false["b"]) & (abs(false["shift"]) < 0.8 * reach[false["a"], false["b"]])]

    true = np.zeros(np.triu(near).sum(), SEAM)
    true["a"], true["b"] = np.nonzero(np.triu(near))
    turn, shift = known.pose(true["a"], true["b"])
    noise = (0.003 + 0.2 * usual_gaps(bank.shapes, true)) * rng.standard_normal((3, len(true)))
    true["turn"], true["shift"] = turn * np.exp(1j * noise[0]), shift + noise[1] + 1j * noise[2]

    seams = np.concatenate([true, false], dtype=SEAM)
    measure_all(bank.shapes, seams)
    seams = seams[(np.minimum(seams["a_length"], seams["b_length"]) >= 3) & (seams["overlap"] < 2 * MOST_OVERLAP)]
    polish(bank.shapes, seams, 0.02)
    return seams[(np.minimum(seams["a_length"], seams["b_length"]) >= 3) & (seams["overlap"] < MOST_OVERLAP)]
