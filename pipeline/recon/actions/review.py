"""An open project as the workbench sees it. It notices when another command has changed the project."""

import itertools
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from recon.actions.decide.ledger import Conflict, Ledger, conflicting
from recon.actions.upkeep.glued import Offer
from recon.actions.upkeep.notices import notices, why_lapsed
from recon.actions.upkeep.stored_layout import carried_layout, is_current
from recon.arrays import Array, Image, Points
from recon.core.constraints import Constraints
from recon.core.fragment import Fragment
from recon.core.ornament import Ornament
from recon.core.statement import Statement
from recon.errors import ReconError
from recon.files.watched import Watched
from recon.files.whole import write_whole
from recon.geometry.poses import Pose
from recon.layout import Layout
from recon.polygons.export import instance_text
from recon.project import PhotoRecord, Project, database
from recon.project.cutouts import decode_cutout
from recon.project.decisions import Decision, DecisionStore, constraints_of
from recon.project.photos import read_view
from recon.render.layout_file import StoredLayout, read_stored_layout
from recon.review.answered import Answered, with_answers
from recon.review.changes import Changes, changes
from recon.review.queue import Queue, queue
from recon.review.shapes import Placed, Shapes, rigid_part
from recon.running.progress import Progress, silent
from recon.running.workers import open_workers

if TYPE_CHECKING:
    from recon.actions.assemble.assembler import Assembler
    from recon.reference.wall import PicturedWall
    from recon.solve.frames import Frames


@dataclass(frozen=True, eq=False)
class Snapshot:
    shapes: Shapes
    layout: Layout  # empty before the first solve
    decisions: list[Decision]
    constraints: Constraints
    outdated: bool  # fragments or decisions have changed since the layout was made

    def answered(self) -> Answered:
        return with_answers(self.layout, self.shapes, self.constraints)

    def queue(self, count: int = 30, among: set[str] | None = None) -> Queue:
        maybes = [
            one.pair(*one.members)
            for one in self.decisions
            if (one.kind, one.status) == ("maybe", "in force") and one.applies
        ]
        asked = [one for one in self.layout.suggestions if among is None or one.a in among or one.b in among]
        return queue(self.layout, self.shapes, self.constraints, maybes, count, asked)


@dataclass(frozen=True, eq=False)
class Identities:
    notices: list[str]
    questions: list[Statement]
    glued: list[Offer]
    said: list[Statement]  # by the user
    lapses: dict[int, str]  # for each decision, why some of it does not apply


class Workbench:
    def __init__(self, folder: Path, author: str | None = None) -> None:
        self.project = Project.open(folder)
        self.author = author
        stored, layout = folder / database.FILE_NAME, self.project.results / "layout.json"
        self._shapes = Watched(lambda: Shapes(self.project.fragments()), stored)
        self._photos = Watched(self.project.photos, stored)
        self._stored = Watched(self._read_stored, layout)
        self._layout = Watched(self._carry_layout, stored, layout)
        self._identities = Watched(self._read_identities, stored, DecisionStore(folder).path)
        self._assembler: Assembler | None = None
        self._solver_lock = threading.Lock()

    @property
    def shapes(self) -> Shapes:
        return self._shapes.value()

    @property
    def photos(self) -> list[PhotoRecord]:
        return self._photos.value()

    def snapshot(self) -> Snapshot:
        shapes, stored = self.shapes, self._stored.value()
        fragments = list(shapes.fragments.values())
        decisions = DecisionStore(self.project.folder, fragments).all()
        outdated = not (stored and is_current(stored, fragments, decisions))
        return Snapshot(shapes, self._layout.value(), decisions, constraints_of(decisions), outdated)

    @property
    def identities(self) -> Identities:
        return self._identities.value()

    def ledger(self, author: str | None = None) -> Ledger:
        return Ledger(self.project.folder, list(self.shapes.fragments.values()), author or self.author)

    def solve(self, progress: Progress = silent, show: Callable[[Changes], object] = bool) -> Changes:
        """`show` gets the result early, while the tables and the pictures are still to be written."""
        results: list[Changes] = []

        def solved(layout: Layout, fragments: Sequence[Fragment]) -> None:
            self._stored.keep(StoredLayout.of(layout, fragments, before.constraints.decisions))
            results.append(changes(before.layout, layout, self.shapes))
            show(results[0])

        with self._solver_lock:
            before = self.snapshot()
            self._solver().solve(before.constraints, progress, solved)
        return results[0]

    def conflict(self) -> Conflict | None:
        now = self.snapshot()
        if not now.constraints.accepted:  # only what must hold can be contradicted
            return None
        with self._solver_lock:
            return conflicting(self._solver(), now.constraints, now.decisions)

    def snap(self, moving: Placed, fixed: Placed) -> Pose | None:
        """The motion that sets the moving fragments into the nearest fit against the fixed ones."""
        shapes = self.shapes
        sides = [{name: shapes.transform(name, pose) for name, pose in side.items()} for side in (moving, fixed)]
        with self._solver_lock:
            correction = self._solver().snap(*sides)
        return None if correction is None else rigid_part(correction)

    def pictured(self, file: str) -> tuple["Frames", "PicturedWall"]:
        with self._solver_lock:
            return self._solver().pictured(file, self.snapshot().constraints)

    def at_spot(self, wall: "PicturedWall", spot: complex, fragments: Sequence[int]) -> list[tuple[int, Array, float]]:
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
        path = self.project.results / "layout.json"
        return read_stored_layout(path) if path.exists() else None

    def _carry_layout(self) -> Layout:
        stored = self._stored.value()
        return carried_layout(stored, list(self.shapes.fragments.values())) if stored else Layout("px", {}, ())

    def _read_identities(self) -> Identities:
        ledger = self.ledger()
        with self.project.catalogue() as catalogue:
            questions, said = catalogue.questions(), [one for one in catalogue.statements if one.by_user]
            lapses = {one.number: why_lapsed(catalogue, one) for one in ledger.store.all()}
        return Identities(
            notices(self.project, list(ledger.fragments.values())), questions, ledger.glued_offers(), said, lapses
        )
