"""Silhouettes from SAM 2.1, a pretrained model that the extra `sam` can run. Nothing else in recon needs PyTorch."""

import re
from functools import lru_cache
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import shapely

from recon.arrays import Image
from recon.errors import ReconError
from recon.geometry.shapes import solid
from recon.ingest.prompted.prompt import Prompt
from recon.ingest.segment.outlines import mask_outlines

MODEL = "facebook/sam2.1-hiera-tiny"
_SIDE = 1024  # pixels along the square that it sees
_MEAN, _SPREAD = np.array([0.485, 0.456, 0.406]), np.array([0.229, 0.224, 0.225])  # of the colours that it learnt from


class Sam:
    def __init__(self, source: str) -> None:
        """`source` is a folder, or a model's name on the Hugging Face hub, which is downloaded once."""
        if not (Path(source).is_dir() or re.fullmatch(r"\w[\w.-]*/[\w.-]+", source)):
            raise _unusable(source, "there is no such folder")
        try:
            import torch
            from transformers import Sam2Model, logging
        except ImportError as error:
            raise ReconError(
                f"SAM needs libraries that are not installed ({error}).",
                "Install recon with its extra `sam`, or leave out --sam.",
            ) from error
        logging.set_verbosity_error()
        try:
            self._model, loaded = Sam2Model.from_pretrained(source, use_kernels=False, output_loading_info=True)
        except Exception as error:  # the hub's client and the weights' reader each have their own kinds
            raise _unusable(source, str(error).strip().partition("\n")[0].rstrip(".")) from error
        if loaded["missing_keys"]:
            raise _unusable(source, "it is another kind of model")
        self._torch = torch
        self._last: tuple[Image, Any] | None = None  # the last photo, and what the model made of it

    def trace(self, rgb: Image, prompt: Prompt) -> shapely.Polygon:
        """With the broken side; empty if it sees nothing. Only the first prompt in a photo is slow."""
        size, tensor = rgb.shape[1::-1], self._torch.from_numpy
        corners = (np.reshape(prompt.place.bounds, (2, 2)) * _SIDE / size).astype(np.float32)
        tap = {"input_points": tensor(corners[None, None, :1]), "input_labels": tensor(np.ones((1, 1, 1), np.int32))}
        given = {"input_boxes": tensor(corners.reshape(1, 1, 4))} if prompt.is_box else tap
        with self._torch.inference_mode():
            answer = self._model(image_embeddings=self._look_at(rgb), multimask_output=not prompt.is_box, **given)
        odds = cv2.resize(np.asarray(answer.pred_masks[0, 0, answer.iou_scores.argmax()]), size)
        rings = mask_outlines(np.clip(128 + 64 * odds, 0, 255).astype(np.uint8))
        return max(map(solid, rings), key=lambda shape: shape.area, default=shapely.Polygon())

    def _look_at(self, rgb: Image) -> Any:
        square = cv2.resize(rgb, (_SIDE, _SIDE), interpolation=cv2.INTER_AREA)
        if self._last is None or not np.array_equal(square, self._last[0]):
            planes = ((square / 255 - _MEAN) / _SPREAD).transpose(2, 0, 1)[None].astype(np.float32)
            self._last = square, self._model.get_image_embeddings(self._torch.from_numpy(planes))
        return self._last[1]


@lru_cache(1)
def load_sam(source: str) -> Sam:
    return Sam(source)


def _unusable(source: str, cause: str) -> ReconError:
    if Path(source).is_dir():
        remedy = f"That folder must hold config.json and model.safetensors of {MODEL}."
    else:
        remedy = f"Give a folder that holds the model, or give {MODEL} while the computer is online."
    return ReconError(f"SAM cannot be loaded from {source}: {cause}.", remedy)
