"""Training the two networks that weigh whole matches, on the rounds of the solver's own simulated runs."""

from dataclasses import dataclass, field

import numpy as np
import torch
from torch import nn

from models.fitting import fit, save
from models.truth import RIGHT, WRONG, Known
from models.walls import Wall
from recon.arrays import Array
from recon.match.gauge import gauge_gap
from recon.match.rim import pack
from recon.match.search import plan, search
from recon.solve.arrangement import Arrangement
from recon.solve.growing import Grower
from recon.solve.matches import Matches
from recon.solve.weighing import CONTEST_FEATURES, FURTHER_SUPPORT, MERIT_FEATURES
from recon.workers import open_workers


@dataclass(frozen=True, eq=False)
class Scene:
    """A crate: some of the fragments of a few walls, and their candidate seams."""

    known: Known
    gap: float
    candidates: Array


def make_scene(walls: list[Wall], seed: int) -> Scene:
    rng = np.random.default_rng(seed)
    first = walls[rng.integers(len(walls))]
    alike = sorted(walls, key=lambda wall: abs(np.log((abs(wall.gap) + 0.005) / (abs(first.gap) + 0.005))))[1:25]
    count, share = [(1, 1.0), (1, 0.7), (2, 1.0), (2, 0.5), (4, 0.9), (5, 0.25), (20, 0.07)][rng.choice(7, p=_MIXES)]
    chosen = [first, *(alike[index] for index in rng.permutation(len(alike))[: count - 1])]
    # What survives of a wall tends to lie together.
    clumping = rng.choice([0.0, 1.0]) if share > 0.1 else 0.0
    keys = [rng.random(len(w.poses)) + clumping * abs(np.array(w.poses)[:, 1] - w.poses[0].shift) for w in chosen]
    known = Known.of(chosen, np.flatnonzero(np.concatenate([key <= np.quantile(key, share) for key in keys])))
    bank = pack(known.rims, usual_gap(known.rims))
    everything = np.ones(len(known.rims), bool), np.ones(bank.shapes.start[-1], bool)
    with open_workers(1) as workers:
        return Scene(
            known, bank.gap, search(plan(known.rims, bank, *everything, exhaustive=False, threads=1), workers)[0]
        )


_MIXES = (0.34, 0.16, 0.1, 0.12, 0.05, 0.15, 0.08)


@dataclass
class Recorder(Grower):
    """Keeps the features of each match that it weighs, and whether the match was right."""

    known: Known | None = None
    rows: dict[bytes, tuple[Array, Array, bool]] = field(default_factory=dict)

    def weighed(self, matches: Matches, features: Array, contest: Array, supposing: Array | None = None) -> Matches:
        assert self.known is not None
        errors = self.known.errors(matches.seams)
        strongest = np.lexsort((-matches.seams["score"], matches.owner))[matches.bounds()[:-1]]
        right = errors[strongest] < RIGHT
        usable = (errors[strongest] > WRONG) | (right & ~matches.any_seam(errors > 0.5))
        if supposing is not None:
            usable &= self.known.errors(supposing) < RIGHT
        for row in np.flatnonzero(usable):
            # A match that sits through many rounds unchanged counts once.
            key = (
                np.round(np.append(features[row, :6], contest[row, 2:4] / 2), 1).tobytes() + features[row, :1].tobytes()
            )
            self.rows[key] = features[row], contest[row], right[row]
        return super().weighed(matches, features, contest, supposing)


def record(scene: Scene) -> tuple[Array, ...]:
    """Features for the two networks, and the labels."""
    count = len(scene.known.rims)
    grower = Recorder(
        pack(scene.known.rims, scene.gap), [str(n) for n in range(count)], scene.candidates, 0.3, known=scene.known
    )
    grower.solve(Arrangement.scattered(count), revisions=1)
    return tuple(np.array(column) for column in zip(*grower.rows.values(), strict=True))


class Correction(nn.Module):
    """Adds to the log-odds in column 0, from the other columns."""

    def __init__(self, inputs: int) -> None:
        super().__init__()
        self.entry, self.middle, self.exit = nn.Linear(inputs - 1, 48), nn.Linear(48, 32), nn.Linear(32, 1)

    def forward(self, features: torch.Tensor) -> torch.Tensor:
        return features[:, 0] + self.exit(self.middle(self.entry(features[:, 1:]).relu()).relu())[:, 0]


def start_weighing() -> None:
    """Networks that only add up the further seams of a match, for the solver's first recorded runs."""
    merit, contest = Correction(MERIT_FEATURES), Correction(CONTEST_FEATURES + MERIT_FEATURES - 1)
    with torch.no_grad():
        for parameter in (*merit.parameters(), *contest.parameters()):
            parameter.zero_()
        merit.entry.weight[0, FURTHER_SUPPORT - 1], merit.middle.weight[0, 0], merit.exit.weight[0, 0] = 1, 1, 4
    save("merit", merit)
    save("contest", contest)


def train_correction(
    name: str, features: Array, right: Array, steps: int, rng: np.random.Generator, offset: Array
) -> None:
    inputs, labels, offsets = (torch.from_numpy(values.astype(np.float32)) for values in (features, right, offset))
    network, blur = Correction(features.shape[1]), torch.full([features.shape[1]], 0.08)
    if name == "contest":
        blur[CONTEST_FEATURES - 3 : CONTEST_FEATURES] = 0.35  # these describe the whole scene, and would identify it

    def loss() -> torch.Tensor:
        batch = torch.from_numpy(rng.integers(len(labels), size=2048))
        odds = network(inputs[batch] + blur * torch.randn(len(batch), len(blur)))
        error = nn.functional.binary_cross_entropy_with_logits(odds + offsets[batch], labels[batch])
        return (
            error + 2e-4 * (odds - inputs[batch, 0]).clamp(max=0).square().mean()
        )  # overrule the seam scorer reluctantly

    fit(name, network, loss, steps, 4e-3)


def train_weighing(records: list[tuple[Array, ...]], steps: int, rng: np.random.Generator) -> None:
    own, contest, right = (np.concatenate(column) for column in zip(*filter(None, records), strict=True))
    train_correction("merit", own, right, steps, rng, offset=contest[:, 0] - 5 * contest[:, 1])
    train_correction("contest", np.hstack([contest, own[:, 1:]]), right, steps, rng, offset=np.zeros(len(right)))
