"""Training the sieve: which seeds, as they come, would settle into a true seam."""

import numpy as np
import torch
from torch import nn

from models.fitting import fit
from models.truth import RIGHT, WRONG, Known
from models.walls import Wall
from recon.arrays import Array
from recon.match.align import align_seeds
from recon.match.contact import SEAM
from recon.match.rim import pack
from recon.match.score.features import flat
from recon.match.seeds import seeds_of_pairs
from recon.match.sieve import glance

_SEEDS_A_PAIR, _WIDTH, _BATCH = 12, 32, 512
_SHAKING = 0.1  # of each input, so that no one of them is trusted too far on real material


def sieve_examples(wall: Wall, rng: np.random.Generator) -> tuple[Array, Array]:
    """The glances at true seeds, and those at false ones."""
    known = Known.of([wall])
    bank, count = pack(known.rims, wall.gaps * np.exp(rng.normal(0, 0.2))), len(known.rims)
    free = np.ones(bank.shapes.start[-1], bool)
    seeds = np.concatenate([seeds_of_pairs(bank, a, np.arange(a), _SEEDS_A_PAIR, free) for a in range(1, count)])
    seams = np.zeros(len(seeds), SEAM)
    align_seeds(bank.shapes, seeds, seams)
    rows, errors = flat(glance(*bank, seeds)), known.errors(seams)
    return rows[errors < RIGHT], rows[errors > WRONG]


def train_sieve(examples: list[tuple[Array, Array]], steps: int) -> None:
    true, false = (torch.from_numpy(np.vstack(rows)) for rows in zip(*examples, strict=True))
    layers = nn.ModuleDict(
        {"entry": nn.Linear(true.shape[1], _WIDTH), "middle": nn.Linear(_WIDTH, _WIDTH), "exit": nn.Linear(_WIDTH, 1)}
    )

    def log_odds(rows: torch.Tensor, count: int) -> torch.Tensor:
        rows = rows[torch.randint(len(rows), (count,))]
        rows = rows + _SHAKING * torch.randn_like(rows)
        return layers["exit"](layers["middle"](layers["entry"](rows).relu()).relu())

    def loss() -> torch.Tensor:
        softplus = nn.functional.softplus
        return softplus(-log_odds(true, _BATCH)).mean() + softplus(log_odds(false, 4 * _BATCH)).mean()

    fit("sieve", layers, loss, steps, 4e-3)
