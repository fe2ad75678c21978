"""The search for positions, in the users' terms. It keeps the rims in memory, and never waits for a solve."""

import threading
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

import numpy as np

from recon.actions.assemble.candidates import renumbered
from recon.actions.assemble.material import Material, load_frames, load_material
from recon.actions.assemble.options import AssembleOptions
from recon.actions.assemble.rims import renumbering
from recon.actions.assemble.run import Run, open_run
from recon.arrays import Array
from recon.core.constraints import Constraints
from recon.core.position import Position, Tap
from recon.geometry.poses import Pose
from recon.layout import Layout, Suggestion
from recon.match.bank import Bank
from recon.match.contour import FINE
from recon.project import Project
from recon.render.positions import position_cell
from recon.review.answered import Answered
from recon.review.shapes import Placed, Shapes
from recon.running.latest import Latest
from recon.solve.finding.finder import Finder, Found, with_contacts
from recon.solve.finding.pointing import Spot, nearest_sample
from recon.solve.finding.reporting import as_suggestions
from recon.solve.fit.arrangement import Arrangement, in_order, no_ties
from recon.solve.frames import Frames


class Standing(Protocol):
    """The project as it is at one moment: the last layout, with the answers given since laid over it."""

    @property
    def shapes(self) -> Shapes: ...
    @property
    def layout(self) -> Layout: ...
    @property
    def constraints(self) -> Constraints: ...
    @property
    def answered(self) -> Answered: ...


@dataclass(frozen=True, eq=False)
class _Rims:
    """With the outlines as the last solve corrected them."""

    material: Material
    warps: Array
    frames: Frames
    bank: Bank
    candidates: Array


class Searcher:
    def __init__(self, folder: Path) -> None:
        self._project, self._lock = Project.open(folder), threading.Lock()
        self._warmed: Finder | None = None
        self._rims, self._finder, self._material = Latest[_Rims](), Latest[Finder](), Latest[Material]()

    def around(
        self, now: Standing, name: str, count: int, stretch: Sequence[Tap] = (), reach: float = 0,
        among: Collection[str] | None = None,
    ) -> list[Position]:  # fmt: skip
        """Anything against the fragment's group; with a `stretch`, along the rim within `reach` of those points."""
        with self._ready(now) as (frames, finder):
            wanted = _near(frames, finder, stretch, reach) if stretch else None
            tried = None if among is None else np.array([one.id in among for one in frames.fragments])
            return _positions(frames, finder, finder.around(frames.number[name], count, wanted, tried))

    def between(self, now: Standing, a: str, b: str, count: int) -> list[Position]:
        """Of b's group against a's; of those two fragments alone, where they are said to join."""
        with self._ready(now) as (frames, finder):
            is_said = any(set(pair.fragments) == {a, b} for pair in now.constraints.joined)
            search = finder.joining if is_said else finder.between
            return _positions(frames, finder, search(frames.number[a], frames.number[b], count))

    def pointed(self, now: Standing, taps: Sequence[tuple[Tap, Tap]], count: int) -> list[Position]:
        with self._ready(now) as (frames, finder):

            def on_rim(tap: Tap) -> tuple[int, int]:
                number = frames.number[tap[0]]
                return number, nearest_sample(finder.bank.shapes, number, tap[1] / frames.span)

            return _positions(
                frames, finder, finder.pointed([Spot(*on_rim(one), *on_rim(two)) for one, two in taps], count)
            )

    def snap(self, now: Standing, moving: Placed, fixed: Placed) -> Pose | None:
        """The motion that sets the moving fragments into the nearest fit against the fixed ones, if one is near."""
        with self._ready(now) as (frames, finder):
            sides = [[frames.number[name] for name in side] for side in (fixed.keys() - moving.keys(), moving)]
            if not all(sides):
                return None
            motion = finder.snapped(_in_spans(frames, {**fixed, **moving}), *map(np.sort, sides))
        return motion and Pose(motion.turn, motion.shift * frames.span)

    def get_ready(self, now: Standing) -> None:
        """Reads the rims and loads the compiled kernels, so that the first sheet or tap comes as fast as any."""
        with self._ready(now) as (_, finder):
            if self._warmed is not finder:
                finder.get_ready(with_kernels=not self._warmed)
                self._warmed = finder

    @contextmanager
    def _ready(self, now: Standing) -> Iterator[tuple[Frames, Finder]]:
        options = replace(AssembleOptions.recalled(self._project.folder), scheduler=None, time_limit=None)
        with self._lock, open_run(self._project, options) as run:
            rims = self._rims.value((now.shapes, now.layout), lambda: self._read_rims(run, now))
            finder = self._finder.value((rims, now), lambda: _finder_for(rims, now, run))
            finder.spread = run.local.map  # in place, since it remembers its open rim and its prices
            yield rims.frames, finder

    def _read_rims(self, run: Run, now: Standing) -> _Rims:
        def load() -> Material:
            material = load_material(run, load_frames(run), self._material.kept)
            assert material  # there is no time limit
            return material

        material = self._material.value((now.shapes, run.options), load).with_stored_gaps(run)
        warps, candidates = np.zeros((len(material.rims), 2), complex), no_ties()
        if stored := run.cache.latest("layout"):
            numbers = renumbering(stored, material.keys)
            present = np.flatnonzero(numbers[: len(stored["warps"])] >= 0)
            warps[numbers[present]] = stored["warps"][present]
            candidates = in_order(renumbered(stored["candidates"], numbers)[0])
        last = self._rims.kept
        if last and last.material.bank is material.bank and np.array_equal(last.warps, warps):
            return replace(last, material=material, frames=material.frames.warped(warps), candidates=candidates)
        return _Rims(material, warps, material.frames.warped(warps), material.warped(warps)[1], candidates)


def _finder_for(rims: _Rims, now: Standing, run: Run) -> Finder:
    frames, groups = rims.frames, now.answered.groups
    lowest: dict[str, int] = {}
    group = np.array([lowest.setdefault(groups[one.id], number) for number, one in enumerate(frames.fragments)])
    layout = with_contacts(rims.bank, replace(_in_spans(frames, now.answered.poses), group=group), run.local.map)
    constraints = frames.numbered(rims.bank.shapes, now.constraints)
    lots = rims.material.lots.with_circles([members for _, members in constraints.together])
    return Finder(rims.bank, layout, constraints, lots, rims.candidates)


def _in_spans(frames: Frames, placed: Placed) -> Arrangement:
    poses = Arrangement.scattered(len(frames.fragments))
    for name, (turn, shift) in placed.items():
        poses.turn[frames.number[name]], poses.shift[frames.number[name]] = turn, shift / frames.span
    return poses


def _near(frames: Frames, finder: Finder, taps: Sequence[Tap], reach: float) -> Array:
    """Masks the samples that lie within reach of any of the points, each fragment as it lies in its group."""
    shapes, layout = finder.bank.shapes, finder.layout
    owner = np.repeat(np.arange(len(layout.group)), np.diff(shapes.start))
    samples = layout.turn[owner] * shapes.points[::FINE] + layout.shift[owner]
    points = (layout.pose(frames.number[name]).move(np.array(point / frames.span)) for name, point in taps)
    return np.any([abs(samples - point) < reach / frames.span for point in points], axis=0)


def _positions(frames: Frames, finder: Finder, found: Found) -> list[Position]:
    def written(one: Suggestion, has_room: bool) -> Position:
        a, b = (frames.fragments[frames.number[name]] for name in (one.a, one.b))
        cell = position_cell(a, b, one.transform)
        return Position(one.a, one.b, one.probability, one.transform, cell, one.evidence, has_room)

    return list(map(written, as_suggestions(frames, found, finder.lots.plaster), found.has_room.tolist()))
