import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from recon.actions.decide.ledger import Ledger
from recon.core.fragment import Side
from recon.errors import ReconError
from recon.geometry.transforms import translation
from recon.project.decisions import FILE_NAME, load_constraints
from recon.render.layout_file import write_layout
from recon.review.sides import side_stretch
from tests.builders import AWKWARD_NAMES, build_wall

WALL = build_wall(groups=((3, 1), (2, 1), (1, 1)), names="abcdef")  # a b c, d e, f


@pytest.fixture
def ledger(tmp_path):
    write_layout(tmp_path / "results" / "layout.json", WALL.layout, WALL.fragments)
    return Ledger(tmp_path, WALL.fragments, "Ada")


def statuses(ledger):
    return [decision.status for decision in ledger.store.all()]


def true_transform(a, b):
    return np.linalg.solve(WALL.layout.placements[a].transform, WALL.layout.placements[b].transform)


def test_reading_leaves_a_project_without_decisions_untouched(tmp_path):
    assert load_constraints(tmp_path).accepted == ()
    assert not list(tmp_path.iterdir())


def test_an_answer_is_stored_as_a_pose_with_author_and_time(ledger):
    ledger.answer("accept", "b", "a", note=AWKWARD_NAMES[0] + "'); DROP TABLE decision; --")
    ledger.answer("maybe", "d", "e")
    stored = ledger.store.all()[0]
    assert (stored.author, stored.time[-6:], stored.note[:6]) == ("Ada", "+00:00", AWKWARD_NAMES[0])
    constraints = load_constraints(ledger.folder, WALL.fragments)
    (pair,) = constraints.accepted
    assert (pair.decision, pair.a, pair.b, constraints.rejected) == (1, "b", "a", ())
    assert np.allclose(pair.transform, true_transform("b", "a"))


def test_a_new_answer_replaces_the_old_until_it_is_undone(ledger):
    ledger.answer("accept", "a", "b")
    ledger.answer("reject", "b", "a")
    ledger.answer("maybe", "a", "b")
    assert statuses(ledger) == ["replaced", "replaced", "in force"]
    ledger.undo([2])
    assert statuses(ledger) == ["replaced", "undone", "in force"]
    ledger.undo()
    assert statuses(ledger) == ["in force", "undone", "undone"]
    assert len(load_constraints(ledger.folder, WALL.fragments).accepted) == 1


def test_answers_on_different_poses_of_a_pair_both_stand(ledger):
    ledger.answer("reject", "a", "b", transform=translation(60, 0) @ true_transform("a", "b"))
    ledger.answer("accept", "a", "b")
    assert statuses(ledger) == ["in force", "in force"]


def test_a_rejected_pose_can_be_accepted_after_it_has_left_the_suggestions(ledger):
    ledger.answer("reject", "a", "b")
    write_layout(ledger.folder / "results" / "layout.json", replace(WALL.layout, suggestions=()), WALL.fragments)
    assert Ledger(ledger.folder, WALL.fragments).answer("accept", "a", "b").replaces == (1,)


def test_a_lock_links_neighbours_and_outlives_a_member(ledger):
    ledger.lock_group("1")
    assert [(pair.a, pair.b) for pair in load_constraints(ledger.folder, WALL.fragments).accepted] == [
        ("a", "b"),
        ("b", "c"),
    ]
    (pair,) = load_constraints(ledger.folder, [one for one in WALL.fragments if one.id != "b"]).accepted
    assert np.allclose(pair.transform, true_transform("a", "c"))


def test_a_join_that_two_decisions_state_reaches_the_solver_once(ledger):
    ledger.answer("accept", "b", "a")
    ledger.lock_group("a")
    ledger.answer("accept", "a", "b", transform=translation(60, 0) @ true_transform("a", "b"))
    accepted = load_constraints(ledger.folder, WALL.fragments).accepted
    assert [(pair.decision, pair.a + pair.b) for pair in accepted] == [(1, "ba"), (2, "bc"), (3, "ab")]


def test_a_decision_survives_a_new_outline_but_not_a_new_place_in_the_photo(ledger):
    ledger.answer("accept", "a", "b")
    first, *others = WALL.fragments
    for shift, standing in ((3, 1), (300, 0)):
        fragments = [replace(first, outline=first.outline + shift, digest="new"), *others]
        assert len(load_constraints(ledger.folder, fragments).accepted) == standing


def test_sides_are_named_as_they_lie_in_the_photo():
    square = np.array([[0.0, 0], [9, 0], [9, 9], [0, 9]])
    sides = tuple(Side(start, (start + 1) % 4, np.zeros((1, 3)), np.ones(1)) for start in range(4))
    fragment = replace(WALL.fragments[0], outline=square, sides=sides)
    middles = [side_stretch(fragment, name).mean(axis=0).tolist() for name in ("top", "Right", "bottom", "left")]
    assert middles == [[4.5, 0], [9, 4.5], [4.5, 9], [0, 4.5]]
    with pytest.raises(ReconError, match="top, right"):
        side_stretch(fragment, "north")


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda ledger: ledger.answer("accept", "a", "a"), "cannot join itself"),
        (lambda ledger: ledger.answer("accept", "a", "f"), "No join between a and f"),
        (lambda ledger: ledger.answer("accept", "a", ""), "no fragment"),
        (lambda ledger: ledger.lock_group("f"), "alone"),
        (lambda ledger: ledger.undo(), "no decision to undo"),
        (lambda ledger: ledger.undo([10**30]), "no decision"),
    ],
)
def test_mistakes_are_explained_and_store_nothing(ledger, act, message):
    with pytest.raises(ReconError, match=message):
        act(ledger)
    assert statuses(ledger) == []


def test_several_people_can_decide_at_once(ledger):
    with ThreadPoolExecutor(4) as pool:
        numbers = [decision.number for decision in pool.map(ledger.exclude, "abcdef")]
    assert sorted(numbers) == [1, 2, 3, 4, 5, 6]


def test_a_newer_or_damaged_file_is_refused_and_left_alone(ledger):
    ledger.exclude("a")
    path = ledger.folder / FILE_NAME
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA user_version = 99")
    with pytest.raises(ReconError, match="newer recon"):
        load_constraints(ledger.folder, WALL.fragments)
    path.write_bytes(b"not a database" * 100)
    with pytest.raises(ReconError, match=FILE_NAME):
        ledger.exclude("b")
    assert path.read_bytes() == b"not a database" * 100
