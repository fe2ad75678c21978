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
from recon.actions.correct.inventory import set_number
from recon.actions.upkeep.notices import notices
from recon.errors import ReconError
from recon.geometry.transforms import apply, rotation
from recon.project import Project
from recon.project.decisions import DecisionStore
from tests.identity.conftest import JOIN
from tests.identity.crate import Crate, at, halves, miss, muddy, piece
from tests.project.damage import HARMS, damage_a_photo, damage_and_restore

PIECES = [piece(seed) for seed in range(4)]
NAMES = st.sampled_from(["a.png", "b.png", "c.png"])
WHICH, ORDERS = st.integers(0, 7), st.permutations(range(8))
TURNS = st.floats(0, 6.2)


def wholes(pieces):
    return [one.whole or one for one in pieces]


class Killed(BaseException):
    pass


class History(RuleBasedStateMachine):
    @initialize()
    def start(self):
        self.folder = tempfile.TemporaryDirectory()
        self.crate = Crate(Path(self.folder.name), cut_out=True)
        self.crate.photograph("a.png", {one: at(cell) for cell, one in enumerate(PIECES)})
        self.crate.ingest()
        self.given, self.dropped = self.crate.number_all(), set()
        self.looks = {one: one for one in PIECES}  # each piece that there is now, as it looks now
        self.joins = {self.crate.accept(*PIECES[:2], JOIN): (*PIECES[:2], JOIN)}

    def teardown(self):
        if hasattr(self, "folder"):
            self.folder.cleanup()

    def piece(self, which):
        return list(self.looks)[which % len(self.looks)]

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

    @rule(name=NAMES, order=ORDERS, count=st.integers(1, 4), turn=TURNS, kill=st.integers(0, 5))
    def retake(self, name, order, count, turn, kill):
        chosen = dict.fromkeys(map(self.piece, order[:count]))
        places = {self.looks[one]: at(cell, turn * (cell + 1)) for cell, one in enumerate(chosen)}
        self.crate.photograph(name, places, zoom=0.9 + turn / 20)
        self.killed(self.crate.ingest, kill)
        self.dropped -= {one for one, _ in self.crate.seen().values()}  # a photo that was all dropped bars nothing

    @rule(old=NAMES, new=NAMES)
    def rename(self, old, new):
        with suppress(FileNotFoundError):
            (self.crate.scans / old).replace(self.crate.scans / new)
        self.crate.ingest()

    @rule(name=NAMES, which=WHICH, turn=TURNS)
    def wash_or_soil(self, name, which, turn):
        """The user answers truly, so a piece that counts twice was not asked about."""
        if (one := self.piece(which)) not in self.dropped:
            self.looks[one] = muddy(one) if self.looks[one] is one else one
            self.crate.photograph(name, {self.looks[one]: at(1, turn)})
            self.crate.ingest()
            for pair in self.crate.questions():
                sightings.same(self.crate.project, *pair)

    @rule(name=NAMES, which=WHICH, turn=TURNS, kill=st.integers(0, 5))
    def break_in_two(self, name, which, turn, kill):
        if (one := self.piece(which)) not in self.dropped and not one.whole:
            parts, number = halves(self.looks.pop(one)), self.given.pop(one)
            self.crate.photograph(name, {part: at(cell, turn + cell) for cell, part in enumerate(parts)})
            self.dropped.add(one)  # its decisions wait until the user has said that it broke
            self.killed(self.crate.ingest, kill)
            self.dropped.remove(one)
            assert "broken" in [notice.kind for notice in self.crate.notices()]
            sightings.broke(self.crate.project, number)
            ((*pinned, _),) = self.crate.accepted()[max(self.joins) + 1]
            assert set(pinned) == set(parts)
            self.joins[max(self.joins) + 1] = *pinned, np.eye(3)
            for part, own in zip(parts, (number, f"{number} bis"), strict=True):
                self.looks[part], self.given[part] = part, own
                set_number(self.crate.project, self.crate.id_of(part), own)

    @rule(order=ORDERS, turn=TURNS)
    def accept(self, order, turn):
        a, b = map(self.piece, order[:2])
        joined = [set(wholes(join[:2])) for join in self.joins.values()]
        if a is not b and not self.dropped & {a, b} and set(wholes((a, b))) not in joined:
            self.joins[self.crate.accept(a, b, rotation(turn) @ JOIN)] = a, b, rotation(turn) @ JOIN

    @precondition(lambda self: not self.dropped)
    @rule(which=WHICH)
    def drop(self, which):
        outlines.drop(self.crate.project, self.given[self.piece(which)])
        self.dropped.add(self.piece(which))

    @precondition(lambda self: self.dropped)
    @rule()
    def restore(self):
        outlines.restore(self.crate.project, self.given[self.dropped.pop()])

    @rule(which=WHICH, kill=st.integers(0, 3))
    def redraw(self, which, kill):
        if (one := self.piece(which)) not in self.dropped:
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
        assert len(self.crate.ids()) == len(self.looks) - len(self.dropped)
        assert self.crate.numbers() == {one: self.given[one] for one in self.looks if one not in self.dropped}

    @invariant()
    def decisions_hold_rightly(self, all_of_them=True):
        held, told = self.crate.accepted(), " ".join(notices(Project.open(self.crate.project)))
        assert [one.number for one in DecisionStore(self.crate.project).all()] == list(self.joins)
        for number, (a, b, wanted) in self.joins.items():
            if number in held:
                assert all(now is then or now.whole is then for now, then in zip(held[number][0], (a, b), strict=False))
                assert miss(b, held[number][0][2], wanted) < 2
            else:
                assert f"Decision {number} " in told and (self.dropped & {a, b} or not all_of_them)
        assert np.isin(list(held), list(self.joins)).all()


History.TestCase.settings = settings(
    max_examples=6, stateful_step_count=8, phases=[Phase.generate], suppress_health_check=list(HealthCheck)
)
TestHistories = History.TestCase


def test_a_history_with_washing_breaking_and_damage_in_it():
    """The random ones are few, and may lack these."""
    history = History()
    history.start()
    for step in (
        lambda: history.wash_or_soil("b.png", 0, 1.0),
        lambda: history.break_in_two("c.png", 1, 2.0, kill=2),
        lambda: history.damage_files("project.sqlite", 0, HARMS[1]),
        lambda: history.retake("a.png", [4, 0, 3, 1], 4, 0.5, kill=5),
        lambda: history.wash_or_soil("b.png", 0, 3.0),
        lambda: history.drop(3),
    ):
        step()
        history.each_piece_is_one_fragment_with_its_number()
        history.decisions_hold_rightly()
    assert len(history.looks) == len(PIECES) + 1
    history.teardown()
