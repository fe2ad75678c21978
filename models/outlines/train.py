"""Training the scene network and the edge network side by side, one on each core."""

import os
import pickle
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import cv2
import numpy as np
import torch
from threadpoolctl import threadpool_limits
from torch.nn import functional

from models.outlines.crowds import take_crowd_photo
from models.outlines.lessons import CROP, EdgeLesson, SceneLesson, edge_lessons, scene_lesson
from models.outlines.photos import take_photo
from models.outlines.unet import UNet, fit_unet
from recon.arrays import Array, Image
from recon.core.pixel_kinds import Kind
from recon.ingest.segment.band import DEPTH
from recon.ingest.segment.networks import EDGE, INPUTS, SCENE, as_input, weights_file
from recon.simulate.noise import often

PHOTOS, STEPS = 5_000, 24_000
CROWDS, FURTHER_STEPS = 700, 4_000
_CROWDED = 0.4  # the share of crowds in the further steps
_PHOTOS_A_TASK = 50
_SCENES_A_STEP, _BANDS_A_STEP, _BAND_ROWS = 4, 20, 224
_CAMERAS = {"photos": take_photo, "crowds": take_crowd_photo}


def train_outlines(share: float) -> None:
    """First on photos of every kind, then further, and gently, with crowds of sherds among them."""
    # Keeps freed arrays from going back to the system, which would cost a third of the time.
    os.environ.update(MALLOC_MMAP_THRESHOLD_=str(2**30), MALLOC_TRIM_THRESHOLD_=str(2**32))
    with TemporaryDirectory() as name, ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        folder = Path(name)
        for kind, count, steps in (("photos", PHOTOS, STEPS), ("crowds", CROWDS, FURTHER_STEPS)):
            list(pool.map(partial(write_lessons, folder, kind), range(0, max(1, round(count * share)), _PHOTOS_A_TASK)))
            course = folder, max(6, round(steps * share)), kind == "crowds"
            for job in [pool.submit(train, *course) for train in (train_scene, train_edge)]:
                job.result()


def _on_one_core() -> None:
    cv2.setNumThreads(1)
    torch.set_num_threads(1)
    threadpool_limits(1)


def write_lessons(folder: Path, kind: str, first: int) -> None:
    _on_one_core()
    rng, scenes, edges = np.random.default_rng([4, first]), [], []
    for shot in map(_CAMERAS[kind], range(first, first + _PHOTOS_A_TASK)):
        scenes.append(scene_lesson(rng, shot))
        edges += edge_lessons(rng, shot, scenes[-1].backdrop)
    for name, lessons in ((SCENE, scenes), (EDGE, edges)):
        (folder / f"{kind}-{name}-{first:06}").write_bytes(pickle.dumps(lessons))


def _lessons(folder: Path, name: str, further: bool) -> list[Any]:
    """Those of crowds are repeated, to make up their share."""

    def read(kind: str) -> list[Any]:
        return [one for path in sorted(folder.glob(f"{kind}-{name}-*")) for one in pickle.loads(path.read_bytes())]

    photos, crowds = read("photos"), read("crowds") if further else []
    return photos + crowds * round(_CROWDED / (1 - _CROWDED) * len(photos) / max(1, len(crowds)))


def _retouched(rng: np.random.Generator, pixels: Image, backdrop: Array) -> Array:
    """The network's input for the same picture from another camera, with its backdrop somewhat misjudged."""
    saturation = np.exp(rng.normal(0, 0.25))
    mixing = saturation * np.eye(3) + (1 - saturation) / 3 + rng.normal(0, 0.025, (3, 3))
    mixing = mixing[rng.permutation(3)] if rng.random() < 0.1 else mixing
    curve = (np.arange(256) / 255) ** np.exp(rng.normal(0, 0.18))
    curve = (curve - often(rng, 0.3, 0.03, 0.13) * np.sin(2 * np.pi * curve)) * 255 * np.exp(rng.normal(-0.03, 0.1))
    curve = np.clip(curve + rng.choice([-1, 1]) * often(rng, 0.3, 3, 20), 0, 255).round().astype(np.uint8)
    backdrop = backdrop * np.exp(often(rng, 0.5, 0.02, 0.3) * (rng.normal() + rng.normal(0, 0.25, 3)))
    backdrop *= np.exp(-often(rng, 0.1, 0.3, 1.1) * rng.normal(1, 0.15, 3))  # its shadow was taken for it
    backdrop = curve[np.clip(mixing @ backdrop, 0, 255).round().astype(int)].astype(float)
    return as_input(cv2.LUT(cv2.transform(np.ascontiguousarray(pixels), mixing), curve), backdrop)


def _shares(stacks: list[Array]) -> torch.Tensor:
    return torch.from_numpy(np.stack(stacks)).permute(0, 3, 1, 2) / 255


def train_scene(folder: Path, steps: int, further: bool) -> None:
    _on_one_core()
    torch.manual_seed(0)
    rng, lessons = np.random.default_rng(int(further)), _lessons(folder, SCENE, further)
    network = UNet(INPUTS, (32, 48, 64, 96, 96), (0, 1, 1, 2, 2), len(Kind) + 1)

    def example(lesson: SceneLesson) -> tuple[Array, Array]:
        top, left = rng.integers((len(lesson.pixels) - CROP) // 2 + 1, size=2)
        pixels = lesson.pixels[2 * top : 2 * top + CROP, 2 * left : 2 * left + CROP]
        shares = lesson.shares[top : top + CROP // 2, left : left + CROP // 2]
        turns, way = int(rng.integers(4)), rng.choice([-1, 1])
        backdrop = lesson.guess if rng.random() < 0.2 else lesson.backdrop
        return _retouched(rng, np.rot90(pixels, turns)[::way], backdrop), np.rot90(shares, turns)[::way]

    def loss() -> torch.Tensor:
        pictures, stacks = zip(
            *(example(lessons[k]) for k in rng.integers(len(lessons), size=_SCENES_A_STEP)), strict=True
        )
        output, shares = network.judge(pictures), _shares(list(stacks))
        kinds, core, narrows = shares[:, : len(Kind)], shares[:, -2], shares[:, -1]
        logs = output[:, : len(Kind)].contiguous().log_softmax(1)
        bare = [Kind.BACKDROP, Kind.SHADOW]  # where the one ends and the other begins matters little
        either = torch.logaddexp(logs[:, Kind.BACKDROP], logs[:, Kind.SHADOW])
        counts = torch.tensor([0.15 if kind in bare else 1.3 if kind == Kind.SIDE else 1.0 for kind in Kind])
        sorting = -(kinds * logs * counts[:, None, None]).sum(1) - 0.85 * kinds[:, bare].sum(1) * either
        parting = functional.binary_cross_entropy_with_logits(output[:, -1], core, 1 + 5 * narrows)
        return (sorting * (1 + narrows)).mean() + parting

    fit_unet(network, loss, steps, weights_file(SCENE), further)


def train_edge(folder: Path, steps: int, further: bool) -> None:
    _on_one_core()
    torch.manual_seed(0)
    rng, lessons = np.random.default_rng(int(further)), _lessons(folder, EDGE, further)
    network = UNet(INPUTS, (32, 48, 64, 96), (0, 1, 1, 2), 10)

    def example(lesson: EdgeLesson) -> tuple[Array, Array, Array]:
        first = 2 * rng.integers(len(lesson.shares))
        rows = (first + np.arange(_BAND_ROWS))[:: rng.choice([-1, 1])] % len(lesson.edges)
        return _retouched(rng, lesson.pixels[rows], lesson.backdrop), lesson.edges[rows], lesson.shares[rows[::2] // 2]

    def loss() -> torch.Tensor:
        chosen = rng.integers(len(lessons), size=_BANDS_A_STEP)
        pictures, edges, stacks = zip(*(example(lessons[k]) for k in chosen), strict=True)
        output, edge = network.judge(pictures), torch.from_numpy(np.stack(edges))
        logs = functional.pixel_shuffle(output[:, :8].contiguous(), 2).log_softmax(3)
        wanted = (1 - (torch.arange(DEPTH) - edge.permute(0, 2, 1)[..., None]).abs()).clamp(min=0).nan_to_num()
        sorting = functional.binary_cross_entropy_with_logits(output[:, 8:], _shares(list(stacks)))
        face, side = -(wanted * logs).sum(3).mean((0, 2))
        return face + 0.4 * side + 3 * sorting

    fit_unet(network, loss, steps, weights_file(EDGE), further)
