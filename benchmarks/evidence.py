"""What each kind of evidence and each part of the search adds, by leaving it out; and clingo against greedy merging.

python -m benchmarks.evidence [SET ...]     # by default, two simulated sets
"""

import argparse
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.trials import Trial
from recon.arrays import Array, Image
from recon.core.fragment import Fragment
from recon.layout import Layout
from recon.match.encoder import encode
from recon.match.painting.motifs import Motifs
from recon.match.rim import Rim
from recon.match.score.cues import TRAITS
from recon.match.stretches import occupied
from recon.running.workers import open_workers
from recon.simulate.dataset import Recipe, write_set
from recon.simulate.wear import LEVELS
from recon.solve.clingo.choosing import Choice
from recon.solve.clingo.propagator import Forest
from recon.solve.fit.arrangement import Arrangement
from recon.solve.fit.matches import Matches
from recon.solve.grow.grower import Grower
from recon.solve.grow.loops import Loops
from recon.solve.grow.parts import Part
from recon.solve.grow.weighing import Case

RECIPES = {
    "eroded": Recipe(80, LEVELS["eroded"], 901, ("plain", "ornamented"), missing=0.15),
    "ruined": Recipe(80, LEVELS["ruined"], 902, ("ornamented", "ornamented"), missing=0.15),
}


class Loopless(Grower):
    def offers(self, layout: Arrangement, with_loops: bool = True) -> tuple[Matches, Loops]:
        return super().offers(layout, with_loops=False)

    def close_rings(self, layout: Arrangement) -> Arrangement:
        return layout


class Greedy(Loopless):
    """The same rounds and the same tests, but the strongest match that still fits is simply taken."""

    def decide(self, part: Part) -> Choice:
        forest, chosen = Forest(part.links, part.space), []
        taken: set[int] = set()
        for number in np.argsort(-part.margins, kind="stable").tolist():
            rim = set(occupied(self.bank.shapes.start, part.seams[part.owner == number])[1][::4].tolist())
            if part.margins[number] > 0 and not rim & taken and forest.add(number) is None:
                chosen.append(number)
                taken |= set(occupied(self.bank.shapes.start, part.seams[part.owner == number])[1].tolist())
        return Choice(chosen, [], [])


class Pairwise(Greedy):
    """Greedy merging on each candidate seam's own score: a match gains nothing from its other seams."""

    def weighed(self, matches: Matches, case: Case, supposing: Array | None = None) -> Matches:
        return replace(matches, odds=matches.lead["score"].astype(float))


def dulled(rim: Rim, keep_lines: bool) -> Rim:
    paint = replace(rim.paint, headings=rim.paint.headings * np.array([0, 0, keep_lines, keep_lines], np.float32))
    if not keep_lines:
        paint = replace(paint, lines=0 * paint.lines, slopes=0 * paint.slopes)
    return replace(unornamented(rim), paint=paint, encoding=encode(rim.contour, paint))


def unornamented(rim: Rim, kept: tuple[str, ...] = ()) -> Rim:
    """With no long edges, and only the `kept` traits of the whole face."""
    traits = np.zeros((), TRAITS)
    for name in kept:
        traits[name] = rim.motifs.traits[name]
    return replace(rim, motifs=Motifs(rim.motifs.exits[:0], traits))


def variants(trial: Trial) -> Iterator[tuple[str, Layout]]:
    def solved(rims: list[Rim], candidates: Array, kind: type[Grower] = Grower, thorough: bool = True) -> Layout:
        grower = trial.grower(rims, candidates, kind)
        return trial.layout(grower, grower.solve(trial.loose()) if thorough else grower.grow(trial.loose()))

    def grey(fragment: Fragment) -> Image:
        cutout = trial.project.cutout(fragment)
        cutout[..., :3] = 180
        return cutout

    rims = trial.read_rims(grey)
    yield "shape alone", solved(rims, trial.candidates(rims, by_descriptors=False)[0])
    for name, keep_lines in (("+ colour", False), ("+ direction of painted lines", True)):
        rims = [dulled(rim, keep_lines) for rim in trial.rims]
        yield name, solved(rims, trial.candidates(rims)[0])
    regions = ("inks", "ink_shares", "roughness")
    for name, kept in (
        ("+ brush marks", ()),
        ("+ regions", regions),
        ("+ ruled directions", (*regions, "axis", "ruled")),
    ):
        rims = [unornamented(rim, kept) for rim in trial.rims]
        yield name, solved(rims, trial.candidates(rims)[0])
    clock = [time.perf_counter()]
    unfiltered = trial.candidates(trial.rims, by_descriptors=False)[0]
    clock.append(time.perf_counter())
    candidates, tally = trial.candidates(trial.rims)
    ratio = (time.perf_counter() - clock[1]) / (clock[1] - clock[0])
    print(f"colour and texture filter: {dict(tally)}; matching takes {ratio:.2f} of the time without it")
    yield "+ long edges: the default", solved(trial.rims, candidates)
    yield "without the colour and texture filter", solved(trial.rims, unfiltered)
    yield "without rematching and revision", solved(trial.rims, candidates, thorough=False)
    yield "without loops of weak seams", solved(trial.rims, candidates, Loopless)
    yield "greedy, on the same weighed matches", solved(trial.rims, candidates, Greedy, thorough=False)
    yield "greedy, on the same candidate seams", solved(trial.rims, candidates, Pairwise, thorough=False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sets", type=Path, nargs="*")
    sets = parser.parse_args().sets
    with tempfile.TemporaryDirectory() as scratch, open_workers() as workers:
        for name, recipe in ({} if sets else RECIPES).items():
            sets.append(Path(scratch) / name)
            write_set(sets[-1], recipe)
        for number, folder in enumerate(sets):
            trial = Trial(folder, Path(scratch) / f"project-{number}", workers)
            print(f"\n{folder.name}: {len(trial.ids)} fragments, {len(trial.true_pairs)} true joins")
            for name, layout in variants(trial):
                figures = trial.figures(layout)
                print(
                    f"{name:42}",
                    *(f"{key} {figures[key]}" for key in ("precision", "recall", "top5", "top20")),
                    flush=True,
                )


if __name__ == "__main__":
    main()
