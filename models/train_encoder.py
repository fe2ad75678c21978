"""Training the rim encoder: each rim sample must pick out its mate among all the samples of its wall."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import nn

from models.fitting import fit, half_precision
from models.walls import Wall, true_mates
from recon.arrays import Array
from recon.match.encoder import CODE, DILATIONS, GAP_FLOOR, MIRROR, REACH, SHARPNESS, rim_features, wrapped

WIDTH = 96
QUERIES = 768


@dataclass(frozen=True, eq=False)
class Lesson:
    features: Array  # the wrapped rims, end to end
    samples: Array  # which outputs are real samples rather than margin
    mates: Array
    shares: Array
    wear: Array  # for each sample, what the network should say of its fragment's gap


def lesson(wall: Wall) -> Lesson:
    rims = [wrapped(rim_features(*parts)) for parts in zip(wall.contours, wall.paints, strict=True)]
    starts = np.cumsum([0] + [len(rim) for rim in rims])
    samples = np.concatenate([start + np.arange(len(c)) for start, c in zip(starts, wall.contours, strict=False)])
    features = np.concatenate(rims).astype(np.float16)
    # Few distinct lengths let PyTorch reuse its compiled matrix kernels.
    features = np.pad(features, ((0, (2 * REACH - len(features)) % 512), (0, 0)))
    mates, shares = true_mates(wall)
    wear = np.repeat(np.log((wall.gaps.clip(0) + GAP_FLOOR) / 0.02), list(map(len, wall.contours))).astype(np.float32)
    return Lesson(features, samples, mates.astype(np.int32), shares.astype(np.float16), wear)


class Encoder(nn.Module):
    def __init__(self, features: int) -> None:
        super().__init__()
        self.entry = nn.Linear(features, WIDTH)
        self.layers = nn.ModuleList(nn.Linear(3 * WIDTH, WIDTH) for _ in DILATIONS)
        self.exit = nn.Linear(WIDTH, CODE + 3)

    def forward(self, features: torch.Tensor) -> torch.Tensor:
        state = self.entry(features)
        for layer, step in zip(self.layers, DILATIONS, strict=True):
            active = state.relu()
            state = state[step:-step] + layer(
                torch.cat([active[: -2 * step], active[step:-step], active[2 * step :]], 1)
            )
        return self.exit(state.relu())


def train_encoder(lessons: list[Lesson], steps: int, rng: np.random.Generator) -> None:
    network = Encoder(lessons[0].features.shape[1])
    mirror = torch.from_numpy(MIRROR)

    def loss() -> torch.Tensor:
        wall = lessons[rng.integers(len(lessons))]
        asked = rng.choice(np.flatnonzero(wall.shares[:, 0]), QUERIES - 64)
        anyone = rng.integers(len(wall.samples), size=64)  # the wall's own edge has a commonness too
        rivals = rng.integers(len(wall.samples), size=3072)
        with half_precision():
            output = network(torch.from_numpy(wall.features).float())
        output = output.float()[wall.samples]
        codes = nn.functional.normalize(output[:, :CODE], dim=1)
        queries = np.concatenate([asked, anyone])
        wanted = SHARPNESS * codes[queries] * mirror
        true = (codes[wall.mates[asked].astype(np.int64)] * wanted[: len(asked), None]).sum(2)
        others = (wanted @ codes[rivals].T).exp().mean(1)
        found = (true.exp() * torch.from_numpy(wall.shares[asked]).float()).sum(1)
        matching = torch.log1p(others[: len(asked)] * 1500 / found).mean()
        commonness = (output[queries, CODE] + SHARPNESS / 4 - others.detach().log()).square().mean()
        wear = (output[:, CODE + 1] - torch.from_numpy(wall.wear)).square().mean()
        mated = torch.from_numpy(wall.shares[:, 0] > 0).float()
        edge = nn.functional.binary_cross_entropy_with_logits(output[:, CODE + 2], mated)
        return matching + 0.1 * commonness + 0.3 * wear + edge

    fit("encoder", network, loss, steps, 4e-3)
