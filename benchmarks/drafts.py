"""clingo beside greedy merging and a beam search, on the same weighed matches of each lot.

python -m benchmarks.drafts [SET ...] [--simulated N]     # a set's lots are its true groups
"""

import argparse
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from benchmarks.buried import FIRST_SEED, buried_trial
from benchmarks.trials import Trial
from recon.arrays import Array
from recon.match.stretches import occupied
from recon.running.deadline import Deadline
from recon.running.workers import open_workers
from recon.solve.clingo.propagator import Forest
from recon.solve.drafts.drafting import draftable_lots, lot_problems, share_odds
from recon.solve.drafts.problem import Problem
from recon.solve.drafts.sampling import sample_drafts
from recon.solve.grow.lots import Lots
from recon.solve.grow.parts import with_matches

_BEAM = 30


def beam_search(problem: Problem, start: Array, width: int) -> Array:
    """Through the matches from the heaviest down, with the same tests of rim and overlap. A width of 1 is greedy."""
    owners, samples = occupied(start, problem.matches.seams)
    rims = [samples[problem.matches.owner[owners // 2] == number] for number in range(len(problem.links))]
    loops = zip(problem.loops.first.tolist(), problem.loops.second.tolist(), problem.gains.tolist(), strict=True)
    gains = {frozenset(pair): max(gain, 0) * (width > 1) for *pair, gain in loops}

    def fits(chosen: tuple[int, ...]) -> bool:
        forest = Forest(problem.links, problem.space)
        return all(forest.add(number) is None for number in chosen)

    beam: list[tuple[float, tuple[int, ...], frozenset[int]]] = [(0.0, (), frozenset())]
    for number in np.argsort(-problem.weights, kind="stable").tolist():
        for worth, chosen, taken in list(beam):
            worth += problem.weights[number] + sum(gains.get(frozenset((number, other)), 0) for other in chosen)
            promising = len(beam) < width or worth > beam[width - 1][0]
            if promising and taken.isdisjoint(rims[number][::4].tolist()) and fits((*chosen, number)):
                beam.append((worth, (*chosen, number), taken | set(rims[number].tolist())))
        beam = sorted(beam, key=lambda state: -state[0])[:width]
    return np.array(beam[0][1], int)


def sort_by_truth(trial: Trial) -> None:
    """A stray goes into the lot of the fragment before it."""
    labels = ["0"]
    for name in trial.ids:
        group = getattr(trial.judge.twins.get(name), "group", None)
        labels.append(labels[-1] if group is None else str(group))
    trial.lots = Lots.named(labels[1:])


def compare(trial: Trial, rows: list[tuple[float, float, bool]]) -> Counter[str]:
    """Adds to `rows`, for each match, its own log-odds, those of its share of the drafts, and whether it is right."""
    sort_by_truth(trial)
    grower, loose = trial.grower(trial.rims, trial.candidates(trial.rims)[0]), trial.loose()
    layouts, tally = dict.fromkeys(("greedy", "beam", "clingo"), loose), Counter[str]()
    for _, lot, problem in lot_problems(grower, loose, draftable_lots(grower, loose)[0]):
        began = time.perf_counter()
        drafts = sample_drafts(problem, "", Deadline())
        if lot.sum() >= 12:
            print(f"  a lot of {lot.sum()}: {time.perf_counter() - began:.1f} s")
        start, leads = grower.bank.shapes.start, problem.matches.lead
        choices = beam_search(problem, start, 1), beam_search(problem, start, _BEAM), np.flatnonzero(drafts[0])
        for name, chosen in zip(layouts, choices, strict=True):
            layouts[name] = with_matches(
                layouts[name], problem.matches, chosen, problem.links, problem.space, problem.members
            )
        posed = zip(leads[["a", "b"]].tolist(), trial.frames.transforms(leads), strict=True)
        right = [trial.judge.is_right(trial.ids[a], trial.ids[b], transform) for (a, b), transform in posed]
        rows += zip(
            problem.matches.odds, share_odds(problem.held_by(drafts).mean(axis=0), len(drafts)), right, strict=True
        )
    for name, layout in layouts.items():
        figures = trial.figures(trial.layout(grower, layout))
        tally[f"{name} right"] = round((figures["recall"] or 0) * len(trial.true_pairs))
        tally[f"{name} made"] = int(figures["made_joins"] or 0)
    return tally + Counter(true=len(trial.true_pairs))


def fitted(rows: list[tuple[float, float, bool]]) -> str:
    own, share, right = np.array(rows).T
    inputs = np.column_stack([own.clip(-8, 8), share, 1 + 0 * own])
    weights = minimize(lambda w: np.logaddexp(0, (1 - 2 * right) * (inputs @ w)).sum(), np.zeros(3)).x
    sure = {"alone": expit(own) > 0.8, "with shares": expit(inputs @ weights) > 0.8}
    counts = "; ".join(f"{name} {right[mask].sum():.0f} of {mask.sum()}" for name, mask in sure.items())
    return f"log-odds = {weights[0]:.2f} own + {weights[1]:.2f} share + {weights[2]:.2f}. Right at 0.8: {counts}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sets", type=Path, nargs="*")
    parser.add_argument("--simulated", type=int, default=6, help="how many sets like Pompeii's")
    parser.add_argument("--keep", type=Path, help="keep sets and projects in this folder, and use those it has")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, open_workers() as workers:
        folder = options.keep or Path(scratch)
        kinds: dict[str, Iterator[Trial]] = {
            "simulated": (buried_trial(folder, FIRST_SEED + n, workers) for n in range(options.simulated)),
            **{one.name: (Trial(own, folder / own.name, workers) for own in [one]) for one in options.sets},
        }
        for name, trials in kinds.items():
            rows: list[tuple[float, float, bool]] = []
            if tally := sum((compare(trial, rows) for trial in trials), Counter[str]()):
                print(f"{name}: {dict(tally)}\n  {fitted(rows)}", flush=True)


if __name__ == "__main__":
    main()
