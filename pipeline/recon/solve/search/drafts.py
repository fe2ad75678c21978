"""Drafts of a whole lot: the same score with merges made cheap, solved many times under shaken weights."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from recon.arrays import Array
from recon.match.search import ranked_within
from recon.solve.clingo.choosing import Effort
from recon.solve.clingo.propagator import grown
from recon.solve.fit.arrangement import Arrangement, components, no_ties
from recon.solve.search.neighbourhood import Neighbourhood, carry_out, solve
from recon.solve.search.offers import Survey
from recon.solve.search.settling import settle
from recon.solve.search.sweeps import Search

_HELD = 0.6  # of what still closes a loop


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
    done = Drafted(sure, warnings=tuple(warnings))
    for number, (name, lot, problem) in enumerate(lot_problems(search, sure, survey, lots)):
        search.progress("Drafting lots", number, len(lots))
        if search.deadline.passed():
            break
        samples = _samples(search, problem)
        held = np.array([_holding(problem, sample) for sample in samples])
        merged = [carry_out(sure, [(problem, samples[k])]) for k in _different(search, samples, held)]
        layouts = [settle(search.offers, one, one.group != sure.group) for one in merged]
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


def thorough(problem: Neighbourhood, revisions: int) -> Neighbourhood:
    return replace(problem, effort=problem.effort._replace(revisions=revisions))


def _samples(search: Search, problem: Neighbourhood) -> list[list[int]]:
    """The matches of each draft. The first is the best; a match is in about the share of the rest that it deserves."""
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
    choices = search.workers(solve, [thorough(problem, parameters.revisions), *shaken])
    return [choice.matches if choice else [] for choice in choices]


def _holding(problem: Neighbourhood, chosen: list[int]) -> list[bool]:
    """For each match, whether the `chosen` ones bring its pose about, directly or through other bodies."""
    forest = grown([problem.links[number] for number in chosen], len(problem.bodies))
    return [
        forest.root(link.a) == forest.root(link.b)
        and problem.space.apart(link, forest.pose(link.a).inverse() @ forest.pose(link.b)) < _HELD
        for link in problem.links
    ]


def _different(search: Search, samples: list[list[int]], held: Array) -> list[int]:
    """The first draft, then the most typical of those that differ from all before them."""
    parameters, kept = search.offers.parameters, [0]
    for other in np.argsort(-(held @ held.mean(axis=0)), kind="stable").tolist():
        lacking = (~held[kept][:, samples[other]]).sum(axis=1)
        if len(kept) < parameters.drafts and (lacking >= max(1, parameters.different * len(samples[other]))).all():
            kept.append(other)
    return kept
