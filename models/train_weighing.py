"""Training the two networks that weigh whole matches, on the rounds of the solver's own simulated runs."""

from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np
import torch
from torch import nn

from models.fitting import fit, save
from models.truth import RIGHT, WRONG, Known
from models.walls import PATCHES_APART, Wall
from recon.arrays import Array
from recon.match.rim import pack
from recon.match.score.features import columns, flat
from recon.match.search import plan, search
from recon.running.workers import open_workers
from recon.solve.fit.arrangement import Arrangement
from recon.solve.fit.matches import Matches
from recon.solve.grow.grower import Grower
from recon.solve.grow.lots import Lots
from recon.solve.grow.weighing import CONTEST, MERIT, Case, merit

_MERITS, _CONTESTS = MERIT.itemsize // 4, CONTEST.itemsize // 4
# How many walls a crate holds, the share of each that survives, and how often such a crate is drawn.
_CRATES = ((1, 1.0), (1, 0.7), (2, 1.0), (2, 0.5), (4, 0.6), (5, 0.25), (20, 0.07), (14, 0.02))
_CRATE_CHANCES = (0.34, 0.16, 0.05, 0.12, 0.03, 0.14, 0.06, 0.1)
_SORTED_CRATES = 0.15  # the share that a user would call one lot all the same


@dataclass(frozen=True, eq=False)
class Scene:
    """Some of the fragments of a few walls, and their candidate seams."""

    known: Known
    gaps: Array
    is_lot: bool
    candidates: Array


def make_crate(walls: list[Wall], seed: int) -> Scene:
    rng = np.random.default_rng(seed)
    first = walls[rng.integers(len(walls))]
    alike = sorted(walls, key=lambda wall: abs(np.log(_wear(wall) / _wear(first))))[1:25]
    count, share = _CRATES[rng.choice(len(_CRATES), p=_CRATE_CHANCES)]
    chosen = [first, *(alike[index] for index in rng.permutation(len(alike))[: count - 1])]
    # What survives of a wall tends to lie together.
    clumping = rng.choice([0.0, 1.0]) if share > 0.1 else 0.0
    keys = [rng.random(len(w.poses)) + clumping * abs(np.array(w.poses)[:, 1] - w.poses[0].shift) for w in chosen]
    kept = np.flatnonzero(np.concatenate([key <= np.quantile(key, share) for key in keys]))
    return _searched(rng, chosen, kept, rng.random() < _SORTED_CRATES)


def make_lot(walls: list[Wall], seed: int) -> Scene:
    """A few fragments that a conservator has put together, mostly with reason."""
    rng = np.random.default_rng([1, seed])
    wall = walls[rng.choice(len(walls), p=(worn := np.array(list(map(_wear, walls)))) / worn.sum())]
    places, kept = np.array(wall.poses)[:, 1], set[int]()
    for _ in range(rng.choice([1, 2, 3], p=[0.75, 0.17, 0.08])):
        distances = abs(places - rng.choice(places))
        nearest = np.argsort(distances)[: rng.integers(3, 16)]
        kept.update(nearest[distances[nearest] < PATCHES_APART / 2].tolist())
    kept.update(rng.integers(len(places), size=rng.poisson(0.4) + 2 * (len(kept) < 2)).tolist())
    return _searched(rng, [wall], np.array(sorted(kept)), rng.random() > _SORTED_CRATES)


def _wear(wall: Wall) -> float:
    return float(abs(wall.gaps).mean() + 0.005)


def _searched(rng: np.random.Generator, walls: list[Wall], kept: Array, is_lot: bool) -> Scene:
    known = Known.of(walls, kept)
    gaps = np.concatenate([wall.gaps for wall in walls])[kept] * np.exp(rng.normal(0, 0.2))  # as if gauged
    bank = pack(known.rims, gaps)
    everything = np.ones(len(known.rims), bool), np.ones(bank.shapes.start[-1], bool)
    tasks = plan(known.rims, bank, *everything, exhaustive=len(kept) < 50, threads=1)
    with open_workers(1) as workers:
        quicker = [replace(task, per_pair=min(task.per_pair, 8 + 1200 // len(kept))) for task in tasks]
        return Scene(known, gaps, is_lot, search(quicker, workers)[0])


@dataclass
class Recorder(Grower):
    """Keeps the features of each match that it weighs, and whether the match was right."""

    known: Known | None = None
    rows: dict[bytes, tuple] = field(default_factory=dict)

    def weighed(self, matches: Matches, case: Case, supposing: Array | None = None) -> Matches:
        assert self.known is not None
        errors = self.known.errors(matches.seams)
        strongest = np.lexsort((-matches.seams["score"], matches.owner))[matches.bounds()[:-1]]
        right = errors[strongest] < RIGHT
        usable = (errors[strongest] > WRONG) | (right & ~matches.any_seam(errors > 0.5))
        if supposing is not None:
            usable &= self.known.errors(supposing) < RIGHT
        # A match that sits through many rounds unchanged counts once.
        keys = np.column_stack(
            [case.best_seam, np.round(np.hstack([case.own["support"], case.contest["pressure"] / 4]), 1)]
        )
        rows = zip(flat(case.own), flat(case.contest), case.best_seam, case.dilution, right, strict=True)
        self.rows.update((key.tobytes(), row) for key, row in compress(zip(keys, rows, strict=True), usable))
        return super().weighed(matches, case, supposing)

    def with_supposed_rings(self, layout: Arrangement) -> None:
        """Left out, since its rounds weigh matches against groups that are only supposed."""


def record(scene: Scene) -> tuple[Array, ...]:
    """For each match that was weighed: its two kinds of features, its best seam, its dilution, and its label."""
    names = list(map(str, range(len(scene.known.rims))))
    lots = Lots.named(["lot" * scene.is_lot] * len(names))
    grower = Recorder(
        pack(scene.known.rims, scene.gaps), names, scene.candidates, 0.3, sorted_into=lots, known=scene.known
    )
    grower.solve(Arrangement.scattered(len(names)), revisions=1)
    return tuple(np.array(column) for column in zip(*grower.rows.values(), strict=True))


class Correction(nn.Module):
    """What to add to some log-odds."""

    def __init__(self, inputs: int) -> None:
        super().__init__()
        self.entry, self.middle, self.exit = nn.Linear(inputs, 48), nn.Linear(48, 32), nn.Linear(32, 1)

    def forward(self, features: torch.Tensor) -> torch.Tensor:
        return self.exit(self.middle(self.entry(features).relu()).relu())[:, 0]


def start_weighing() -> None:
    """Networks that only add up the further seams of a match, for the solver's first recorded runs."""
    own, contest = Correction(_MERITS), Correction(_CONTESTS + _MERITS)
    with torch.no_grad():
        for parameter in (*own.parameters(), *contest.parameters()):
            parameter.zero_()
        own.entry.weight[0, columns(MERIT, "further_for").item()] = 1
        own.middle.weight[0, 0], own.exit.weight[0, 0] = 1, 4
    save("merit", own)
    save("contest", contest)


def train_correction(
    name: str, features: Array, base: Array, right: Array, blur: Array, steps: int, rng: np.random.Generator
) -> None:
    inputs, bases, labels, spread = (torch.from_numpy(one.astype(np.float32)) for one in (features, base, right, blur))
    network = Correction(len(blur))

    def loss() -> torch.Tensor:
        batch = torch.from_numpy(rng.integers(len(labels), size=2048))
        added = network(inputs[batch] + spread * torch.randn(len(batch), len(blur)))
        reluctance = 2e-4 * added.clamp(max=0).square().mean()  # to overrule the seam scorer
        return nn.functional.binary_cross_entropy_with_logits(bases[batch] + added, labels[batch]) + reluctance

    fit(name, network, loss, steps, 3e-3)


def train_weighing(records: list[tuple[Array, ...]], steps: int, rng: np.random.Generator) -> None:
    own, contest, best_seam, dilution, right = map(np.concatenate, zip(*filter(None, records), strict=True))
    blur = np.full(_CONTESTS + _MERITS, 0.08)
    train_correction("merit", own, best_seam - dilution, right, blur[_CONTESTS:], steps, rng)
    merits = np.clip(merit(own.view(MERIT)[:, 0], best_seam), -12, 20)
    for name in ("dilution", "richness"):
        blur[columns(CONTEST, name)] = 0.35  # these describe the whole scene, and would identify it
    train_correction("contest", np.hstack([contest, own]), merits - dilution, right, blur, steps, rng)
