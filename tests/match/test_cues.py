import importlib.util
import sys

import numpy as np
import pytest

from recon.match.score import cues
from tests.walls import true_seams, wall

CUE = """
FEATURES = ("more_regions",)
TRAITS = [("regions", "f8")]
def describe(ornament, edges, trust, traits): traits["regions"] = len(ornament.regions)
def read(shapes, surfaces, seams, pairs): pairs["more_regions"] = seams["a"] + 1
"""


def test_a_new_cue_is_one_new_file(tmp_path):
    known, bank = wall()
    seams = true_seams(known, bank)
    before = cues.read_cues(bank, seams)
    (tmp_path / "zones.py").write_text(CUE)
    spec = importlib.util.spec_from_file_location(
        "more_cues", cues.__file__, submodule_search_locations=[*cues.__path__, str(tmp_path)]
    )
    with pytest.MonkeyPatch.context() as patch:
        more = importlib.util.module_from_spec(spec)
        patch.setitem(sys.modules, "more_cues", more)
        for name in cues._NAMES:  # compiled already
            patch.setitem(sys.modules, f"more_cues.{name}", getattr(cues, name))
        spec.loader.exec_module(more)
    after = more.read_cues(bank, seams)
    assert after.dtype.names == (*before.dtype.names, "more_regions") and more.TRAITS.names[-1] == "regions"
    assert np.array_equal(after["more_regions"], seams["a"] + 1) and np.array_equal(after["wedge"], before["wedge"])
