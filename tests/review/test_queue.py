from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recon.core.constraints import Constraints, Exclusion, PosedPair
from recon.geometry.poses import Pose
from recon.layout import Layout, Placement, Suggestion
from recon.review.answered import with_answers
from recon.review.changes import changes
from recon.review.fits import fits
from recon.review.queue import queue
from recon.review.shapes import Shapes
from tests.builders import PITCH_MM, build_wall

WALL = build_wall(groups=((3, 2),), names="abcdef", tilt=1e-4)  # a b c above d e f
SHAPES = Shapes(WALL.fragments)
TRUE = {name: SHAPES.pose(name, place.transform) for name, place in WALL.layout.placements.items()}


def suggest(pair, probability, instead_of=None, **flags):
    """The pair as on the wall, or with its second fragment in the place of another."""
    a, b = pair
    place = Pose(TRUE[b].turn, TRUE[instead_of or b].shift)
    return Suggestion(a, b, probability, SHAPES.relative_transform(a, b, TRUE[a].inverse() @ place), 40, 2, **flags)


def layout_of(groups, *suggestions):
    placements = {
        name: Placement(number, SHAPES.transform(name, Pose(1j**number, 7 * number) @ TRUE[name]))
        for number, group in enumerate(groups.split(), 1)
        for name in group
    }
    return Layout("mm", placements, tuple(sorted(suggestions, key=lambda one: -one.probability)))


def posed(*suggestions):
    return tuple(PosedPair(number, one.a, one.b, one.transform) for number, one in enumerate(suggestions, 1))


def asked(layout, maybes=(), **decided):
    return [q.suggestion.a + q.suggestion.b for q in queue(layout, SHAPES, Constraints(**decided), maybes).questions]


def groups_of(arrangement):
    return sorted("".join(sorted(group)) for group in arrangement.groups.subsets())


def test_probable_connections_come_before_safe_joins_and_unsupported_before_looped():
    layout = layout_of(
        "ab de c f",
        suggest("ab", 0.9, joined=True, in_loop=True),
        suggest("de", 0.9, joined=True),
        suggest("cf", 0.6),
        suggest("bc", 0.1),
    )
    assert asked(layout) == ["cf", "de", "bc", "ab"]


def test_one_position_of_two_groups_is_one_question_and_its_seams_add_up():
    joins = [suggest(pair, 0.999, joined=True) for pair in ("ab", "de")]
    layout = layout_of("ab de c f", *joins, suggest("ad", 0.4), suggest("eb", 0.35), suggest("cf", 0.5))
    assert asked(layout) == ["ad", "cf", "ab", "de"]


def test_answered_and_implied_questions_are_left_out():
    ab, bc, cf = suggest("ab", 0.8), suggest("bc", 0.7), suggest("cf", 0.6)
    layout = layout_of("a b c d e f", ab, bc, cf, suggest("ac", 0.5, "d"), suggest("de", 0.1))
    assert asked(layout, accepted=posed(ab, bc), rejected=posed(suggest("fc", 0))) == ["de"]


def test_a_rejection_holds_for_its_pose_only_and_for_bodies_that_would_repeat_it():
    layout = layout_of("a b c d e f", suggest("ad", 0.5), suggest("be", 0.4), suggest("ad", 0.3, "b"))
    assert asked(layout, rejected=posed(suggest("ad", 0))) == ["be", "ad"]
    confirmed = posed(suggest("ab", 0), suggest("de", 0))
    assert asked(layout, rejected=posed(suggest("ad", 0)), accepted=confirmed) == []


def test_a_place_taken_by_an_unconfirmed_join_is_not_asked_about():
    layout = layout_of("ab c d e f", suggest("ab", 0.999, joined=True), suggest("af", 0.6, "b"), suggest("de", 0.3))
    reasons = {q.suggestion.a + q.suggestion.b: q.reason for q in queue(layout, SHAPES, Constraints()).questions}
    assert list(reasons.items()) == [("de", "connects"), ("ab", "unsupported")]


def test_maybe_goes_last_and_an_excluded_fragment_is_never_asked_about():
    ab = suggest("ab", 0.9)
    layout = layout_of("a b c d e f", ab, suggest("de", 0.01), suggest("cf", 0.5))
    assert asked(layout, maybes=posed(ab), excluded=(Exclusion(2, "f"),)) == ["de", "ab"]


def test_fragments_that_the_project_has_lost_are_passed_over():
    layout = layout_of("ab c d e f", suggest("ab", 0.9, joined=True), suggest("de", 0.5))
    found = queue(layout, Shapes(WALL.fragments[1:]), Constraints(accepted=posed(suggest("ad", 0)))).questions
    assert [question.suggestion.a for question in found] == ["d"]


@given(st.permutations(["ab", "cb", "ad", "eb", "cf"]), st.sampled_from(["a b c d e f", "ab de cf", "abcdef"]))
def test_accepted_joins_are_laid_out_at_once_in_any_order(order, groups):
    now = with_answers(layout_of(groups), SHAPES, Constraints(accepted=posed(*(suggest(pair, 1) for pair in order))))
    assert groups_of(now) == ["abcdef"]
    assert all(now.between("a", name).distance(TRUE["a"].inverse() @ TRUE[name], 25) < 1e-6 for name in "bcdef")


def test_an_answer_merges_splits_or_ousts():
    joins = [suggest(pair, 0.9, joined=True) for pair in ("ab", "bc", "de")]
    layout = layout_of("abc de f", *joins)

    def after(**decided):
        return groups_of(with_answers(layout, SHAPES, Constraints(**decided)))

    assert after(accepted=posed(suggest("ad", 1))) == ["abcde", "f"]
    assert after(rejected=posed(joins[1])) == ["ab", "c", "de", "f"]
    assert after(accepted=posed(suggest("bf", 1, "c"))) == ["abf", "c", "de"]


def test_a_gap_is_filled_by_what_covers_it_and_has_room():
    layout = layout_of("abcd e f", suggest("be", 0.3), suggest("de", 0.3), suggest("bf", 0.4, "e"), suggest("cf", 0.9))
    around = {name: TRUE[name] for name in "abcd"}
    found = fits(layout, SHAPES, Constraints(), around, TRUE["e"].shift)
    assert [(fit.fragment, fit.seams) for fit in found] == [("e", 2), ("f", 1)]
    assert found[0].pose.distance(TRUE["e"], 25) == pytest.approx(0, abs=1e-6)
    assert fits(layout, SHAPES, Constraints(), around | {"e": TRUE["e"]}, "b") == []
    assert fits(layout, SHAPES, Constraints(rejected=posed(suggest("cf", 0))), around, "c") == []


def test_changes_name_the_joins_made_and_taken_apart():
    ab, de, cf = (suggest(pair, 0.9, joined=True) for pair in ("ab", "de", "cf"))
    outcome = changes(layout_of("ab de c f", ab, de), layout_of("cf ab d e", replace(ab), cf), SHAPES)
    assert (outcome.made, outcome.broken) == ([cf], [de])


@given(st.floats(-3.1, 3.1), st.complex_numbers(max_magnitude=10 * PITCH_MM))
def test_poses_survive_the_trip_through_source_pixels(angle, shift):
    pose = Pose(np.exp(1j * angle), shift)
    assert SHAPES.relative_pose("a", "b", SHAPES.relative_transform("a", "b", pose)).distance(pose, 25) < 1e-6


def test_the_count_goes_beyond_the_questions_that_are_listed():
    layout = layout_of("a b c d e f", suggest("ab", 0.6), suggest("bc", 0.3), suggest("ef", 0.01))
    found = queue(layout, SHAPES, Constraints(), count=1)
    assert (len(found.questions), found.left, found.promising) == (1, 3, 2)
