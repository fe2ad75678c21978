"""Random histories of one project. No decision is ever lost, and none holds at a wrong pose."""

import itertools
import tempfile
from contextlib import suppress
from pathlib import Path
from unittest import mock

import numpy as np
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from recon.actions.correct import outlines, sightings
from recon.actions.upkeep.notices import notices
from recon.errors import ReconError
from recon.geometry.transforms import apply, rotation
from recon.project import Project
from recon.project.decisions import DecisionStore
from tests.identity.conftest import JOIN
from tests.identity.crate import Crate, at, miss, piece
from tests.project.damage import HARMS, damage_a_photo, damage_and_restore

PIECES = [piece(seed) for seed in range(4)]
NAMES = st.sampled_from(["a.png", "b.png", "c.png"])
TURNS = st.floats(0, 6.2)


class Killed(BaseException):
    pass


class History(RuleBasedStateMachine):
    @initialize()
    def start(self):
        self.folder = tempfile.TemporaryDirectory()
        self.crate = Crate(Path(self.folder.name))
        self.crate.photograph("a.png", {one: at(cell) for cell, one in enumerate(PIECES)})
        self.crate.ingest()
        self.given, self.dropped = self.crate.number_all(), set()
        self.joins = {self.crate.accept(*PIECES[:2], JOIN): (*PIECES[:2], JOIN)}

    def teardown(self):
        if hasattr(self, "folder"):
            self.folder.cleanup()

    def killed(self, action, after):
        """Before that many writes to the database. The next ingest finishes what was left."""
        writes, real = itertools.count(), Project.transaction

        def transaction(project, writing=False):
            if writing and next(writes) == after:
                raise Killed
            return real(project, writing)

        with mock.patch.object(Project, "transaction", transaction), suppress(Killed):
            action()
        self.decisions_hold_rightly(all_of_them=False)
        self.crate.ingest()

    @rule(name=NAMES, order=st.permutations(PIECES), count=st.integers(1, 4), turn=TURNS, kill=st.integers(0, 5))
    def retake(self, name, order, count, turn, kill):
        places = {one: at(cell, turn * (cell + 1)) for cell, one in enumerate(order[:count])}
        self.crate.photograph(name, places, zoom=0.9 + turn / 20)
        self.killed(self.crate.ingest, kill)
        self.dropped -= {one for one, _ in self.crate.seen().values()}  # a photo that was all dropped bars nothing

    @rule(old=NAMES, new=NAMES)
    def rename(self, old, new):
        with suppress(FileNotFoundError):
            (self.crate.scans / old).replace(self.crate.scans / new)
        self.crate.ingest()

    @rule(order=st.permutations(PIECES), turn=TURNS)
    def accept(self, order, turn):
        a, b = order[:2]
        if not self.dropped & {a, b} and all({a, b} != set(join[:2]) for join in self.joins.values()):
            self.joins[self.crate.accept(a, b, rotation(turn) @ JOIN)] = a, b, rotation(turn) @ JOIN

    @precondition(lambda self: not self.dropped)
    @rule(one=st.sampled_from(PIECES))
    def drop(self, one):
        outlines.drop(self.crate.project, self.given[one])
        self.dropped.add(one)

    @precondition(lambda self: self.dropped)
    @rule()
    def restore(self):
        outlines.restore(self.crate.project, self.given[self.dropped.pop()])

    @rule(one=st.sampled_from(PIECES), kill=st.integers(0, 3))
    def redraw(self, one, kill):
        if one not in self.dropped:
            fragment = self.crate.fragments()[self.crate.ids().index(self.crate.id_of(one))]
            outline = apply(self.crate.seen()[fragment.id][1], 0.97 * one.outline)
            self.killed(lambda: outlines.redraw(self.crate.project, fragment.in_use.id, outline), kill)

    @rule(which=st.integers(0, 3), seen=st.integers(0, 3))
    def choose_and_perhaps_undo(self, which, seen):
        fragments = self.crate.fragments()
        own = fragments[which % len(fragments)].sightings
        with suppress(ReconError):
            sightings.use(self.crate.project, own[seen % len(own)].id)
            if seen == 3:
                sightings.undo(self.crate.project, [])

    @rule(
        name=st.sampled_from(["project.sqlite", "decisions.sqlite"]),
        photo=st.integers(0, 9),
        harm=st.sampled_from(HARMS),
    )
    def damage_files(self, name, photo, harm):
        damage_a_photo(self.crate.project, photo, harm, self.crate.ingest)
        damage_and_restore(self.crate.project, name, harm, self.crate.ingest)

    @invariant()
    def each_piece_is_one_fragment_with_its_number(self):
        assert len(self.crate.ids()) == len(PIECES) - len(self.dropped)
        assert self.crate.numbers() == {one: self.given[one] for one in PIECES if one not in self.dropped}

    @invariant()
    def decisions_hold_rightly(self, all_of_them=True):
        held, told = self.crate.accepted(), " ".join(notices(Project.open(self.crate.project)))
        assert [one.number for one in DecisionStore(self.crate.project).all()] == list(self.joins)
        for number, (a, b, wanted) in self.joins.items():
            if number in held:
                assert held[number][0][:2] == (a, b) and miss(b, held[number][0][2], wanted) < 2
            else:
                assert f"Decision {number} " in told and (self.dropped & {a, b} or not all_of_them)
        assert np.isin(list(held), list(self.joins)).all()


History.TestCase.settings = settings(
    max_examples=6, stateful_step_count=8, phases=[Phase.generate], suppress_health_check=list(HealthCheck)
)
TestHistories = History.TestCase
