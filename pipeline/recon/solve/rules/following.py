"""The user's own rules, which clingo applies to the seams of the whole layout and to the suggestions."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from recon.core.fragment import Fragment
from recon.errors import ContradictionError, ReconError
from recon.running.deadline import Deadline
from recon.solve.clingo.choosing import UnofferedError, UnsatisfiableError, choose, own_rules
from recon.solve.clingo.programs import Program, rehearse
from recon.solve.fit.arrangement import Arrangement
from recon.solve.fit.contacts import pair_keys
from recon.solve.grow import facts
from recon.solve.grow.grower import Grower
from recon.solve.grow.pins import conform, links_of, place_pins
from recon.solve.grow.space import GroupSpace
from recon.solve.places.problem import place_rules
from recon.solve.ranking import Ranking, rank
from recon.solve.rules.checks import check_rules, without_places

_REGROWTHS = 4
_GROUNDING_SECONDS = 60.0
_LEAST_SECONDS = 5.0
_UNDEFINED = "does not occur in any rule head"  # `recon.solve.rules.checks` says it in plainer words


@dataclass(frozen=True, eq=False)
class Rules:
    """Those that speak of places wait until there are places."""

    on_joins: Program | None = None
    on_places: Program | None = None  # all of them
    remarks: Sequence[str] = ()

    @classmethod
    def checked(cls, program: Program | None, fragments: Sequence[Fragment], with_places: bool) -> "Rules":
        if program is None:
            return cls()
        program, remarks = check_rules(program, fragments)
        on_joins = without_places(program)
        if on_joins.text != program.text and not with_places:
            remarks.append(f"{program.path} has rules about places, which were not used: give --reference.")
        return cls(on_joins, program if with_places else None, remarks)

    def for_places(self, about_fragments: str, deadline: Deadline) -> str:
        if not self.on_places:
            return ""
        seconds = max(deadline.remaining() or _GROUNDING_SECONDS, _LEAST_SECONDS)
        rehearse(self.on_places, "\n".join([own_rules(), place_rules(), about_fragments]), seconds)
        return f"{about_fragments}\n{self.on_places.text}"

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """A slip in them may be why nothing satisfies them."""
        try:
            yield
        except ReconError as error:
            error.problem = "\n".join([error.problem, *self.remarks])
            raise


def follow_rules(
    grower: Grower, layout: Arrangement, program: Program, about_fragments: str
) -> tuple[Arrangement, list[str]]:
    """A layout that satisfies the rules, and clingo's warnings about them.

    A join that the rules drop is treated as rejected, and one that they demand as accepted. The gaps are then
    filled again, and the rules asked again, until they have nothing to change.
    """
    shapes, count = grower.bank.shapes, len(layout.group)
    space = GroupSpace(shapes, Arrangement.scattered(count), list(np.arange(count)[:, None]))
    warnings: list[str] = []
    for attempt in range(count + _REGROWTHS):
        ranking = rank(grower, layout)
        text = _facts(grower, ranking)
        if not attempt:
            left = grower.deadline.remaining()
            seconds = _GROUNDING_SECONDS if left is None else max(left, _LEAST_SECONDS)
            warnings = rehearse(program, "\n".join([own_rules(), about_fragments, text]), seconds)
            warnings = [warning for warning in warnings if _UNDEFINED not in warning]
        grower.instances.append(text)
        decisions = sorted(set(grower.constraints.pin_decisions) - {0})
        links = links_of(ranking.seams)
        try:
            choice = choose(
                f"{about_fragments}\n{text}", links, space, Deadline(_GROUNDING_SECONDS), decisions, program.text
            )
        except UnsatisfiableError as error:
            raise _unsatisfiable(program, error.decisions) from None
        except UnofferedError as error:
            raise ReconError(
                f"{program.path} states {error.atom}, but only recon's own candidates can be chosen.",
                'Write constraints instead, such as `:- not joined("tray_001-04","tray_001-09").`',
            ) from None
        if choice is None:
            break
        chosen = np.isin(np.arange(len(links)), choice.matches)
        if np.array_equal(chosen, ranking.joined):
            return layout, warnings
        grower.constraints = grower.constraints.extended(
            ranking.seams[chosen & ~ranking.joined], ranking.seams[~chosen & ranking.joined]
        )
        try:
            pinned = place_pins(shapes, grower.names, grower.constraints)[0]
        except ContradictionError as error:
            raise _unsatisfiable(program, [number for number in error.decisions if number]) from None
        layout = grower.settle(*conform(shapes, layout, pinned, grower.constraints))
        if attempt < _REGROWTHS:
            layout = grower.grow(layout)
    raise ReconError(f"No layout that satisfies {program.path} was found in reasonable time.", "Simplify the rules.")


def _facts(grower: Grower, ranking: Ranking) -> str:
    seams, numbers, constraints = ranking.seams, np.arange(len(ranking.seams)), grower.constraints
    margins = ranking.odds - grower.threshold
    margins = np.where(ranking.joined, np.maximum(margins, 0.1), np.minimum(margins, -0.1))
    # The joins are known to fit together, so only the suggestions need to compete for rim among themselves.
    rivals = seams[~ranking.joined]
    row_of = dict(
        zip(pair_keys(seams["a"], seams["b"])[ranking.joined].tolist(), numbers[ranking.joined].tolist(), strict=True)
    )
    pinned = zip(
        constraints.pin_decisions, pair_keys(constraints.pins["a"], constraints.pins["b"]).tolist(), strict=True
    )
    return "\n".join(
        [
            *facts.match_facts(grower.names, seams["a"], seams["b"], margins),
            *facts.seam_facts(grower.names, seams, numbers),
            *facts.rim_facts("uses", grower.bank.shapes.start, rivals, numbers[~ranking.joined]),
            *(f"decision({d}). demands({d},{row_of[key]})." for d, key in pinned if d and key in row_of),
        ]
    )


def _unsatisfiable(program: Program, decisions: list[int]) -> ReconError:
    if decisions:
        problem = f"The rules in {program.path} contradict decisions {', '.join(map(str, decisions))}."
        return ContradictionError(problem, "Change the rules, or undo one with `recon decide undo`.", tuple(decisions))
    return ReconError(
        f"No layout satisfies the rules in {program.path}.",
        "Check the spelling of the ids. A rule can demand only a join that is among the suggestions.",
    )
