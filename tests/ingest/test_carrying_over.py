import numpy as np
import pytest

from recon.core.photo import Correction, PhotoObject
from recon.ingest.carrying_over import KEPT, carry_over
from recon.ingest.correcting import replay
from tests.ingest.scenes import box

SIZE = (800, 600)


def thing(left, width, name="", aside=None):
    return PhotoObject(box(left, 100, width, 100), aside, id=name)


def carried(traced, before, corrections=(), in_use=()):
    objects = carry_over(traced, before, corrections, frozenset(in_use), SIZE)
    return sorted((found.id, round(np.ptp(found.outline[:, 0])), KEPT in found.flags) for found in objects)


def test_a_much_tighter_outline_keeps_the_id_and_a_stranger_does_not():
    assert carried([thing(100, 45), thing(400, 80)], [thing(100, 100, "a-01")]) == [
        ("", 80, False),
        ("a-01", 45, False),
    ]


@pytest.mark.parametrize(
    "traced",
    [
        [thing(100, 90)],  # missed again
        [thing(100, 90), thing(203, 95)],
        [thing(100, 90), thing(200, 50), thing(251, 49)],
        [thing(100, 200)],  # with its neighbour
        [thing(100, 90), thing(200, 100, aside="stain")],
    ],
)
@pytest.mark.parametrize("is_split", [False, True])
def test_an_added_fragment_is_there_once_however_it_is_now_traced(traced, is_split):
    corrections, before = [Correction("add", "a-02", box(200, 100, 100, 100))], [thing(100, 90, "a-01")]
    corrections += [Correction("split", "a-02", np.array([(250.0, 0), (250, 300)]))] * is_split
    for _ in range(2):
        before = carry_over(traced, before, corrections, frozenset(), SIZE)
        objects, unused = replay(before, corrections, SIZE)
        widths = {found.id: np.ptp(found.outline[:, 0]) for found in objects if not found.set_aside}
        added = {"a-02a": 50, "a-02b": 50} if is_split else {"a-02": 100}
        assert widths == pytest.approx({"a-01": 90} | added, abs=1) and not unused


def test_what_is_no_longer_found_stays_only_if_the_user_has_worked_on_it():
    before = [thing(100, 100, "a-01"), thing(300, 100, "a-02"), thing(500, 100, "a-x1", "speck")]
    assert carried([], before, [Correction("restore", "a-x1")], ["a-02"]) == [("a-02", 100, True), ("a-x1", 100, True)]


def test_a_numbered_fragment_is_neither_merged_away_nor_set_aside():
    before = [thing(100, 100, "a-01"), thing(205, 60, "a-02"), thing(500, 100, "a-03")]
    traced = [thing(100, 165), thing(500, 100, aside="label")]
    assert carried(traced, before, in_use=["a-02", "a-03"]) == [
        ("a-01", 100, True),
        ("a-02", 60, True),
        ("a-03", 100, True),
    ]


def test_a_split_holds_whether_ingest_now_parts_all_some_or_none():
    split = [Correction("split", "a-01", np.array([(200, 0), (200, 300), (300, 300), (300, 0)], float))]
    before = [thing(100, 300, "a-01")]
    for traced in (
        [thing(105, 90), thing(205, 90), thing(305, 90)],
        [thing(105, 290)],
        [thing(105, 90), thing(205, 190)],
    ):
        objects, unused = replay(carry_over(traced, before, split, frozenset(), SIZE), split, SIZE)
        assert sorted(found.id for found in objects) == ["a-01a", "a-01b", "a-01c"] and not unused
        assert all(np.ptp(found.outline[:, 0]) < 102 for found in objects)
