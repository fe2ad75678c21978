"""Places on old pictures: how the search grows with fragments and area, and what its probabilities mean.

python -m benchmarks.reference speed       # up to 2,000 fragments on 50 megapixels
python -m benchmarks.reference honesty     # simulated walls among strays, with simulated old photographs
"""

import argparse
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import cv2
import numpy as np
import psutil

import recon
from recon.arrays import Image, Matrix
from recon.geometry.transforms import apply, rotation, scaling, translation
from recon.reference.faces import Face
from recon.reference.locating import Locator
from recon.reference.places import find_places
from recon.reference.sheet import Sheet
from recon.reference.template import Template, matrix_of
from recon.reference.wall import PicturedWall
from recon.running.workers import open_workers
from recon.simulate.dataset import Recipe, write_set
from recon.simulate.noise import cloud
from recon.simulate.scoring import Judge, evaluate, read_document
from recon.simulate.trays import Setup
from recon.simulate.wear import LEVELS

_SIZE = 140  # a fragment's diameter in the picture's pixels
_WALLS = (
    ("figured", "eroded"), ("ornamented", "worn"), ("pompeian", "buried"), ("plain", "ruined"),
    ("figured", "worn"), ("ornamented", "eroded"),
)  # fmt: skip
_BANDS = (0.02, 0.2, 0.5, 0.8, 0.95, 1.01)


def mottled(rng: np.random.Generator, side: int) -> Image:
    light = sum(cloud(rng, (side // 2, side // 2), scale) * scale**0.4 for scale in (2, 6, 20, 90))
    return cv2.cvtColor(cv2.resize(np.clip(128 + 5 * light, 0, 255).astype(np.uint8), (side, side)), cv2.COLOR_GRAY2RGB)


def cut(rng: np.random.Generator, picture: Image) -> tuple[Face, Matrix]:
    """A noisy piece, and its frame to the picture."""
    place = translation(*rng.uniform(_SIZE, len(picture) - _SIZE, 2)) @ rotation(rng.uniform(0, 7)) @ scaling(_SIZE)
    to_frame = scaling(1 / _SIZE) @ translation(-_SIZE, -_SIZE)
    pixels = cv2.warpAffine(
        picture, (place @ to_frame)[:2], (2 * _SIZE,) * 2, flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    )
    corners = _SIZE * (1 + 1j + rng.uniform(0.4, 0.7, 6) * np.exp(1j * np.arange(6) * np.pi / 3))
    alpha = cv2.fillPoly(
        np.zeros(pixels.shape[:2], np.uint8), [np.column_stack([corners.real, corners.imag]).astype(np.int32)], 255
    )
    noisy = cv2.add(pixels, 3 * rng.standard_normal(pixels.shape, np.float32), dtype=cv2.CV_8U)
    return Face.of(np.dstack([noisy, alpha]), to_frame), place


def speed() -> None:
    """Gauging and searching, without the seams."""
    for count, megapixels in ((20, 1.0), (125, 3.125), (500, 12.5), (2000, 50.0)):
        rng = np.random.default_rng(0)
        picture = mottled(rng, int(1000 * megapixels**0.5))
        faces, places = zip(*(cut(rng, picture) for _ in range(count)), strict=True)
        start = time.perf_counter()
        with open_workers() as workers:
            gauge = Locator(picture, faces, workers, bool).gauge()
            assert gauge
            sheet = Sheet.of(picture, False, gauge)
            wall = PicturedWall(sheet, faces, dict(find_places(sheet, [Template.of(f, sheet) for f in faces], workers)))
        seconds, origin = time.perf_counter() - start, np.zeros((1, 2))
        found = (
            apply(sheet.gauge.to_picture @ matrix_of(one.fits[0]), origin) - apply(places[n], origin)
            for n, one in wall.found.items()
        )
        print(
            f"{count} fragments on {megapixels:g} MP: {seconds:.0f} s, "
            f"{1000 * seconds / count / megapixels:.1f} ms for each fragment and megapixel; "
            f"{sum(np.linalg.norm(miss) < 10 for miss in found)} best places right; "
            f"{psutil.Process().memory_info().rss / 1e6:.0f} MB in use",
            flush=True,
        )


def honesty() -> None:
    rows = []
    for seed, (style, wear) in enumerate(_WALLS):
        recipe = Recipe(
            80, LEVELS[wear], 500 + seed, (style, style), 0.55, size=150, setup=Setup(thickness=0), old_photo=True
        )
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            write_set(folder / "set", recipe)
            recon.ingest_photos(folder / "set" / "scans", folder / "project")
            layout = recon.assemble_project(folder / "project", references=folder / "set" / "reference.jpg")
            paths = folder / "project" / "results" / "layout.json", folder / "set" / "truth.json"
            judge, figures = Judge(*(read_document(path)["fragments"] for path in paths)), evaluate(*paths)
        rows += [(place.probability, judge.is_in_place(place.fragment, place.transform)) for place in layout.places]
        print(
            f"{style}, {wear}: {figures['placed_precision']} of places right, {figures['placed_recall']} found",
            flush=True,
        )
    for low, high in pairwise(_BANDS):
        rights = [right for probability, right in rows if low <= probability < high]
        print(f"given {low} to {min(high, 1)}: {sum(rights)} of {len(rights)} right")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=["speed", "honesty"])
    {"speed": speed, "honesty": honesty}[parser.parse_args().what]()


if __name__ == "__main__":
    main()
