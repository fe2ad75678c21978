"""Two oblongs that lay side by side. Their straight rims say nothing, so only the painting can place them."""

import numpy as np
import pytest

from recon.geometry.polylines import centroid
from recon.match.align import measure_all, polish
from recon.match.contact import SEAM
from recon.match.painting.proposals import painted_seams
from recon.match.painting.ticks import without_ticks
from recon.match.rim import pack
from recon.match.score.scorer import read_features, score_seams
from recon.solve.evidence_words import evidence_in_words
from tests.faces import GREEN, PENCIL, RED, disc, oblong, painted, stripe
from tests.walls import SPAN, rim_of

GAP = 0.04
LEFT, RIGHT = oblong(10, 10, 160, 190), oblong(160 + GAP * SPAN, 30, 310, 220)
TRUE_SHIFT = complex(*(centroid(RIGHT) - centroid(LEFT))) / SPAN
LINES = stripe(160 + 70j, 1 + 0.3j, 7, RED), stripe(160 + 130j, 1 + 0.3j, 22, GREEN)


def bank_of(left, right, outline=RIGHT):
    return pack([rim_of(*painted(LEFT, left)), rim_of(*painted(outline, right, seed=1))], GAP)


def placed(bank, turn=1, shift=TRUE_SHIFT):
    seams = np.zeros(1, SEAM)
    seams["b"], seams["turn"], seams["shift"] = 1, turn, shift
    measure_all(bank.shapes, seams)
    return seams


def judged(bank, **pose):
    seams = placed(bank, **pose)
    score_seams(bank, seams)
    return seams["score"][0], "; ".join(evidence_in_words(seams, np.ones(1, int))[0])


def arc(places):
    return abs(abs(places - (150 + 260j)) - 150) < 4, GREEN


@pytest.mark.parametrize("strokes", [LINES, LINES[:1], (arc,)], ids=["border", "line", "arc"])
def test_the_painting_proposes_the_true_pose(strokes):
    bank = bank_of(strokes, strokes)
    seams = painted_seams(bank.shapes, np.array([[0, 1]]), np.ones(bank.shapes.start[-1], bool))
    assert (abs(seams["shift"] - TRUE_SHIFT) + abs(seams["turn"] - 1)).min() < 0.03


def test_rim_that_is_taken_proposes_nothing():
    bank = bank_of(LINES, LINES)
    assert not len(painted_seams(bank.shapes, np.array([[0, 1]]), np.zeros(bank.shapes.start[-1], bool)))


def test_alignment_slides_a_straight_seam_until_the_lines_meet():
    for strokes, expected in ((LINES, 0), ((), 0.025)):
        bank = bank_of(strokes, strokes)
        seams = placed(bank, shift=TRUE_SHIFT + 0.025j)
        polish(bank.shapes, seams, 0.03)
        assert (seams["shift"][0] - TRUE_SHIFT).imag == pytest.approx(expected, abs=0.008)


def test_lines_that_run_on_count_for_a_seam_and_lines_that_stop_against_it():
    running, running_words = judged(bank_of(LINES, LINES))
    bare, _ = judged(bank_of((), ()))
    stopped, stopped_words = judged(bank_of(LINES, ()))
    assert running > bare + 3 and bare > stopped + 1
    assert "ruled edges run on" in running_words and "should run on, and does not" in stopped_words
    assert "an arc runs on" in judged(bank_of((arc,), (arc,)))[1]


def test_ruled_lines_that_never_meet_should_still_be_square():
    upright = stripe(70, 1j, 8, RED)
    square, askew = (bank_of([upright], [stripe(250 + 100j, heading, 8, RED)]) for heading in (1j, 0.3 + 1j))
    assert (
        read_features(square, placed(square))[2]["square"] > 1 > 10 * read_features(askew, placed(askew))[2]["square"]
    )
    assert "parallel or square" in judged(square)[1] and "17° out of square" in judged(askew)[1]


def test_pencil_ticks_are_painted_over_and_paint_is_not():
    outline = disc(110 + 110j, 100)
    ticks = [stripe(10 + y * 1j, 1, 2, PENCIL, length=44) for y in (100, 110)]
    others = [
        stripe(110 + 10j, 1j, 2, RED, length=44),  # coloured
        stripe(110 + 110j, 1j, 2, PENCIL, length=30),  # far from the rim
        stripe(160j, 1, 2, PENCIL),  # a ruled line
    ]
    marked, clean = painted(outline, ticks + others)[0], painted(outline, others)[0]
    inside = clean[..., 3] > 0

    def off(cutout):
        return (abs(cutout.astype(int) - clean)[inside].max(axis=1) > 15).sum()

    assert off(marked) > 40 and off(without_ticks(marked, SPAN)) < off(marked) / 4
    assert without_ticks(clean, SPAN) is clean
