"""Training the seam scorer."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import nn

from models.fitting import fit, half_precision
from models.seams import Labels, labelled_seams
from models.walls import Wall
from recon.arrays import Array
from recon.match.evidence import CHANNELS, LAB_CHANNELS, LAB_SUMMARIES, MIRRORED_CHANNELS, POSITIONS, SUMMARY, gather

BATCH = 384


@dataclass(frozen=True, eq=False)
class Examples(Labels):
    profiles: Array
    summaries: Array


def examples(wall: Wall, rng: np.random.Generator) -> Examples:
    bank, seams, labels = labelled_seams(wall, rng)
    profiles, summaries = gather(*bank, seams)
    return Examples(**vars(labels), profiles=profiles.astype(np.float16), summaries=summaries)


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
