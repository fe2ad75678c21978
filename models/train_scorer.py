"""Training the seam scorer on the matcher's own candidates, whose false ones are the hard negatives.

It has two outputs. One judges a seam that the search proposed. The other judges a seam that arose by itself,
when some other seam put a fragment against a group.
"""

from dataclasses import dataclass

import numpy as np
import torch
from torch import nn

from models.fitting import fit, half_precision
from models.truth import RIGHT, WRONG, Known
from models.walls import Wall
from recon.arrays import Array
from recon.match.align import align_seeds, measure_all, polish, reversed_seams
from recon.match.contact import SEAM
from recon.match.contour import FINE
from recon.match.evidence import CHANNELS, LAB_CHANNELS, LAB_SUMMARIES, MIRRORED_CHANNELS, POSITIONS, SUMMARY, gather
from recon.match.filters import MOST_OVERLAP, sift
from recon.match.rim import Bank, pack
from recon.match.seeds import seeds_of_pairs

BATCH = 384
_LEADS = 250  # stand for the 1,500 or so false candidates that the solver follows in a wall
NEGATIVES = 1000  # kept of each wall's proposals


@dataclass(frozen=True, eq=False)
class Examples:
    profiles: Array
    summaries: Array
    head: Array
    right: Array
    offset: Array  # log of the chance that such a seam was kept, were it false; undoes the sampling


def examples(wall: Wall, rng: np.random.Generator) -> Examples:
    known = Known.of([wall])
    bank = pack(known.rims, wall.gap * np.exp(rng.normal(0, 0.22)) + rng.normal(0, 0.001))  # as if gauged
    count, free = len(known.rims), np.ones(bank.shapes.start[-1], bool)
    per_pair = int(4 + 200 * abs(wall.gap))
    seeds = np.concatenate([seeds_of_pairs(bank, a, np.arange(a + 1, count), per_pair, free) for a in range(count - 1)])
    seeds = seeds[np.argsort(-seeds["score"])]
    chance = np.minimum(1, NEGATIVES / 5 / (1 + np.arange(len(seeds))) + 0.025)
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
    profiles, summaries = gather(*bank, seams)
    offset = np.log(chance[kept] / 2).astype(np.float32)
    return Examples(profiles.astype(np.float16), summaries, head[kept], right[kept], offset)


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
    noise = (0.003 + 0.2 * bank.shapes.gap) * rng.standard_normal((3, len(true)))
    true["turn"], true["shift"] = turn * np.exp(1j * noise[0]), shift + noise[1] + 1j * noise[2]

    seams = np.concatenate([true, false], dtype=SEAM)
    measure_all(bank.shapes, seams)
    seams = seams[(np.minimum(seams["a_length"], seams["b_length"]) >= 3) & (seams["overlap"] < 2 * MOST_OVERLAP)]
    polish(bank.shapes, seams, 0.02)
    return seams[(np.minimum(seams["a_length"], seams["b_length"]) >= 3) & (seams["overlap"] < MOST_OVERLAP)]


class Scorer(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.context, self.hint = nn.Linear(SUMMARY, 64), nn.Linear(64, 64)
        self.entry, self.first = nn.Linear(CHANNELS, 64), nn.Linear(128, 64)
        self.second, self.third = nn.Linear(128, 96), nn.Linear(192, 96)
        self.mix, self.last, self.exit = nn.Linear(256, 128), nn.Linear(128, 64), nn.Linear(64, 2)

    def forward(self, profiles: torch.Tensor, summaries: torch.Tensor) -> torch.Tensor:
        count = len(profiles)
        context = self.context(summaries).relu()
        state = (self.entry(profiles) + self.hint(context)[:, None]).relu()
        state = self.first((state * profiles[..., :1].to(state.dtype)).reshape(count, -1, 128)).relu()
        state = self.second(state.reshape(count, -1, 128)).relu()
        state = self.third(torch.cat([state[:, :-1], state[:, 1:]], 2)).relu()
        pooled = torch.cat([state.mean(1), state.amax(1), context], 1)
        return self.exit(self.last(self.mix(pooled).relu()).relu())


def _varied(
    profiles: torch.Tensor, summaries: torch.Tensor, rng: np.random.Generator
) -> tuple[torch.Tensor, torch.Tensor]:
    """The same seams in a mirror, or in other colours, so that the network cannot learn them by heart."""
    summary = np.arange(SUMMARY)
    channel_sign, summary_sign = np.ones(CHANNELS, np.float32), np.ones(SUMMARY, np.float32)
    if rng.random() < 0.5:
        used = profiles[..., 0].float().sum(1, keepdim=True).long()
        rows = (used - 1 - torch.arange(POSITIONS)) % POSITIONS + POSITIONS * torch.arange(len(used))[:, None]
        profiles = profiles.reshape(-1, CHANNELS).index_select(0, rows.ravel()).reshape(profiles.shape)
        channel_sign[MIRRORED_CHANNELS] = -1
        summary[:12] = np.roll(summary[:12], 6)
    for axis in (1, 2):
        if rng.random() < 0.3:
            channel_sign[LAB_CHANNELS + axis] *= -1
            summary_sign[LAB_SUMMARIES + axis] *= -1
    blur = np.where(np.isin(summary, LAB_SUMMARIES[-1] + np.arange(3)), 0.3, 0.06).astype(np.float32)
    summaries = summaries[:, summary] * torch.from_numpy(summary_sign) + torch.randn(
        summaries.shape
    ) * torch.from_numpy(blur)
    return profiles.float() * torch.from_numpy(channel_sign), summaries


def train_scorer(walls: list[Examples], steps: int, rng: np.random.Generator) -> None:
    data = Examples(
        **{name: torch.from_numpy(np.concatenate([vars(w)[name] for w in walls])) for name in vars(walls[0])}
    )
    network = Scorer()

    def loss() -> torch.Tensor:
        batch = torch.from_numpy(rng.integers(len(data.head), size=BATCH))
        with half_precision():
            odds = network(*_varied(data.profiles[batch], data.summaries[batch], rng))
        odds = odds.float().gather(1, data.head[batch, None])[:, 0]
        return nn.functional.binary_cross_entropy_with_logits(odds - data.offset[batch], data.right[batch].float())

    fit("scorer", network, loss, steps, 3e-3)
