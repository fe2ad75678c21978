"""What each kind of evidence and each part of the search adds, by leaving it out.

python -m benchmarks.evidence [SET ...]     # by default, two simulated sets
"""

import argparse
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.trials import Configuration, Trial
from recon.ingest.describe.ornament import read_ornament
from recon.ingest.describe.sides import describe_sides
from recon.match.encoder import encode
from recon.match.painting.motifs import Motifs
from recon.match.rim import Rim, read_rim
from recon.match.score.cues import TRAITS
from recon.simulate.dataset import Recipe, write_set
from recon.simulate.wear import LEVELS
from recon.solve.parameters import Parameters

RECIPES = {
    "eroded": Recipe(80, LEVELS["eroded"], 901, ("plain", "ornamented"), missing=0.15),
    "ruined": Recipe(80, LEVELS["ruined"], 902, ("ornamented", "ornamented"), missing=0.15),
}


def unpainted(trial: Trial, number: int, _: Rim) -> Rim:
    fragment = trial.frames.fragments[number]
    cutout, outline = trial.project.cutout(fragment), fragment.cutout_outline
    cutout[..., :3] = 180
    described = describe_sides(cutout, outline), read_ornament(cutout, outline)
    return read_rim(cutout, outline, *described, trial.frames.px_per_span(fragment))


def dulled(trial: Trial, number: int, rim: Rim, keep_lines: bool) -> Rim:
    paint = replace(rim.paint, headings=rim.paint.headings * np.array([0, 0, keep_lines, keep_lines], np.float32))
    if not keep_lines:
        paint = replace(paint, lines=0 * paint.lines, slopes=0 * paint.slopes)
    return replace(unornamented(trial, number, rim), paint=paint, encoding=encode(rim.contour, paint))


def unornamented(_: Trial, __: int, rim: Rim, kept: tuple[str, ...] = ()) -> Rim:
    """With no long edges, and only the `kept` traits of the whole face."""
    traits = np.zeros((), TRAITS)
    for name in kept:
        traits[name] = rim.motifs.traits[name]
    return replace(rim, motifs=Motifs(rim.motifs.exits[:0], traits))


_REGIONS = ("inks", "ink_shares", "roughness")
CONFIGURATIONS = (
    Configuration("shape alone", rim=unpainted),
    Configuration("+ colour", rim=partial(dulled, keep_lines=False)),
    Configuration("+ direction of painted lines", rim=partial(dulled, keep_lines=True)),
    Configuration("+ brush marks", rim=unornamented),
    Configuration("+ regions", rim=partial(unornamented, kept=_REGIONS)),
    Configuration("+ ruled directions", rim=partial(unornamented, kept=(*_REGIONS, "axis", "ruled"))),
    Configuration("+ long edges: the default"),
    Configuration("without supposing", Parameters(supposed=())),
    Configuration("without searching corners", Parameters(corner_poses=0)),
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sets", type=Path, nargs="*")
    sets = parser.parse_args().sets
    with tempfile.TemporaryDirectory() as scratch:
        for name, recipe in ({} if sets else RECIPES).items():
            sets.append(Path(scratch) / name)
            write_set(sets[-1], recipe)
        for number, folder in enumerate(sets):
            trial = Trial(folder, Path(scratch) / f"project-{number}")
            print(f"\n{folder.name}: {len(trial.ids)} fragments, {len(trial.true_pairs)} true joins")
            for configuration in CONFIGURATIONS:
                figures = trial.figures(trial.assembled(configuration))
                print(
                    f"{configuration.name:32}",
                    *(f"{key} {figures[key]}" for key in ("precision", "recall", "top5", "top20")),
                    flush=True,
                )


if __name__ == "__main__":
    main()
