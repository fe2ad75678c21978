"""Greedy merging, a beam and clingo on the same matches of each lot, under the same score, loops included.

python -m benchmarks.searches [SET ...] [--simulated N]     # a set's lots are its true groups

Every score that is printed is clingo's own cost for that choice, once it is fixed. The truth's is the best that right
matches allow.
"""

import argparse
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np

from benchmarks.buried import FIRST_SEED, buried_trial
from benchmarks.trials import Configuration, Trial
from recon.actions.assemble.candidates import match_at_own_gaps
from recon.actions.assemble.solving import Solving
from recon.core.constraints import Constraints
from recon.match.bank import Shapes
from recon.match.contact import SEAM
from recon.match.stretches import occupied
from recon.solve.clingo import facts
from recon.solve.clingo.propagator import Forest
from recon.solve.fit.arrangement import Arrangement
from recon.solve.parameters import Parameters
from recon.solve.search.drafts import draftable_lots, lot_problems, thorough
from recon.solve.search.neighbourhood import Neighbourhood, carry_out, solve

_BEAM = 30
_NAMES = ("greedy", "beam", "clingo", "truth")


class Scorer:
    """The rules of asp/ once more in Python, for the searches that cannot call clingo at each step."""

    def __init__(self, problem: Neighbourhood, shapes: Shapes, loose: Arrangement) -> None:
        self.problem, self.loose, self.weights = problem, loose, list(map(facts.weight, problem.margins))
        owners, samples = occupied(shapes.start, problem.matches.ties)
        owner, middle = problem.matches.owner[owners // 2], samples % facts.STRETCH == 0
        self.rims = [set(samples[middle & (owner == number)].tolist()) for number in range(len(problem.links))]
        self.conflicts = {frozenset(pair) for pair in problem.conflicts}
        self.slivers = {frozenset(pair): facts.weight(cost) for *pair, cost in problem.slivers}

    def bound(self, chosen: Sequence[int]) -> int:
        """The score, but for the wall rules."""
        closed = {loop[-1] for loop in self.problem.loops if set(loop) <= set(chosen)}
        slivers = sum(self.slivers.get(frozenset(pair), 0) for pair in combinations(chosen, 2))
        return sum(self.weights[k] for k in chosen) + facts.weight(self.problem.price) * len(closed) - slivers

    def score(self, chosen: Sequence[int]) -> float:
        """Minus infinity where the last match cannot hold with the others."""
        *others, last = chosen
        if any(self.rims[last] & self.rims[k] or frozenset((k, last)) in self.conflicts for k in others):
            return -np.inf
        forest = Forest(self.problem.links, self.problem.space)
        if any(forest.add(number) for number in chosen):
            return -np.inf
        return self.bound(chosen) - 10 * self.problem.walls.costs(carry_out(self.loose, [(self.problem, chosen)])).sum()


def beam_search(scorer: Scorer, width: int) -> list[int]:
    """Through the matches from the heaviest down, keeping the best few choices. A width of 1 is greedy."""
    beam: list[tuple[float, list[int]]] = [(0.0, [])]
    for number in np.argsort(scorer.weights, kind="stable")[::-1].tolist():
        least = beam[-1][0] if len(beam) == width else -np.inf
        grown = [[*chosen, number] for _, chosen in beam if scorer.bound([*chosen, number]) > least]
        beam += [(score, chosen) for chosen in grown if (score := scorer.score(chosen)) > least]
        beam = sorted(beam, key=lambda state: -state[0])[:width]
    return sorted(beam[0][1])


def compare(trial: Trial) -> Counter[str]:
    tally, unsolved = Counter[str](), Configuration(parameters=Parameters(sweeps=0), true_lots=True)
    with trial.opened(unsolved) as (run, material):
        material, candidates = match_at_own_gaps(run, material)
        solving, loose = Solving(run, material, Constraints()), Arrangement.scattered(len(trial.ids))
        search = solving.search_anew(solving.solve(candidates.seams))
        problems = list(lot_problems(search, loose, search.offers.survey(loose), draftable_lots(search, loose)[0]))
    pairs = np.zeros(len(trial.true_pairs), SEAM)
    pairs["a"], pairs["b"] = np.array(trial.true_pairs).T
    for _, _, problem in problems:
        scorer, problem = Scorer(problem, material.bank.shapes, loose), thorough(problem, Parameters())
        wrong = " ".join(f":- match({number})." for number in np.flatnonzero(~trial.are_right(problem.matches.lead)))
        own, truth = solve(problem), solve(replace(problem, other_facts=problem.other_facts + wrong))
        assert own and truth
        chosen = beam_search(scorer, 1), beam_search(scorer, _BEAM), own.matches, truth.matches
        scores = {}
        for name, choice in zip(_NAMES, (solve(_only(problem, matches)) for matches in chosen), strict=True):
            assert choice
            layout, scores[name] = carry_out(loose, [(problem, choice.matches)]), -sum(choice.cost)
            together = layout.as_placed(pairs[layout.group[pairs["a"]] == layout.group[pairs["b"]]])
            tally.update({f"{name} score": scores[name], f"{name} right": int(trial.are_right(together).sum())})
        tally.update({"lots": 1, "proved": own.proved, "lower": scores["clingo"] < max(scores.values())})
    tally["true"] = len(pairs)
    return tally


def _only(problem: Neighbourhood, chosen: list[int]) -> Neighbourhood:
    fixed = (f":- {'not ' * (number in chosen)}match({number})." for number in range(len(problem.links)))
    return replace(problem, other_facts=problem.other_facts + " ".join(fixed))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sets", type=Path, nargs="*")
    parser.add_argument("--simulated", type=int, default=6, help="how many sets like Pompeii's")
    parser.add_argument("--keep", type=Path, help="keep sets and projects in this folder, and use those it has")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        kinds: dict[str, Iterator[Trial]] = {
            "simulated": (buried_trial(folder, FIRST_SEED + n) for n in range(options.simulated)),
            **{one.name: (Trial(own, folder / own.name) for own in [one]) for one in options.sets},
        }
        for name, trials in kinds.items():
            tally = Counter[str]()
            for trial in trials:
                tally.update(compare(trial))
            print(f"{name}: {tally['lots']} lots, {tally['true']} true joins")
            for search in _NAMES:
                print(
                    f"  {search:7} score {tally[f'{search} score'] / 10:8.1f}, {tally[f'{search} right']} right joins"
                )
            print(
                f"  clingo proved its optimum in {tally['proved']} lots, and scored lower in {tally['lower']}",
                flush=True,
            )


if __name__ == "__main__":
    main()
