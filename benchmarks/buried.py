"""Scores and the honesty of probabilities on simulated lots like Pompeii's: `python -m benchmarks.buried [LOTS]`."""

import argparse
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks.trials import Trial
from recon.simulate.dataset import FALLEN, Recipe, write_set
from recon.simulate.trays import Setup
from recon.simulate.wear import LEVELS

FIRST_SEED = 700
_LEAST_CLAIM = 0.2


def recipe(seed: int) -> Recipe:
    walls, flat = ("pompeian",) * 3, Setup(thickness=0)
    return Recipe(32, LEVELS["buried"], seed, walls, strays=3, setup=flat, cracking=FALLEN, group_size=5)


def buried_trial(folder: Path, seed: int) -> Trial:
    """The set is made in `folder`, unless it is there from an earlier run."""
    if not (folder / f"set-{seed}" / "truth.json").exists():
        write_set(folder / f"set-{seed}", recipe(seed))
    return Trial(folder / f"set-{seed}", folder / f"project-{seed}")


def counts(folder: Path, seed: int) -> dict[str, float]:
    trial = buried_trial(folder, seed)
    layout = trial.assembled()
    figures = {name: value or 0 for name, value in trial.figures(layout).items()}
    claims = [one for one in layout.suggestions if one.probability >= _LEAST_CLAIM]
    return {
        "true joins": figures["true_joins"],
        **{name: round(figures[name] * figures["true_joins"]) for name in ("recall", "top5", "top20")},
        "made": figures["made_joins"],
        "made right": round(figures["precision"] * figures["made_joins"]),
        "promised": round(sum(one.probability for one in claims), 1),
        "kept": sum(trial.judge.is_right(one.a, one.b, one.transform) for one in claims),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lots", type=int, nargs="?", default=6)
    parser.add_argument("--keep", type=Path, help="keep the simulated sets in this folder, and use those it has")
    total, options = Counter[str](), parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for seed in range(FIRST_SEED, FIRST_SEED + options.lots):
            lot = counts(options.keep or Path(scratch), seed)
            print(f"seed {seed}: {lot}", flush=True)
            total.update(lot)
    shares = ", ".join(f"{name} {total[name] / total['true joins']:.2f}" for name in ("recall", "top5", "top20"))
    print(f"{total['true joins']} true joins: {shares}; {total['made right']} of {total['made']} joins made are right")
    print(f"kept {total['kept']} of {total['promised']:.1f} promised")


if __name__ == "__main__":
    main()
