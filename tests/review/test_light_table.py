from hypothesis import given
from hypothesis import strategies as st

from recon.core.constraints import Constraints
from recon.geometry.poses import Pose
from recon.review.answered import with_answers
from recon.review.light_table import after_move, lay_out
from recon.review.shapes import carried
from tests.review.test_queue import SHAPES, TRUE, layout_of, posed, suggest

FAR = Pose(1j, 900 + 900j)


def answered(groups, accepted=()):
    joins = [suggest(group[at : at + 2], 0.9, joined=True) for group in groups.split() for at in range(len(group) - 1)]
    constraints = Constraints(accepted=posed(*(suggest(pair, 1) for pair in accepted)))
    return with_answers(layout_of(groups, *joins), SHAPES, constraints)


def moved(table, now, names, motion=FAR):
    number = 1 + max(one.move for one in table.values())
    poses = carried({name: table[name].pose for name in names}, motion)
    return lay_out(table | after_move(table, now, poses, None, number), now, SHAPES, {})


def stays(name, before, after):
    return before[name].pose.distance(after[name].pose, 25) < 1e-6


def joins(table, a, b):
    there = table[a].pose.inverse() @ table[b].pose
    return table[a].cluster == table[b].cluster and there.distance(TRUE[a].inverse() @ TRUE[b], 25) < 1e-6


def test_a_piece_taken_out_of_its_group_stays_out_and_nothing_else_moves():
    now = answered("abc de f")
    before = lay_out({}, now, SHAPES, {})
    after = moved(before, now, "c")
    assert [name for name in "abcdef" if not stays(name, before, after)] == ["c"]
    later = lay_out(after, answered("abc def"), SHAPES, {})
    assert all(stays(name, after, later) for name in "abc") and joins(later, "e", "f")


def test_a_group_that_was_carried_stays_and_its_new_member_comes_to_it():
    now = answered("ab de c f")
    before = moved(lay_out({}, now, SHAPES, {}), now, "ab")
    after = lay_out(before, answered("abc de f"), SHAPES, {})
    assert all(stays(name, before, after) for name in "abdef") and joins(after, "b", "c")


def test_a_pin_holds_wherever_its_pieces_were_laid():
    now = answered("abc de f")
    apart = moved(moved(lay_out({}, now, SHAPES, {}), now, "c"), now, "e", Pose(shift=-700))
    pinned = lay_out(apart, answered("abc de f", accepted=["ce"]), SHAPES, {})
    assert stays("e", apart, pinned) and joins(pinned, "c", "e")


GROUPINGS = st.sampled_from(["a b c d e f", "ab de c f", "abc def", "abcfed", "ad be cf", "bc a d e f"])


@given(st.lists(GROUPINGS, min_size=2, max_size=5))
def test_groups_that_nobody_has_moved_lie_whole_and_clear_of_each_other(groupings):
    table = {}
    for groups in groupings:
        table = lay_out(table, answered(groups), SHAPES, {})
        assert SHAPES.covering({name: one.pose for name, one in table.items()}) is None
        assert all(joins(table, group[0], name) for group in groups.split() for name in group)
        assert len({one.cluster for one in table.values()}) == len(groups.split())
