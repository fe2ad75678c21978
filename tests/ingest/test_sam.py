"""The libraries are imitated, so nothing is downloaded. `benchmarks/prompts.py` runs the real model."""

import sys
from contextlib import nullcontext
from types import SimpleNamespace
from unittest.mock import MagicMock

import numpy as np
import pytest

from recon.core.photo import PhotoObject
from recon.errors import ReconError
from recon.geometry.shapes import solid
from recon.ingest.prompted.prompt import Prompt
from recon.ingest.prompted.sam import MODEL, Sam
from recon.ingest.prompted.steps import follow_prompt
from tests.ingest.scenes import box

PHOTO = np.full((300, 600, 3), 90, np.uint8)


def fill_the_box(image_embeddings, multimask_output, input_boxes):
    left, top, right, bottom = np.rint(input_boxes.ravel() / 4).astype(int)
    odds = np.full((1, 1, 1, 256, 256), -9, np.float32)
    odds[..., top:bottom, left:right] = 9
    return SimpleNamespace(pred_masks=odds, iou_scores=np.ones((1, 1, 1)))


@pytest.fixture
def loader(monkeypatch):
    transformers = MagicMock()
    transformers.Sam2Model.from_pretrained.return_value = MagicMock(side_effect=fill_the_box), {"missing_keys": set()}
    monkeypatch.setitem(sys.modules, "transformers", transformers)
    monkeypatch.setitem(sys.modules, "torch", SimpleNamespace(from_numpy=np.asarray, inference_mode=nullcontext))
    return transformers.Sam2Model.from_pretrained


def test_a_box_adds_a_fragment_or_traces_a_known_one_afresh_and_the_photo_is_looked_at_once(loader):
    sam, known = Sam(MODEL), [PhotoObject(box(60, 60, 100, 70), id="a-01")]
    for corners, meant in (((300, 100, 450, 200), ("add", "")), ((60, 60, 160, 160), ("redraw", "a-01"))):
        traced = follow_prompt(PHOTO, known, Prompt.of(np.reshape(corners, (2, 2)), (600, 300)), sam=sam)
        assert (traced.kind, traced.object_id) == meant
        assert solid(traced.points).bounds == pytest.approx(corners, abs=2.5)
    assert loader.return_value[0].get_image_embeddings.call_count == 1


def test_each_failure_to_load_names_its_remedy(loader, monkeypatch, tmp_path):
    with pytest.raises(ReconError, match="no such folder"):
        Sam(str(tmp_path / "missing"))
    loader.return_value = MagicMock(), {"missing_keys": {"mask_decoder.weight"}}
    with pytest.raises(ReconError, match=r"another kind of model.*must hold config\.json"):
        Sam(str(tmp_path))
    loader.side_effect = OSError("We couldn't connect.\nCheck this.")
    with pytest.raises(ReconError, match=r"couldn't connect\. .*while the computer is online"):
        Sam(MODEL)
    monkeypatch.setitem(sys.modules, "transformers", None)
    with pytest.raises(ReconError, match="its extra `sam`"):
        Sam(str(tmp_path))
