"""An open project as the workbench sees it. It notices when another command has changed the project."""

import itertools
import threading
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from recon.actions.decide.ledger import Conflict, Ledger, conflicting
from recon.actions.decide.second_thoughts import second_thoughts
from recon.actions.upkeep.glued import Offer
from recon.actions.upkeep.notice import Notice
from recon.actions.upkeep.notices import find_notices, why_lapsed
from recon.actions.upkeep.stored_layout import carried_layout, is_current
from recon.arrays import Array, Image, Points
from recon.core.constraints import Constraints, PosedPair
from recon.core.fragment import Fragment
from recon.core.ornament import Ornament
from recon.core.statement import Statement
from recon.errors import ContradictionError, ReconError
from recon.files.watched import Watched
from recon.files.whole import write_whole
from recon.geometry.poses import Pose
from recon.layout import Layout
from recon.polygons.export import instance_text
from recon.project import PhotoRecord, Project, database
from recon.project.cutouts import decode_cutout
from recon.project.decisions import Decision, DecisionStore, constraints_of
from recon.project.history import History
from recon.project.photo_scales import PhotoScale
from recon.project.photos import read_view
from recon.render.layout_file import StoredLayout, read_stored_layout
from recon.review.answered import Answered, Refusals, with_answers
from recon.review.changes import Changes, changes
from recon.review.places import OnWall, answered_places, overlapping_places
from recon.review.queue import Queue, Ranking
from recon.review.shapes import Placed, Shapes
from recon.running.latest import Latest
from recon.running.progress import Progress, silent

if TYPE_CHECKING:
    from recon.actions.assemble.assembler import Assembler
    from recon.actions.searching import Searcher
    from recon.reference.wall import PicturedWall
    from recon.solve.frames import Frames


_VERSIONS_REMEMBERED = 16  # of the fragments, for a page that is a moment behind


@dataclass(frozen=True, eq=False)
class Snapshot:
    shapes: Shapes
    layout: Layout  # empty before the first solve
    decisions: list[Decision]
    constraints: Constraints
    outdated: bool  # fragments or decisions have changed since the layout was made
    lags: bool  # only decisions have
    followed: Collection[int]  # the decisions that the layout was made under

    @cached_property
    def second_thoughts(self) -> dict[Decision, str]:
        newer = [one for one in self.in_force if one.number not in self.followed] if self.outdated else []
        refused = Refusals(self.shapes, self.constraints)
        return second_thoughts(self.layout, self.shapes, self.answered, refused, newer) if newer else {}

    @cached_property
    def answered(self) -> Answered:
        return with_answers(self.layout, self.shapes, self.constraints)

    @cached_property
    def places(self) -> dict[str, OnWall]:
        return answered_places(self.layout, self.shapes, self.constraints)

    @cached_property
    def in_force(self) -> list[Decision]:
        return [one for one in self.decisions if one.status == "in force"]

    @cached_property
    def maybes(self) -> list[PosedPair]:
        return [one.links[0][2] for one in self.in_force if one.kind == "maybe" and one.applies]

    def ranking(self, among: Collection[str] | None = None) -> Ranking:
        """With `among`, of the questions about one of those fragments."""
        key = None if among is None else frozenset(among)
        if key not in self._rankings:
            self._rankings[key] = Ranking(self.layout, self.shapes, self.constraints, self.answered, self.maybes, key)
        return self._rankings[key]

    def queue(self, count: int = 30, among: Collection[str] | None = None) -> Queue:
        return self.ranking(among).first(count)

    @cached_property
    def _rankings(self) -> dict[frozenset[str] | None, Ranking]:
        return {}


@dataclass(frozen=True, eq=False)
class Identities:
    notices: list[Notice]
    questions: list[Statement]
    glued: list[Offer]
    said: list[Statement]  # by the user
    lapses: dict[int, str]  # for each decision, why some of it does not apply


class _Material(NamedTuple):
    shapes: Shapes
    decisions: DecisionStore  # read for those fragments
    scales: dict[str, PhotoScale]  # those in use, by each photo's key


class Workbench:
    def __init__(self, folder: Path, author: str | None = None) -> None:
        self.project = Project.open(folder)
        self.author = author
        self.history = History(folder)
        self.stored_decisions = DecisionStore(folder)  # as they were made, which needs no reading of the fragments
        self.changing = threading.RLock()  # held from looking at the decisions or the table to changing them
        stored, layout = folder / database.FILE_NAME, self.project.results / "layout.json"
        self._material = Watched(self._read_material, stored)
        self._photos = Watched(self.project.photos, stored)
        self._stored = Watched(self._read_stored, layout)
        self._layout = Watched(self._carry_layout, stored, layout)
        self._snapshot = Latest[Snapshot]()
        self._identities = Latest[Identities]()
        self._has_glued = False
        self._last_shapes = Shapes([])
        self._checked = Latest[Conflict | None]()
        self._refused: Conflict | None = None  # by the last solve
        self._frames: dict[str, dict[str, object]] = {}  # by version of the fragments
        self._assembler: Assembler | None = None
        self._solver_lock = threading.Lock()

    @property
    def shapes(self) -> Shapes:
        return self._material.value().shapes

    @property
    def photos(self) -> list[PhotoRecord]:
        return self._photos.value()

    @property
    def scales(self) -> dict[str, PhotoScale]:
        return self._material.value().scales

    def snapshot(self) -> Snapshot:
        (shapes, store, _), stored, layout = self._material.value(), self._stored.value(), self._layout.value()
        decisions = store.all()

        def take() -> Snapshot:
            outdated = not (stored and is_current(stored, list(shapes.fragments.values()), decisions))
            digests = {name: fragment.digest for name, fragment in shapes.fragments.items()}
            lags = outdated and stored is not None and stored.digests == digests
            followed = set((stored and stored.decisions) or ())
            return Snapshot(shapes, layout, decisions, constraints_of(decisions), outdated, lags, followed)

        return self._snapshot.value((shapes, stored, layout, decisions), take)

    @property
    def identities(self) -> Identities:
        """They are slow to read, and most answers change none of them."""
        now = self.snapshot()
        lapsed = [one for one in now.decisions if len(one.present) < len(one.members)]
        # Where photos show glued pieces, accepted joins settle the offers and undone ones bring them back.
        accepted = now.constraints.accepted if self._has_glued else ()
        return self._identities.value((now.shapes, lapsed, accepted), self._read_identities)

    def ledger(self, author: str | None = None, overrules: Collection[int] | None = None) -> Ledger:
        shapes, store, _ = self._material.value()
        return Ledger(self.project.folder, list(shapes.fragments.values()), author or self.author, store, overrules)

    def label(self, name: str) -> str:
        """A fragment or a sighting as the page names it: by its inventory number, where it has one."""
        fragment = self.shapes.fragments.get(name)
        return fragment.name if fragment else name

    def still_holds(self, version: str, names: Collection[str]) -> bool:
        """Whether these fragments are as they were in that version, so that poses from then mean the same."""
        shapes, then = self.shapes, self._frames.get(version)
        return then is not None and all(name in shapes and then.get(name) == shapes.frame_of(name) for name in names)

    def solve(self, progress: Progress = silent, show: Callable[[Changes], object] = bool) -> Changes:
        """With the last options. `show` gets the result early, while the tables and pictures are still to be made."""
        results: list[Changes] = []

        def solved(layout: Layout, fragments: Sequence[Fragment]) -> None:
            self._stored.keep(StoredLayout.of(layout, fragments, before.constraints.decisions))
            results.append(changes(before.layout, layout, self.shapes))
            show(results[0])

        with self.solving() as before:
            self._solver().solve(before.constraints, progress, solved)
        return results[0]

    @contextmanager
    def solving(self) -> Iterator[Snapshot]:
        """Around any solve. The decisions that it refuses are remembered as a conflict."""
        with self._solver_lock:
            before, self._refused = self.snapshot(), None
            try:
                yield before
            except ContradictionError as error:
                self._refused = Conflict.of(error, before.decisions)
                raise

    def conflict(self, wait: bool = True) -> Conflict | None:
        """Without `wait`, only what is known without asking the solver."""
        now = self.snapshot()
        if pair := overlapping_places(now.places, now.shapes):
            numbers = [now.places[name].decision for name in pair]
            cause = f"Decisions {numbers[0]} and {numbers[1]} cannot both hold: the two places overlap."
            return Conflict([one for one in now.decisions if one.number in numbers], cause)
        in_force = {one.number for one in now.in_force if one.applies}
        for known in (self._refused, self._checked.kept):
            if known and in_force.issuperset(one.number for one in known.decisions):
                return known
        if not (wait and now.constraints.accepted):  # only what must hold can be contradicted
            return None
        with self._solver_lock:
            key = now.shapes, now.constraints.decisions
            return self._checked.value(key, lambda: conflicting(self._solver(), now.constraints, now.decisions))

    @cached_property
    def searcher(self) -> "Searcher":
        from recon.actions.searching import Searcher  # slow to import, and the page should open first

        return Searcher(self.project.folder)

    def snap(self, moving: Placed, fixed: Placed) -> Pose | None:
        """The motion that sets the moving fragments into the nearest fit against the fixed ones."""
        return self.searcher.snap(self.snapshot(), moving, fixed)

    def pictured(self, file: str) -> tuple["Frames", "PicturedWall"]:
        with self._solver_lock:
            return self._solver().pictured(file, self.snapshot().constraints)

    def at_spot(self, wall: "PicturedWall", spot: complex, fragments: Sequence[int]) -> list[tuple[int, Array, float]]:
        from recon.running.workers import open_workers

        with open_workers() as workers:
            return wall.at_spot(spot, fragments, workers)

    def ornament(self, name: str) -> Ornament:
        if self.shapes.fragments[name].ornament is None:
            from recon.actions.upkeep.storing import (
                store_missing_ornaments,  # slow to import, and only format 1 needs it
            )

            store_missing_ornaments(self.project)
        ornament = self.shapes.fragments[name].ornament
        assert ornament
        return ornament

    def cutout(self, name: str) -> Image:
        return decode_cutout(self.read(self.project.cutout_path(self.shapes.fragments[name].digest)))

    def sighting(self, name: str) -> tuple[Fragment, Image] | None:
        with self.project.transaction() as stored:
            view = read_view(stored, name)
        return (view, decode_cutout(self.read(self.project.cutout_path(view.digest)))) if view else None

    def save_drawing(self, rings: Sequence[Points]) -> tuple[Path, str]:
        """As an instance for `recon solve`, under a name that overwrites no earlier one."""
        text = instance_text(list(rings))
        names = (self.project.folder / "drawings" / f"pieces-{number}.lp" for number in itertools.count(1))
        path = next(name for name in names if not name.exists())
        write_whole(path, text)
        return path, text

    def read(self, path: Path) -> bytes:
        """A project may come from someone else, and hold a link that leads out of it."""
        if not path.resolve().is_relative_to(self.project.folder.resolve()) or not path.is_file():
            raise ReconError(f"{path.name} is not in the project.", "Run `recon ingest` and `recon assemble` again.")
        return path.read_bytes()

    def _solver(self) -> "Assembler":
        from recon.actions.assemble.assembler import Assembler  # slow to import, and the page should open first

        if not (self._assembler and self._assembler.has_last_options()):
            self._assembler = Assembler(self.project.folder)
        return self._assembler

    def _read_stored(self) -> StoredLayout | None:
        """A layout that cannot be read counts as none, or the page could not assemble it again."""
        with suppress(ReconError):
            return read_stored_layout(self.project.results / "layout.json")
        return None

    def _carry_layout(self) -> Layout:
        stored = self._stored.value()
        return carried_layout(stored, list(self.shapes.fragments.values())) if stored else Layout("px", {}, ())

    def _read_material(self) -> _Material:
        with self.project.catalogue() as catalogue:
            fragments, scales = catalogue.fragments(earlier=self._last_shapes.fragments.values()), catalogue.scales
        shapes = self._last_shapes = Shapes(fragments, self._last_shapes)
        recent = dict(list(self._frames.items())[-_VERSIONS_REMEMBERED:])
        self._frames = recent | {shapes.version: {name: shapes.frame_of(name) for name in shapes.fragments}}
        return _Material(shapes, DecisionStore(self.project.folder, fragments), scales)

    def _read_identities(self) -> Identities:
        ledger = self.ledger()
        with self.project.catalogue() as catalogue:
            questions, said = catalogue.questions(), [one for one in catalogue.statements if one.by_user]
            lapses = {one.number: why_lapsed(catalogue, one) for one in ledger.store.all()}
            self._has_glued = bool(catalogue.kinship.glued())
        notices = find_notices(self.project, list(ledger.fragments.values()))
        return Identities(notices, questions, ledger.glued_offers() if self._has_glued else [], said, lapses)
