"""`recon decide import`: all of a table's decisions, or none."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

from recon.actions.decide.ledger import Ledger
from recon.actions.decide.strangers import StrangerCheck
from recon.actions.decide.table import DecisionRow, read_decision_rows
from recon.actions.upkeep.wording import describe, local_time
from recon.arrays import Matrix
from recon.core.fragment import Fragment, by_sighting
from recon.core.names import Names
from recon.errors import ReconError
from recon.files.table_lines import Remarks
from recon.ingest.read.scans import printable
from recon.layout import Suggestion
from recon.project import Project
from recon.project.decisions import Decision, Member
from recon.project.imports import Change, Import, add_import, read_imports, warn_of_kept
from recon.render.positions import read_position

_REMEASURED = 0.3  # how far a seam's length and gap may have changed together, as shares


def import_table(ledger: Ledger, path: Path, encoding: str | None = None, *, preview: bool = False) -> Import:
    """Raises with all the rows that are wrong. A `preview` changes nothing."""
    rows, wrong, warnings = read_decision_rows(path, encoding)
    project, left_out, repeats = Project.open(ledger.folder), Remarks(path), 0
    with project.transaction() as database:
        undone = [change for one in read_imports(database, "answers") if one.undone for change in one.changes]
    sheet = _Sheet(ledger, path, {one.decision for one in undone if one.column == "decision"})
    notes: dict[int, Change] = {}
    for row in rows:
        if unknown := [name for name in (row.a, row.b) if name and len(sheet.names.meanings(name)) != 1]:
            wrong.add(row.line, partial(sheet.names.why_not_found, unknown[0]))
            continue
        try:
            standing, overruled = sheet.take(row)
        except ReconError as error:
            wrong.add(row.line, str(error))
            continue
        if overruled:
            left_out.add(row.line, overruled)
        elif standing:
            repeats += 1
            if standing.number and row.note and row.note != standing.note:  # as after the wrong --encoding
                notes[standing.number] = sheet.change(standing, "note", standing.note, row.note)
    wrong.refuse()
    warnings += left_out.warnings("these rows were left out, and `recon decide` can still change them")
    warnings += sheet.unplaced.warnings("these pairs were saved as joining, with no position")
    decisions = sheet.drafts if preview else ledger.save(sheet.drafts)
    changes = (*map(sheet.change_of_answer, decisions), *notes.values())
    done = Import("answers", printable(path.name), changes, tuple(warnings), repeats)
    if preview:
        return done
    with project.transaction(writing=True) as database:
        done = add_import(database, done)
    for change in notes.values():
        ledger.note(change.decision, change.after)
    return done


def revert_answers(ledger: Ledger, changes: Sequence[Change]) -> tuple[list[Change], list[str]]:
    """Undoes the decisions of an import, and puts back the notes. Returns what that changed, and warnings."""
    now = {decision.number: decision for decision in ledger.store.all()}
    made = [one for one in changes if one.column == "decision" and now[one.decision].status != "undone"]
    notes = [one for one in changes if one.column == "note" and now[one.decision].note == one.after]
    if made:
        ledger.undo([one.decision for one in made])
    for one in notes:
        ledger.note(one.decision, one.before)
    standing = [one for one in made if now[one.decision].status == "in force"]
    kept = [one.label for one in made if now[one.decision].status == "replaced"]
    kept += [f"the note on {one.label}" for one in changes if one.column == "note" and one not in notes]
    return [one.reversed() for one in (*standing, *notes)], warn_of_kept(kept)


class _Sheet:
    def __init__(self, ledger: Ledger, path: Path, withdrawn: Collection[int]) -> None:
        """`withdrawn` decisions were undone with their whole import, which says nothing against any one of them."""
        self._ledger, self._saved, self.unplaced = ledger, path.stat().st_mtime, Remarks(path)
        self._known = by_sighting(ledger.fragments.values())
        self._strangers = StrangerCheck(ledger)
        self._earlier: dict[frozenset[str], list[Decision]] = {}
        self._taken: dict[frozenset[str], list[tuple[int, Decision]]] = {}
        self.names = Names.of_fragments(ledger.fragments.values())
        self.drafts: list[Decision] = []
        for decision in ledger.store.all():
            is_answer = decision.kind in ("accept", "reject", "maybe", "never", "join", "exclude")
            if decision.applies and is_answer and decision.number not in withdrawn:
                self._earlier.setdefault(frozenset(decision.ids), []).append(decision)

    def change(self, decision: Decision, column: str, before: str, after: str) -> Change:
        label = " and ".join(map(self.names.label, decision.ids))
        return Change(decision.ids[0], label, column, before, after, decision=decision.number)

    def change_of_answer(self, decision: Decision) -> Change:
        earlier = self._earlier.get(frozenset(decision.ids), [])
        replaced = [one.kind for one in earlier if one.number in decision.replaces and one.status == "in force"]
        return self.change(decision, "decision", "; ".join(replaced), decision.kind)

    def take(self, row: DecisionRow) -> tuple[Decision | None, str]:
        """Adds the row's draft; or returns the decision that already says so; or why a later word stands."""
        self._strangers.refuse_stranger(row.position)
        fragments = [self._ledger.find(name) for name in (row.a, row.b) if name]
        pair = frozenset(fragment.id for fragment in fragments)
        earlier = self._earlier.get(pair, [])
        position = self._position(row, *fragments) if row.b and row.kind not in ("never", "join") else None
        # A row with no position of its own must not go on to refuse the pair's next suggestion.
        repeated = [one for one in earlier if one.kind == row.kind or (row.kind, one.kind) == ("reject", "never")]
        if position is None and repeated:
            return self._fate(repeated, earlier)
        draft = self._draft(row, fragments, position, earlier)
        for line, other in self._taken.get(pair, []):
            if self._ledger.same_question(draft, other):
                if other.kind == draft.kind or {other.kind, draft.kind} == {"reject", "never"}:
                    return other, ""
                raise ReconError(f"Line {line} gives the same position another answer.", "Keep one of the two.")
        self._taken.setdefault(pair, []).append((row.line, draft))
        about = [one for one in earlier if self._ledger.same_question(draft, one)]
        if repeated := [one for one in about if one.kind == draft.kind]:
            return self._fate(repeated, about)
        for one in about:
            if one.number in draft.replaces and datetime.fromisoformat(one.time).timestamp() > self._saved:
                return None, self._stands(one)
        if (row.kind, draft.kind) == ("accept", "join"):
            self.unplaced.add(row.line, "the row gives no position, and the best one is doubtful.")
        self.drafts.append(draft)
        return None, ""

    def _draft(
        self, row: DecisionRow, fragments: Sequence[Fragment], position: Matrix | None, earlier: Sequence[Decision]
    ) -> Decision:
        ledger, a, b = self._ledger, fragments[0], fragments[-1]
        if row.kind == "exclude":
            draft = Decision("exclude", (Member.of(a),), ledger.author, row.note)
        elif row.kind == "join":
            draft = ledger.draft_join(a, b, row.note, earlier)
        elif position is None and row.measures and row.kind != "never":
            raise ReconError(
                f"The position of {a.label} and {b.label} with this seam and gap is no longer suggested.",
                "Answer in the new joins.csv, or empty the row's seam to mean the pair's best position.",
            )
        elif row.kind == "never" or (row.kind == "reject" and position is None and not ledger.has_pose(a, b, earlier)):
            draft = ledger.draft_never(a, b, row.note, earlier)
        elif row.kind == "accept" and position is None:
            draft = ledger.draft_best(a, b, row.note, earlier)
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

    def _fate(self, repeated: Sequence[Decision], about: Sequence[Decision]) -> tuple[Decision | None, str]:
        if standing := [one for one in repeated if one.status == "in force"]:
            return standing[-1], ""
        if later := [one for one in about if one.status == "in force" and one.number > repeated[-1].number]:
            return None, self._stands(later[-1])
        return None, f"you have since undone it (decision {repeated[-1].number})."

    def _stands(self, one: Decision) -> str:
        said = describe(one, self.names.label)
        return f"the later decision {one.number} stands ({said}; {one.author}, {local_time(one)})."
