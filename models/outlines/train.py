"""Training the scene network and the edge network side by side, one on each core."""

import os
import pickle
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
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

from models.outlines.awkward import take_awkward_photo
from models.outlines.crowds import take_crowd_photo
from models.outlines.lessons import CROP, FAR_CROP, EdgeLesson, SceneLesson, edge_lessons, scene_lesson
from models.outlines.photos import pick, take_photo
from models.outlines.unet import UNet, fit_unet
from recon.arrays import Array, Image
from recon.core.pixel_kinds import Kind
from recon.ingest.segment.band import DEPTH, NARROW
from recon.ingest.segment.networks import EDGE, INPUTS, SCENE, as_input, weights_file
from recon.simulate.noise import often


@dataclass(frozen=True)
class Course:
    photos: dict[str, int]  # how many of each camera's
    shares: dict[str, float]  # how often each camera's are drawn
    steps: dict[str, int]  # for each network
    pace: float


COURSES = (
    Course({"photos": 5_000}, {"photos": 1}, {SCENE: 24_000, EDGE: 24_000}, 1),
    Course({"photos": 5_000, "crowds": 700}, {"photos": 0.6, "crowds": 0.4}, {SCENE: 4_000, EDGE: 4_000}, 0.13),
    Course(
        {"awkward": 850, "photos": 400, "crowds": 200},
        {"awkward": 0.52, "photos": 0.3, "crowds": 0.18},
        {SCENE: 2_500, EDGE: 4_300},
        0.2,
    ),
)
_CAMERAS = {"photos": take_photo, "crowds": take_crowd_photo, "awkward": take_awkward_photo}
_PHOTOS_A_TASK = 50
_SCENE_PIXELS, _FAR_STEPS = 4 * CROP**2, 0.25  # in one step; the share of steps that see their photos from afar
_BANDS_A_STEP, _BAND_ROWS, _NARROW_STEPS = 16, 128, 0.25


def train_outlines(share: float) -> None:
    """First on photos of every kind; then, gently, with crowds of sherds among them; then with awkward photos."""
    # Keeps freed arrays from going back to the system, which would cost a third of the time.
    os.environ.update(MALLOC_MMAP_THRESHOLD_=str(2**30), MALLOC_TRIM_THRESHOLD_=str(2**32))
    with TemporaryDirectory() as name, ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        folder = Path(name)
        for whole in COURSES:
            photos = {camera: max(1, round(count * share)) for camera, count in whole.photos.items()}
            steps = {network: max(6, round(count * share)) for network, count in whole.steps.items()}
            course = replace(whole, photos=photos, steps=steps)
            for camera, count in course.photos.items():
                list(pool.map(partial(write_lessons, folder, camera), range(0, count, _PHOTOS_A_TASK)))
            for job in [pool.submit(train, folder, course) for train in (train_scene, train_edge)]:
                job.result()


def _on_one_core() -> None:
    cv2.setNumThreads(1)
    torch.set_num_threads(1)
    threadpool_limits(1)


def write_lessons(folder: Path, camera: str, first: int) -> None:
    if (folder / f"{camera}-{EDGE}-{first}").exists():
        return
    _on_one_core()
    rng, scenes, edges = np.random.default_rng([4, first]), [], []
    for shot in map(_CAMERAS[camera], range(first, first + _PHOTOS_A_TASK)):
        scenes.append((scene_lesson(rng, shot, far=False), scene_lesson(rng, shot, far=True)))
        edges += edge_lessons(rng, shot, scenes[-1][0].backdrop)
    for name, lessons in ((SCENE, scenes), (EDGE, edges)):
        (folder / f"{camera}-{name}-{first}").write_bytes(pickle.dumps(lessons))


def _drawing(rng: np.random.Generator, folder: Path, name: str, course: Course) -> Callable[[], Any]:
    """A function that draws one of a network's lessons."""
    lessons = {
        camera: [
            lesson
            for first in range(0, count, _PHOTOS_A_TASK)
            for lesson in pickle.loads((folder / f"{camera}-{name}-{first}").read_bytes())
        ]
        for camera, count in course.photos.items()
    }

    def draw() -> Any:
        own = lessons[pick(rng, course.shares)]
        return own[rng.integers(len(own))]

    return draw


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


def train_scene(folder: Path, course: Course) -> None:
    _on_one_core()
    torch.manual_seed(0)
    rng = np.random.default_rng(course.steps[SCENE] + len(course.photos))
    draw = _drawing(rng, folder, SCENE, course)
    network = UNet(INPUTS, (32, 48, 64, 96, 96), (0, 1, 1, 2, 2), len(Kind) + 1)

    def example(lesson: SceneLesson, crop: int) -> tuple[Array, Array]:
        top, left = rng.integers((len(lesson.pixels) - crop) // 2 + 1, size=2)
        pixels = lesson.pixels[2 * top : 2 * top + crop, 2 * left : 2 * left + crop]
        shares = lesson.shares[top : top + crop // 2, left : left + crop // 2]
        turns, way = int(rng.integers(4)), rng.choice([-1, 1])
        backdrop = lesson.guess if rng.random() < 0.2 else lesson.backdrop
        return _retouched(rng, np.rot90(pixels, turns)[::way], backdrop), np.rot90(shares, turns)[::way]

    def loss() -> torch.Tensor:
        far = rng.random() < _FAR_STEPS
        crop = FAR_CROP if far else CROP
        pictures, stacks = zip(*(example(draw()[far], crop) for _ in range(_SCENE_PIXELS // crop**2)), strict=True)
        output, shares = network.judge(pictures), _shares(list(stacks))
        kinds, core, narrows = shares[:, : len(Kind)], shares[:, -2], shares[:, -1]
        logs = output[:, : len(Kind)].contiguous().log_softmax(1)
        bare = [Kind.BACKDROP, Kind.SHADOW]  # where the one ends and the other begins matters little
        either = torch.logaddexp(logs[:, Kind.BACKDROP], logs[:, Kind.SHADOW])
        counts = torch.tensor([0.15 if kind in bare else 1.3 if kind == Kind.SIDE else 1.0 for kind in Kind])
        sorting = -(kinds * logs * counts[:, None, None]).sum(1) - 0.85 * kinds[:, bare].sum(1) * either
        parting = functional.binary_cross_entropy_with_logits(output[:, -1], core, 1 + 5 * narrows)
        return (sorting * (1 + narrows)).mean() + parting

    fit_unet(network, loss, course.steps[SCENE], weights_file(SCENE), course.pace)


def train_edge(folder: Path, course: Course) -> None:
    _on_one_core()
    torch.manual_seed(0)
    rng = np.random.default_rng(course.steps[EDGE] + len(course.photos))
    draw = _drawing(rng, folder, EDGE, course)
    network = UNet(INPUTS, (32, 48, 64, 96), (0, 1, 1, 2), 10)

    def example(lesson: EdgeLesson, depth: int) -> tuple[Array, Array, Array]:
        first = 2 * rng.integers(len(lesson.shares))
        rows = (first + np.arange(_BAND_ROWS))[:: rng.choice([-1, 1])] % len(lesson.edges)
        unseen = (DEPTH - depth) // 2
        pixels, edges = lesson.pixels[rows, unseen : DEPTH - unseen], np.clip(lesson.edges[rows] - unseen, 0, depth - 1)
        shares = lesson.shares[rows[::2] // 2, unseen // 2 : (DEPTH - unseen) // 2]
        return _retouched(rng, pixels, lesson.backdrop), edges, shares

    def loss() -> torch.Tensor:
        depth = NARROW if rng.random() < _NARROW_STEPS else DEPTH
        pictures, edges, stacks = zip(*(example(draw(), depth) for _ in range(_BANDS_A_STEP)), strict=True)
        output, edge = network.judge(pictures), torch.from_numpy(np.stack(edges))
        logs = functional.pixel_shuffle(output[:, :8].contiguous(), 2).log_softmax(3)
        wanted = (1 - (torch.arange(depth) - edge.permute(0, 2, 1)[..., None]).abs()).clamp(min=0).nan_to_num()
        sorting = functional.binary_cross_entropy_with_logits(output[:, 8:], _shares(list(stacks)))
        face, side = -(wanted * logs).sum(3).mean((0, 2))
        return face + 0.4 * side + 3 * sorting

    fit_unet(network, loss, course.steps[EDGE], weights_file(EDGE), course.pace)
