import numpy as np
import pytest

from recon.actions.correct import photos
from recon.actions.ingest.steps import ingest
from recon.errors import ReconError
from recon.project import Project

ENDS = np.array([[0.0, 0], [300, 400]])


def scales(project):
    return [one.px_per_mm for one in Project.open(project).fragments()]


def test_a_scale_that_cannot_be_right_is_refused(turned):
    for measure, words in (
        (lambda: photos.scale_by_points(turned, ["faces"], ENDS / 50, 2), "too close"),
        (lambda: photos.scale_by_points(turned, ["faces"], ENDS, 0.1), "in millimetres"),
        (lambda: photos.scale_by_bar(turned, ["faces"], 10), "No scale bar or ruler"),
    ):
        with pytest.raises(ReconError, match=words):
            measure()
    assert scales(turned) == [None, None]


def test_a_scale_set_by_hand_outlasts_the_next_ingest_and_a_later_one_is_not_undone(turned, trays):
    first = photos.scale_by_points(turned, ["faces"], ENDS, 50)
    photos.scale_by_points(turned, ["faces"], ENDS, 100)
    with pytest.raises(ReconError, match="changed again"):
        photos.put_back(turned, first)
    ingest([trays / "scans" / "faces.jpg"], turned)
    assert scales(turned) == pytest.approx([5, 5])
