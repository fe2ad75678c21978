"""Training the pair scorer, on walls with wide gaps, from what the seam scorer makes of their seams."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import nn

from models.fitting import fit
from models.seams import Labels, labelled_seams
from models.walls import make_wall
from recon.arrays import Array
from recon.match.painting.pair_scorer import as_input, read_pairs
from recon.match.scorer import seam_odds

_KINDS = ("buried",) * 7 + ("ruined", "eroded", "eroded")
_BATCH, _BLUR = 2048, 0.06


@dataclass(frozen=True, eq=False)
class PairExamples(Labels):
    odds: Array
    inputs: Array


def pair_examples(seed: int) -> PairExamples:
    wall = make_wall(seed, with_sides=True, kind=_KINDS[seed % len(_KINDS)])
    bank, seams, labels = labelled_seams(wall, np.random.default_rng(seed))
    odds = seam_odds(bank, seams)
    return PairExamples(**vars(labels), odds=odds, inputs=as_input(read_pairs(bank, seams), odds))


class PairScorer(nn.Module):
    def __init__(self, inputs: int) -> None:
        super().__init__()
        self.entry, self.middle, self.exit = nn.Linear(inputs, 48), nn.Linear(48, 32), nn.Linear(32, 2)

    def forward(self, inputs: torch.Tensor) -> torch.Tensor:
        return self.exit(self.middle(self.entry(inputs).relu()).relu())


def train_pairs(walls: list[PairExamples], steps: int, rng: np.random.Generator) -> None:
    data = PairExamples(
        **{name: torch.from_numpy(np.concatenate([vars(wall)[name] for wall in walls])) for name in vars(walls[0])}
    )
    network = PairScorer(data.inputs.shape[1])

    def loss() -> torch.Tensor:
        batch = torch.from_numpy(rng.integers(len(data.head), size=_BATCH))
        inputs = data.inputs[batch]
        odds = data.odds[batch] + network(inputs + _BLUR * torch.randn(inputs.shape) * (inputs != 0))
        odds = odds.gather(1, data.head[batch, None])[:, 0]
        return nn.functional.binary_cross_entropy_with_logits(odds - data.offset[batch], data.right[batch].float())

    fit("pairs", network, loss, steps, 6e-3)
