"""Whether probabilities mean what they say, on new simulated sets; and how many joins a box of strays gives.

python -m benchmarks.calibration
"""

import argparse
import tempfile
from itertools import pairwise
from pathlib import Path

from benchmarks.trials import Trial
from recon.simulate.dataset import Recipe, write_set
from recon.simulate.wear import LEVELS

STYLES = ("plain", "ornamented", "figured")
BANDS = (0.05, 0.2, 0.5, 0.8, 0.9, 1.01)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=7000)
    seed = parser.parse_args().seed
    with tempfile.TemporaryDirectory() as scratch:

        def trial_of(name: str, recipe: Recipe) -> Trial:
            write_set(Path(scratch) / name, recipe)
            return Trial(Path(scratch) / name, Path(scratch) / f"{name}-project")

        for offset, level in enumerate(("light", "eroded", "ruined")):
            trial = trial_of(level, Recipe(120, LEVELS[level], seed + offset, STYLES, missing=0.25, size=200))
            layout = trial.assembled()
            figures = trial.figures(layout)
            print(f"{level}: {len(trial.ids)} fragments, precision {figures['precision']}, recall {figures['recall']}")
            for low, high in pairwise(BANDS):
                rows = [row for row in layout.suggestions if low <= row.probability < high]
                right = sum(trial.judge.is_right(row.a, row.b, row.transform) for row in rows)
                print(f"  given {low:.2f} to {min(high, 1):.2f}: {right} of {len(rows)} right")
            strays = trial_of(
                f"{level}-strays", Recipe(0, LEVELS[level], seed + 10 + offset, STYLES, strays=100, size=200)
            )
            print(f"  {len(strays.ids)} strays: {len(strays.assembled().joins)} joins", flush=True)


if __name__ == "__main__":
    main()
