"""Drafts of a whole lot: the same score with merges made cheap, solved many times under shaken weights.

The best draft is grown by the search itself, as the threshold is lowered step by step, so that the likelier joins shape
the groups which the less likely ones must fit.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from recon.arrays import Array
from recon.match.search import ranked_within
from recon.running.progress import silent
from recon.solve.clingo.choosing import Effort
from recon.solve.fit.arrangement import Arrangement, components, no_ties
from recon.solve.parameters import Parameters
from recon.solve.search.neighbourhood import Neighbourhood, carry_out, solve
from recon.solve.search.offers import Survey
from recon.solve.search.settling import settle
from recon.solve.search.sweeps import Search

_HELD = 0.2  # spans; a little more than one position, since the poses of a draft are not yet settled


@dataclass(frozen=True, eq=False)
class LotDraft:
    lot: str
    fragments: Array
    layout: Arrangement


@dataclass(frozen=True, eq=False)
class Drafted:
    whole: Arrangement  # with the best draft of each lot
    drafts: tuple[LotDraft, ...] = ()
    offered: Array = field(default_factory=no_ties)  # the ties of every match that the drafts could choose
    shares: Array = field(default_factory=lambda: np.empty(0))  # of the drafts that have each of those
    instances: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def draft_lots(search: Search, sure: Arrangement, survey: Survey) -> Drafted:
    lots, warnings = draftable_lots(search, sure)
    done, best = Drafted(sure, warnings=tuple(warnings)), _best_draft(search, sure, lots)
    for number, (name, lot, problem) in enumerate(lot_problems(search, sure, survey, lots)):
        search.progress("Drafting lots", number, len(lots))
        if search.deadline.passed():
            break
        drafts = [best, *(carry_out(sure, [(problem, sample)]) for sample in _samples(search, problem))]
        held = np.array([draft.holds(problem.matches.lead, _HELD) for draft in drafts])
        others = (drafts[k] for k in _different(search, held)[1:])
        layouts = [sure.patched(best, lot), *(settle(search.offers, one, one.group != sure.group) for one in others)]
        done = replace(
            done,
            whole=done.whole.patched(layouts[0], lot),
            drafts=(
                *done.drafts,
                *(LotDraft(name, np.flatnonzero(lot[: len(search.offers.lots.lot)]), one) for one in layouts),
            ),
            offered=np.append(done.offered, problem.matches.ties),
            shares=np.append(done.shares, held.mean(axis=0)[problem.matches.owner]),
            instances=(*done.instances, problem.facts),
        )
    return done


def draftable_lots(search: Search, layout: Arrangement) -> tuple[dict[str, Array], list[str]]:
    """Masks by name. Lots that share a group or a circle are one; in a lot too large, each circle is drafted alone."""
    lots, largest, count = search.offers.lots, search.offers.parameters.largest_lot, len(layout.group)
    fragments = np.arange(len(lots.lot))
    by_group = {"a": np.arange(count), "b": layout.group}
    by_circle = {"a": fragments, "b": np.where(lots.circle < 0, fragments, lots.circle)}
    by_lot = {"a": fragments, "b": np.unique(lots.lot, return_index=True)[1][lots.lot]}
    wholes, circles = components(count, by_group, by_circle, by_lot), components(count, by_group, by_circle)
    found, warnings = {}, []
    for first in np.unique(wholes[fragments]):
        whole = wholes == first
        name = " and ".join(lots.names[number] for number in np.unique(lots.lot[whole[fragments]])) or "the collection"
        if (size := len(np.unique(layout.group[whole]))) <= largest:
            found[name] = whole
            continue
        warnings.append(
            f"Only sure joins were made in {name}: it has {size} groups and loose fragments, and a draft can take "
            f"{largest}. Sort it into smaller lots, which `recon lots` can suggest, and use --within."
        )
        for circle in np.unique(circles[fragments][whole[fragments] & (lots.circle >= 0)]):
            if len(np.unique(layout.group[circles == circle])) <= largest:
                found[f"what belongs with {search.names[circle]}"] = circles == circle
    return found, warnings


def lot_problems(
    search: Search, sure: Arrangement, survey: Survey, lots: dict[str, Array]
) -> Iterator[tuple[str, Array, Neighbourhood]]:
    """Each lot that has any match, as one neighbourhood with each body's best matches, however weak."""
    parameters, prices = search.offers.parameters, survey.prices
    threshold, odds = -min(parameters.belonging, prices.merge), prices.log_odds(survey.matches)
    for name, lot in lots.items():
        rows = np.flatnonzero(lot[survey.matches.lead["a"]] & lot[survey.matches.lead["b"]])
        rows = rows[np.argsort(-odds[rows], kind="stable")]
        rows = rows[ranked_within(survey.matches.picked(rows).groups(sure), parameters.offers_for_each)]
        if len(rows):
            matches = survey.matches.picked(rows)
            yield name, lot, search.posed(sure, matches, odds[rows] - threshold, prices, threshold, rows < 0, rows < 0)


def thorough(problem: Neighbourhood, parameters: Parameters) -> Neighbourhood:
    effort = Effort(parameters.proving_conflicts, parameters.drafting_conflicts, parameters.revisions)
    return replace(problem, effort=effort)


def _best_draft(search: Search, layout: Arrangement, lots: dict[str, Array]) -> Arrangement:
    if not lots:
        return layout
    parameters, drafted = search.offers.parameters, np.any(list(lots.values()), axis=0)
    for threshold in parameters.easing:
        eased = replace(search, threshold=min(threshold, search.threshold), progress=silent, calls=[])
        layout = layout.patched(eased.improve(layout, drafted, supposing=False), drafted)
    posed = lot_problems(search, layout, search.offers.survey(layout), lots)
    problems = [thorough(problem, parameters) for _, _, problem in posed]
    choices = zip(problems, search.workers(solve, problems), strict=True)
    merged = carry_out(layout, [(problem, choice.matches) for problem, choice in choices if choice])
    return settle(search.offers, merged, merged.group != layout.group)


def _samples(search: Search, problem: Neighbourhood) -> list[list[int]]:
    """The matches of each further draft. A match is in about the share of them that it deserves."""
    parameters, rng = search.offers.parameters, np.random.default_rng(0)
    quick = Effort(0, parameters.improving_conflicts // 3)
    shaken = [
        replace(
            problem,
            margins=problem.margins + parameters.shaking * rng.standard_normal(len(problem.links)),
            effort=quick,
        )
        for _ in range(parameters.draft_samples)
    ]
    return [choice.matches if choice else [] for choice in search.workers(solve, shaken)]


def _different(search: Search, held: Array) -> list[int]:
    """The first draft, then the most typical of those that differ from all before them."""
    parameters, kept = search.offers.parameters, [0]
    for other in np.argsort(-(held @ held.mean(axis=0)), kind="stable").tolist():
        lacking = (~held[kept][:, held[other]]).sum(axis=1)
        if len(kept) < parameters.drafts and (lacking >= max(1, parameters.different * held[other].sum())).all():
            kept.append(other)
    return kept
