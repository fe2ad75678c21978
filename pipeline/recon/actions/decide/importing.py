"""`recon decide import`: all of a table's decisions, or none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from recon.actions.decide.ledger import Ledger
from recon.actions.decide.table import DecisionRow, read_decision_rows
from recon.actions.upkeep.wording import describe, local_time
from recon.arrays import Matrix
from recon.core.fragment import Fragment, by_sighting
from recon.errors import ReconError
from recon.layout import Suggestion
from recon.project.decisions import Decision, Member
from recon.render.positions import read_position

_REMEASURED = 0.3  # how far a seam's length and gap may have changed together, as shares


@dataclass(frozen=True)
class Imported:
    saved: list[Decision]
    repeats: int  # rows that say what is already in force
    warnings: list[str]


def import_table(ledger: Ledger, path: Path, encoding: str | None = None) -> Imported:
    (rows, warnings), sheet = read_decision_rows(path, encoding), _Sheet(ledger, path.stat().st_mtime)
    notes, repeats = {}, 0
    for row in rows:
        try:
            standing, overruled = sheet.take(row)
        except ReconError as error:
            problem = f"{path}, line {row.line}: {error.problem}"
            raise ReconError(problem, f"{error.remedy} Nothing was imported.") from None
        if overruled:
            warnings.append(f"{path}, line {row.line} was left out: {overruled} To change that, use `recon decide`.")
        elif standing:
            repeats += 1
            if standing.number and row.note and row.note != standing.note:
                notes[standing.number] = row.note
    saved = ledger.save([draft for _, draft in sheet.drafts])
    for number, note in notes.items():  # as when a sheet is read again with the right --encoding
        ledger.note(number, note)
    return Imported(saved, repeats, warnings)


class _Sheet:
    def __init__(self, ledger: Ledger, saved: float) -> None:
        self._ledger, self._saved = ledger, saved
        self._known = by_sighting(ledger.fragments.values())
        self._earlier: dict[frozenset[str], list[Decision]] = {}
        self._taken: dict[frozenset[str], list[tuple[int, Decision]]] = {}
        self.drafts: list[tuple[int, Decision]] = []
        for decision in ledger.store.all():
            if decision.applies and decision.kind in ("accept", "reject", "maybe", "never", "exclude"):
                self._earlier.setdefault(frozenset(decision.ids), []).append(decision)

    def take(self, row: DecisionRow) -> tuple[Decision | None, str]:
        """Adds the row's draft; or returns the decision that already says so; or why a later word stands."""
        fragments = [self._ledger.find(name) for name in (row.a, row.b) if name]
        pair = frozenset(fragment.id for fragment in fragments)
        earlier = self._earlier.get(pair, [])
        position = self._position(row, *fragments) if row.b and row.kind != "never" else None
        # A row with no position of its own must not go on to refuse the pair's next suggestion.
        repeated = [one for one in earlier if one.kind == row.kind or (row.kind, one.kind) == ("reject", "never")]
        if position is None and repeated:
            return _fate(repeated, earlier)
        draft = self._draft(row, fragments, position, earlier)
        for line, other in self._taken.get(pair, []):
            if self._ledger.same_question(draft, other):
                if other.kind == draft.kind or {other.kind, draft.kind} == {"reject", "never"}:
                    return other, ""
                raise ReconError(f"Line {line} gives the same position another answer.", "Keep one of the two.")
        self._taken.setdefault(pair, []).append((row.line, draft))
        about = [one for one in earlier if self._ledger.same_question(draft, one)]
        if repeated := [one for one in about if one.kind == draft.kind]:
            return _fate(repeated, about)
        for one in about:
            if one.number in draft.replaces and datetime.fromisoformat(one.time).timestamp() > self._saved:
                return None, _stands(one)
        self.drafts.append((row.line, draft))
        return None, ""

    def _draft(
        self, row: DecisionRow, fragments: Sequence[Fragment], position: Matrix | None, earlier: Sequence[Decision]
    ) -> Decision:
        ledger, a, b = self._ledger, fragments[0], fragments[-1]
        if row.kind == "exclude":
            draft = Decision("exclude", (Member.of(a),), ledger.author, row.note)
        elif position is None and row.measures and row.kind != "never":
            raise ReconError(
                f"The position of {a.id} and {b.id} with this seam and gap is no longer suggested.",
                "Answer in the new joins.csv, or empty the row's seam to mean the pair's best position.",
            )
        elif row.kind == "never" or (row.kind == "reject" and position is None and not ledger.has_pose(a, b, earlier)):
            draft = ledger.draft_never(a, b, row.note, earlier)
        else:
            draft = ledger.draft_answer(row.kind, a, b, row.note, position, earlier)
        return replace(draft, author=row.author or draft.author)

    def _position(self, row: DecisionRow, a: Fragment, b: Fragment) -> Matrix | None:
        if row.position:
            return read_position(row.position, a, b, self._known)
        if not row.measures:
            return None
        seam, gap = row.measures

        def change(one: Suggestion) -> float:
            length = abs(one.seam_length - seam) / (one.seam_length + 1e-9)
            return length + abs(one.gap - gap) / (abs(one.gap) + 0.05 * one.seam_length + 1e-9)

        best = min(self._ledger.suggested(a.id, b.id), key=change, default=None)
        return best.transform if best and change(best) < _REMEASURED else None


def _fate(repeated: Sequence[Decision], about: Sequence[Decision]) -> tuple[Decision | None, str]:
    if standing := [one for one in repeated if one.status == "in force"]:
        return standing[-1], ""
    if later := [one for one in about if one.status == "in force" and one.number > repeated[-1].number]:
        return None, _stands(later[-1])
    return None, f"you have since undone it (decision {repeated[-1].number})."


def _stands(one: Decision) -> str:
    return f"the later decision {one.number} stands ({describe(one)}; {one.author}, {local_time(one)})."
