"""Many good drafts of one lot. Each is clingo's best under weights that chance has shaken, so a match turns up in
about the share of them that the evidence as a whole gives it."""

from functools import cache

import numpy as np

from recon.arrays import Array
from recon.running.deadline import Deadline
from recon.running.resources import bundled
from recon.solve.clingo.choosing import search
from recon.solve.drafts.problem import Problem
from recon.solve.drafts.wall import WallPropagator

_SAMPLES, _SHAKING = 24, 0.8
_CONFLICTS, _FINAL_CONFLICTS = 150, 1500
_CONSENSUS = 3.0


@cache
def wall_rules() -> str:
    return bundled("asp/draft.lp").read_text(encoding="utf-8")


def sample_drafts(problem: Problem, rules: str, deadline: Deadline) -> Array:
    """(drafts, matches): which matches each has. The first is the one that agrees best with the rest."""
    propagator = WallPropagator(problem.links, problem.space, problem.wall, problem.names)
    rng, drafts = np.random.default_rng(0), []

    def draft(weights: Array, conflicts: int) -> list[Array]:
        strategy = "--opt-strategy=bb", "--heuristic=Domain", f"--solve-limit={conflicts}"
        choice = search([wall_rules(), problem.facts(weights), rules], propagator, [strategy], deadline)
        return [np.isin(np.arange(len(weights)), choice.matches)] if choice else []

    for _ in range(_SAMPLES):
        if not deadline.passed():
            drafts += draft(problem.weights + _SHAKING * rng.gumbel(-0.58, 1, len(problem.weights)), _CONFLICTS)
    if drafts and not deadline.passed():
        agreed = problem.weights + _CONSENSUS * np.mean(drafts, axis=0)
        drafts = draft(agreed, _FINAL_CONFLICTS) + drafts
    return np.array(drafts, bool).reshape(-1, len(problem.weights))
