"""The user's own rules. Every call to clingo leans towards them, and one call on the whole layout enforces them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from recon.arrays import Array
from recon.core.fragment import Fragment
from recon.errors import ContradictionError, ReconError
from recon.solve.clingo import facts
from recon.solve.clingo.choosing import UnofferedError, UnsatisfiableError, choose, own_rules
from recon.solve.clingo.programs import Program, rehearse
from recon.solve.clingo.propagator import GeometryPropagator
from recon.solve.fit.arrangement import Arrangement, is_place, pair_keys
from recon.solve.fit.matches import Matches
from recon.solve.given.pins import conform, place_pins
from recon.solve.ranking import Ranking, rank
from recon.solve.rules.checks import check_rules, softened, without_places
from recon.solve.search.neighbourhood import place_facts
from recon.solve.search.settling import settle
from recon.solve.search.space import GroupSpace
from recon.solve.search.sweeps import Search

_REGROWTHS = 4
_GROUNDING_SECONDS, _LEAST_SECONDS = 60.0, 5.0  # after which a rule is taken to run away
_UNDEFINED = "does not occur in any rule head"  # `recon.solve.rules.checks` says it in plainer words


@dataclass(frozen=True, eq=False)
class Rules:
    program: Program
    remarks: Sequence[str]
    about: Sequence[str]  # the facts of each fragment

    @classmethod
    def checked(
        cls, program: Program, fragments: Sequence[Fragment], about: Sequence[str], with_places: bool
    ) -> "Rules":
        program, remarks = check_rules(program, fragments)
        if not with_places and (on_joins := without_places(program)).text != program.text:
            remarks.append(f"{program.path} has rules about places, which were not used: give --reference.")
            program = on_joins
        return cls(program, remarks, about)

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """A slip in them may be why nothing satisfies them."""
        try:
            yield
        except ReconError as error:
            error.problem = "\n".join([error.problem, *self.remarks])
            raise

    def introduce(self, search: Search, layout: Arrangement) -> list[str]:
        """Ground them once where that can be stopped, then put them into every call. Returns clingo's warnings."""
        left, soft = search.deadline.remaining(), softened(self.program)
        text = _facts(search, rank(search.offers, layout, search.offers.survey(layout)))
        seconds = _GROUNDING_SECONDS if left is None else max(left, _LEAST_SECONDS)
        warnings = rehearse(self.program, "\n".join([own_rules(), *self.about, text]), seconds)

        def among(nodes: Array) -> str:
            return "\n".join([*(self.about[one] for one in nodes[nodes < len(self.about)].tolist()), soft])

        search.rules = among
        return [warning for warning in warnings if _UNDEFINED not in warning]

    def enforce(self, search: Search, layout: Arrangement) -> Arrangement:
        """A tie that the rules drop is treated as rejected, and one that they demand as accepted.

        The search then fills the gaps, and the rules are asked again, until they have nothing to change.
        """
        offers, shapes = search.offers, search.offers.bank.shapes
        for attempt in range(len(layout.group) + _REGROWTHS):
            ranking = rank(offers, layout, offers.survey(layout))
            if (chosen := self._choice(search, ranking)) is None:
                break
            if np.array_equal(chosen, ranking.joined):
                return layout
            demanded, dropped = ranking.ties[chosen & ~ranking.joined], ranking.ties[~chosen & ranking.joined]
            offers.constraints = offers.constraints.extended(demanded, dropped)
            try:
                pinned = place_pins(shapes, search.names, offers.constraints)
            except ContradictionError as error:
                raise _unsatisfiable(self.program, [number for number in error.decisions if number]) from None
            layout, moved = conform(shapes, layout, pinned)
            layout = settle(offers, layout, moved)
            if attempt < _REGROWTHS:
                layout = search.improve(layout, moved)
        problem = f"No layout that satisfies {self.program.path} was found in reasonable time."
        raise ReconError(problem, "Simplify the rules.")

    def _choice(self, search: Search, ranking: Ranking) -> Array | None:
        """A mask of the ties that clingo chooses, with every node a body of its own."""
        loose, text = Arrangement.scattered(len(search.names)), _facts(search, ranking)
        space = GroupSpace(search.offers.bank.shapes, loose, loose.group, np.zeros(len(loose.group), complex))
        propagator = GeometryPropagator(space.offer(loose, ranking.ties), space)
        decisions = sorted(set(search.offers.constraints.pin_decisions) - {0})
        search.calls.append(text)
        try:
            choice = choose("\n".join([*self.about, text]), propagator, decisions=decisions, rules=self.program.text)
        except UnsatisfiableError as error:
            raise _unsatisfiable(self.program, error.decisions) from None
        except UnofferedError as error:
            raise ReconError(
                f"{self.program.path} states {error.atom}, but only recon's own candidates can be chosen.",
                'Write constraints instead, such as `:- not joined("tray_001-04","tray_001-09").`',
            ) from None
        return np.isin(np.arange(len(ranking.ties)), choice.matches) if choice else None


def _facts(search: Search, ranking: Ranking) -> str:
    ties, numbers, offers = ranking.ties, np.arange(len(ranking.ties)), search.offers
    margins, seams = ranking.odds - search.threshold, ~is_place(ranking.ties)
    margins = np.where(ranking.joined, np.maximum(margins, 0.1), np.minimum(margins, -0.1))
    rivals = seams & ~ranking.joined  # the joins are known to fit together
    row_of = dict(zip(pair_keys(ties)[ranking.joined].tolist(), numbers[ranking.joined].tolist(), strict=True))
    pinned = zip(offers.constraints.pin_decisions, pair_keys(offers.constraints.pins).tolist(), strict=True)
    return "\n".join(
        [
            *facts.match_facts(search.names, ties["a"], ties["b"], margins),
            *facts.seam_facts(search.names, ties[seams], numbers[seams]),
            *facts.rim_facts(offers.bank.shapes.start, ties[rivals], numbers[rivals]),
            *place_facts(offers, search.names, Arrangement.scattered(len(search.names)), Matches.each_alone(ties)),
            *(f"decision({d}). demands({d},{row_of[key]})." for d, key in pinned if d and key in row_of),
        ]
    )


def _unsatisfiable(program: Program, decisions: list[int]) -> ReconError:
    if decisions:
        problem = f"The rules in {program.path} contradict decisions {', '.join(map(str, decisions))}."
        return ContradictionError(problem, "Change the rules, or undo one with `recon decide undo`.", tuple(decisions))
    return ReconError(
        f"No layout satisfies the rules in {program.path}.",
        "Check the spelling of the ids. A rule can demand only a join or a place that is among the suggestions.",
    )
