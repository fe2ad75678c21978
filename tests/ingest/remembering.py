"""Many tests ingest the same pictures, and the networks are most of what that costs."""

import copy
import hashlib

import pytest

from recon.ingest import survey

_traced = {}


@pytest.fixture(autouse=True, scope="module")
def each_picture_is_traced_once():
    detect = survey.detect

    def remembering(rgb, field):
        if field is not None:
            return detect(rgb, field)
        key = rgb.shape, hashlib.sha256(rgb.tobytes()).digest()
        if key not in _traced:
            _traced[key] = detect(rgb, field)
        return copy.deepcopy(_traced[key])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(survey, "detect", remembering)
        yield
