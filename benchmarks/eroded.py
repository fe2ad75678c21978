"""Large eroded collections from recon's own simulator, through the whole of `recon ingest` and `recon assemble`.

python -m benchmarks.eroded [SEED ...] [--painting FILE]
"""

import argparse
import tempfile
from pathlib import Path

from benchmarks.trials import Trial
from recon.simulate.dataset import Recipe, read_picture, write_set
from recon.simulate.fracture import Cracking
from recon.simulate.trays import Setup
from recon.simulate.wear import LEVELS

_STYLES = ("figured", "ornamented", "plain")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("seeds", type=int, nargs="*", default=[201, 202, 203])
    parser.add_argument("--painting", type=Path, help="break this as one wall, in place of three invented ones")
    parser.add_argument("--keep", type=Path, help="keep sets and projects in this folder, and use those it has")
    options = parser.parse_args()
    picture = read_picture(options.painting) if options.painting else None
    with tempfile.TemporaryDirectory() as scratch:
        for seed in options.seeds:
            folder, cracking = (options.keep or Path(scratch)) / str(seed), Cracking(("whole", "cells")[seed % 2])
            styles = _STYLES if picture is None else _STYLES[:1]
            recipe = Recipe(
                1000, LEVELS["eroded"], seed, styles, 0.15, 0, 210, 5, Setup(thickness=0), cracking, picture
            )
            if not (folder / "set").exists():
                write_set(folder / "set", recipe)
            trial = Trial(folder / "set", folder / "project")
            figures = trial.figures(trial.assembled())
            print(seed, *(f"{name} {figures[name]}" for name in ("found", "precision", "recall")), flush=True)


if __name__ == "__main__":
    main()
