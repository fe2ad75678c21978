"""Most tests here assemble the one crate, and aligning its pairs is most of what that costs."""

import copy
import hashlib
import pickle
from contextlib import contextmanager

import pytest

from recon.match import search

_matched = {}


@contextmanager
def remembered_matching():
    """A command in a process of its own still matches afresh, which is how the tests see that results repeat."""
    run = search.run

    def remembering(task):
        key = hashlib.sha256(pickle.dumps(task)).digest()
        if key not in _matched:
            _matched[key] = run(task)
        return copy.deepcopy(_matched[key])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "run", remembering)
        yield


@pytest.fixture(autouse=True, scope="module")
def each_task_is_matched_once():
    with remembered_matching():
        yield
