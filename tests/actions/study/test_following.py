"""Names under random histories. The fragments are bare, since only their sightings matter."""

from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.cluster.hierarchy import DisjointSet

from recon.core.fragment import Fragment, Sighting
from recon.core.plaques import Said, follow_names

COUNT = 9
TRIANGLE = np.array([[0.0, 0], [1, 0], [0, 1]])


class History:
    def __init__(self, *joins):
        self.sightings = [[f"a-{number}"] for number in range(COUNT)]
        self.joins, self.said, self.lineages = set(joins), {}, []
        self.follow()

    def follow(self):
        sets = DisjointSet(range(COUNT))
        for pair in self.joins:
            sets.merge(*pair)
        self.groups = [[self.fragment(number) for number in sorted(group)] for group in sets.subsets()]
        self.plaques = follow_names(self.lineages, self.said, self.groups)
        self.told = list(self.plaques.tell_changes(self.lineages))
        self.lineages = [one.lineage for one in self.plaques.every.values()]

    def fragment(self, number):
        seen = tuple(Sighting(name, name[0], np.eye(3)) for name in self.sightings[number])
        return Fragment(f"a-{number}", "a.png", TRIANGLE, (), np.eye(3), 1, "", sightings=seen)

    def toggle(self, pair):
        self.joins ^= {pair}
        self.follow()

    def name(self, number, name):
        if plaque := self.plaques.of_fragment.get(f"a-{number}"):
            self.said[plaque.number] = replace(plaque.said, names=(*plaque.said.names, name))
            self.follow()

    @property
    def names(self):
        return {name: one.name for name, one in self.plaques.of_fragment.items()}


NUMBERS = st.integers(0, COUNT - 1)
STEPS = st.lists(
    st.tuples(st.sampled_from(["join", "join", "reject", "retake", "name"]), NUMBERS, NUMBERS), max_size=40
)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(STEPS)
def test_no_history_loses_a_name_or_gives_it_to_two_plaques(steps):
    history, ever = History(), {}
    for time, (kind, a, b) in enumerate(steps):
        before, groups = history.names, {frozenset(one.id for one in group) for group in history.groups}
        if kind == "join" and (a, b) not in history.joins:
            history.toggle((a, b))
        elif kind == "reject" and history.joins:
            history.toggle(sorted(history.joins)[a % len(history.joins)])
        elif kind == "retake":
            history.sightings[a].insert(0, f"retake{time}-1")
            history.follow()
        elif kind == "name":
            history.name(a, f"Box {time}")
        now, plaques = history.names, history.plaques

        leading = []
        for group in history.groups:
            (name,) = {now.get(one.id) for one in group}
            assert name or len(group) == 1
            leading += [name] * bool(name)
            if kind != "name" and len(group) > 1 and {one.id for one in group} in groups:
                assert name == before[group[0].id]
        assert len(set(leading)) == len(leading)
        if kind == "join":
            assert {now[name] for name in before} <= {*before.values(), *ever}
        ever |= {one.name: one.number for one in plaques.standing if one.name not in ever}
        for name, number in ever.items():
            assert [one.number for one in plaques.every.values() if name in one.names] == [number]
            assert plaques.named(name.upper()).members
        history.follow()
        assert (history.names, history.told) == (now, [])


def test_the_larger_name_goes_on_and_undoing_the_join_brings_the_other_back():
    history = History((0, 1), (2, 3), (3, 4))
    before = history.names
    history.toggle((1, 2))
    assert history.told == ["Plaque A has joined Plaque B, whose name goes on."]
    assert history.plaques.heir(history.plaques.named("plaque a")).name == "Plaque B"
    history.toggle((1, 2))
    assert history.names == before


def test_a_name_of_the_users_outlasts_a_larger_plaque_and_returns_to_its_own_fragments():
    history = History((0, 1), (2, 3), (3, 4), (4, 5))
    history.name(0, "Swan")
    before = history.names
    history.toggle((1, 2))
    assert set(history.names.values()) == {"Swan"}
    history.toggle((1, 2))
    assert history.names == before


def test_the_larger_part_of_a_split_keeps_the_name():
    history = History((0, 1), (1, 2), (2, 3), (3, 4))
    history.toggle((1, 2))
    assert (history.names["a-4"], history.names["a-0"]) == ("Plaque A", "Plaque B")
    assert history.told == ["Plaque A has split. Its larger part keeps the name, and the other is Plaque B."]


def test_an_automatic_name_is_never_one_that_the_user_has_given():
    history = History((0, 1))
    history.said[1] = Said(("plaque b",))
    history.toggle((5, 6))
    assert history.names["a-5"] == "Plaque C"
