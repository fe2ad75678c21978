"""Training the seam scorer."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import nn

from models.fitting import fit, half_precision
from models.seams import Labels, labelled_seams
from models.truth import Known
from models.walls import Wall
from recon.arrays import Array
from recon.match.score.cues import PAIR
from recon.match.score.features import POSITIONS, PROFILE, SUMMARY, columns, flat
from recon.match.score.scorer import read_features

BATCH = 384
_CHANNELS, _WHOLE = PROFILE.itemsize // 4, (SUMMARY.itemsize + PAIR.itemsize) // 4
_PRESENT = int(columns(PROFILE, "present").item())
_HANDED = columns(PROFILE, "skew", "lines_skew")
_ENDS = columns(SUMMARY, "a_leaves", "b_leaves", "kink", "offset", "overhang", "opening")
_PROFILE_COLOURS = columns(PROFILE, "shallow_step", "deep_step", "mark_a", "mark_b")
_SUMMARY_COLOURS = columns(SUMMARY, "stain", "ground_step", "ground")
_BLUR = np.full(_WHOLE, 0.06, np.float32)
_BLUR[columns(SUMMARY, "ground")] = 0.3


@dataclass(frozen=True, eq=False)
class Examples(Labels):
    profiles: Array
    whole: Array  # SUMMARY, then PAIR


def examples(wall: Wall, known: Known, rng: np.random.Generator) -> Examples:
    bank, seams, labels = labelled_seams(wall, known, rng)
    profiles, summaries, pairs = map(flat, read_features(bank, seams))
    return Examples(**vars(labels), profiles=profiles.astype(np.float16), whole=np.hstack([summaries, pairs]))


class Scorer(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.context, self.hint = nn.Linear(_WHOLE, 64), nn.Linear(64, 64)
        self.entry, self.first = nn.Linear(_CHANNELS, 64), nn.Linear(128, 64)
        self.second, self.third = nn.Linear(128, 96), nn.Linear(192, 96)
        self.mix, self.last, self.exit = nn.Linear(256, 128), nn.Linear(128, 64), nn.Linear(64, 2)

    def forward(self, profiles: torch.Tensor, whole: torch.Tensor) -> torch.Tensor:
        count = len(profiles)
        context = self.context(whole).relu()
        state = (self.entry(profiles) + self.hint(context)[:, None]).relu()
        state = self.first((state * profiles[..., _PRESENT, None].to(state.dtype)).reshape(count, -1, 128)).relu()
        state = self.second(state.reshape(count, -1, 128)).relu()
        state = self.third(torch.cat([state[:, :-1], state[:, 1:]], 2)).relu()
        pooled = torch.cat([state.mean(1), state.amax(1), context], 1)
        return self.exit(self.last(self.mix(pooled).relu()).relu())


def _varied(profiles: torch.Tensor, whole: torch.Tensor, rng: np.random.Generator) -> tuple[torch.Tensor, torch.Tensor]:
    """The same seams in a mirror, or in other colours, so that the network cannot learn them by heart."""
    order, channel_sign, whole_sign = np.arange(_WHOLE), np.ones(_CHANNELS, np.float32), np.ones(_WHOLE, np.float32)
    if rng.random() < 0.5:
        used = profiles[..., _PRESENT].float().sum(1, keepdim=True).long()
        rows = (used - 1 - torch.arange(POSITIONS)) % POSITIONS + POSITIONS * torch.arange(len(used))[:, None]
        profiles = profiles.reshape(-1, _CHANNELS).index_select(0, rows.ravel()).reshape(profiles.shape)
        channel_sign[_HANDED] = -1
        order[_ENDS] = _ENDS[:, ::-1]
    for axis in (1, 2):
        if rng.random() < 0.3:
            channel_sign[_PROFILE_COLOURS[:, axis]] *= -1
            whole_sign[_SUMMARY_COLOURS[:, axis]] *= -1
    whole = whole[:, order] * torch.from_numpy(whole_sign) + torch.randn(whole.shape) * torch.from_numpy(_BLUR)
    return profiles.float() * torch.from_numpy(channel_sign), whole


def train_scorer(walls: list[Examples], steps: int, rng: np.random.Generator) -> None:
    data = Examples(
        **{name: torch.from_numpy(np.concatenate([vars(w)[name] for w in walls])) for name in vars(walls[0])}
    )
    network = Scorer()

    def loss() -> torch.Tensor:
        batch = torch.from_numpy(rng.integers(len(data.head), size=BATCH))
        with half_precision():
            odds = network(*_varied(data.profiles[batch], data.whole[batch], rng))
        odds = odds.float().gather(1, data.head[batch, None])[:, 0]
        return nn.functional.binary_cross_entropy_with_logits(odds - data.offset[batch], data.right[batch].float())

    fit("scorer", network, loss, steps, 3e-3)
