"""From the sampled drafts of each lot to odds, to further sure joins, and to a few drafts that really differ."""

import hashlib
from collections.abc import Iterator, MutableMapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import logit

from recon.arrays import Array
from recon.match.contact import SEAM
from recon.solve.clingo.choosing import UnsatisfiableError
from recon.solve.drafts.problem import Problem, pose_problem
from recon.solve.drafts.sampling import sample_drafts
from recon.solve.fit.arrangement import Arrangement, components
from recon.solve.fit.matches import Matches
from recon.solve.grow import weighing
from recon.solve.grow.grower import Grower
from recon.solve.grow.parts import with_matches

LARGEST_LOT = 40  # groups and loose fragments
_KEPT, _DIFFERENT = 4, 0.25  # drafts of a lot; the share of one's matches that each better one must lack
_FAINTEST_LEAD = -12.0
_OWN, _SHARE, _DOUBT = 0.47, 0.6, -0.19  # log-odds from a match's own and from its share, fitted on simulated lots


@dataclass(frozen=True, eq=False)
class LotDraft:
    lot: str
    fragments: Array
    layout: Arrangement


@dataclass(frozen=True, eq=False)
class Verdicts:
    """What the drafts make of each seam that was offered to them."""

    seams: Array = field(default_factory=lambda: np.empty(0, SEAM))
    odds: Array = field(default_factory=lambda: np.empty(0))
    shares: Array = field(default_factory=lambda: np.empty(0))


@dataclass(frozen=True, eq=False)
class Drafted:
    sure: Arrangement
    whole: Arrangement  # with the best draft of each lot
    drafts: tuple[LotDraft, ...] = ()
    verdicts: Verdicts = field(default_factory=Verdicts)
    instances: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def draft_lots(grower: Grower, layout: Arrangement, rules: str, known: MutableMapping[str, Array]) -> Drafted:
    """`rules` are the user's, with their facts. `known` keeps the samples of each problem for a later run."""
    lots, warnings = draftable_lots(grower, layout)
    done = Drafted(layout, layout, warnings=tuple(warnings))
    for number, (name, lot, problem) in enumerate(lot_problems(grower, layout, lots)):
        grower.progress("Drafting lots", number, len(lots))
        text = problem.facts(problem.weights)
        key = hashlib.sha256(f"{text}{rules}{problem.links}".encode()).hexdigest()
        try:
            samples = known[key] if key in known else sample_drafts(problem, rules, grower.deadline)
        except UnsatisfiableError:
            done = replace(done, warnings=(*done.warnings, f"No draft of {name} satisfies your rules."))
            continue
        if not grower.deadline.cut_short:
            known[key] = samples
        if len(samples):
            done = _with_lot(
                replace(done, instances=(*done.instances, text)), grower, layout, name, lot, problem, samples
            )
    return done


def draftable_lots(grower: Grower, layout: Arrangement) -> tuple[dict[str, Array], list[str]]:
    """Masks by name. Lots that share a group or a circle are one; in a lot too large, each circle is drafted alone."""
    lots, everyone = grower.lots, np.arange(len(layout.group))
    by_group = {"a": everyone, "b": layout.group}
    by_circle = {"a": everyone, "b": np.where(lots.circle < 0, everyone, lots.circle)}
    by_lot = {"a": everyone, "b": np.unique(lots.lot, return_index=True)[1][lots.lot]}
    wholes, circles = (
        components(len(everyone), by_group, by_circle, by_lot),
        components(len(everyone), by_group, by_circle),
    )
    found, warnings = {}, []
    for first in np.unique(wholes):
        whole = wholes == first
        name = " and ".join(lots.names[number] for number in np.unique(lots.lot[whole])) or "the collection"
        if (size := len(np.unique(layout.group[whole]))) <= LARGEST_LOT:
            found[name] = whole
            continue
        warnings.append(
            f"Only sure joins were made in {name}: it has {size} groups and loose fragments, and a draft can take "
            f"{LARGEST_LOT}. Sort it into smaller lots, which `recon lots` can suggest, and use --within."
        )
        for circle in np.unique(circles[whole & (lots.circle >= 0)]):
            if len(np.unique(layout.group[circles == circle])) <= LARGEST_LOT:
                found[f"what belongs with {grower.names[circle]}"] = circles == circle
    return found, warnings


def lot_problems(grower: Grower, layout: Arrangement, lots: dict[str, Array]) -> Iterator[tuple[str, Array, Problem]]:
    if not lots:
        return
    matches = grower.fitted(layout, _FAINTEST_LEAD)
    case = weighing.weigh(grower.bank.shapes, layout, matches, grower.lots)[0]
    matches = grower.weighed(matches, case)
    for name, lot in lots.items():
        if (inside := lot[matches.a] & lot[matches.b]).any():
            yield name, lot, pose_problem(grower, layout, matches.only(inside), case.merits[inside])


def _with_lot(
    done: Drafted, grower: Grower, start: Arrangement, name: str, lot: Array, problem: Problem, samples: Array
) -> Drafted:
    held = problem.held_by(samples)
    shares = held.mean(axis=0)
    matches = replace(problem.matches, odds=_odds(problem.matches, shares, len(samples)))

    def made(layout: Arrangement, chosen: Array) -> Arrangement:
        merged = with_matches(layout, matches, np.flatnonzero(chosen), problem.links, problem.space, problem.members)
        return grower.settle(merged, np.unique(merged.group[matches.a[chosen]]))

    firm = held[0] & (matches.odds >= grower.threshold)
    old = done.verdicts
    return replace(
        done,
        sure=made(done.sure, firm),
        whole=made(done.whole, samples[0] | firm),
        drafts=done.drafts
        + tuple(
            LotDraft(name, np.flatnonzero(lot), made(start, samples[k])) for k in _different(problem, samples, held)
        ),
        verdicts=Verdicts(
            np.concatenate([old.seams, matches.seams], dtype=SEAM),
            np.append(old.odds, matches.odds[matches.owner]),
            np.append(old.shares, shares[matches.owner]),
        ),
    )


def _odds(matches: Matches, shares: Array, samples: int) -> Array:
    return _OWN * matches.odds + _SHARE * share_odds(shares, samples) + _DOUBT


def share_odds(shares: Array, samples: int) -> Array:
    return logit((shares * samples + 0.3) / (samples + 0.6))


def _different(problem: Problem, samples: Array, held: Array) -> list[int]:
    """The first draft, then the best of those that differ from all before them."""
    kept = [0]
    for other in np.argsort(-(samples @ problem.weights), kind="stable").tolist():
        lacking = (samples[other] & ~held[kept]).sum(axis=1)
        if len(kept) < _KEPT and (lacking >= max(1, _DIFFERENT * samples[other].sum())).all():
            kept.append(other)
    return kept
