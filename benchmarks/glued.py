"""Glues neighbours of a set together in software, and counts the pieces that ingest knows for their parts.

python -m benchmarks.glued SET     # a folder with scans/ and truth.json, all at one scale
"""

import argparse
import json
import shutil
import tempfile
from collections import Counter
from pathlib import Path

import cv2
import numpy as np
import shapely

from recon.actions.ingest.steps import ingest
from recon.arrays import Image
from recon.geometry.transforms import apply, rotation, scaling, translation
from recon.project import Project

_PIECES, _CARD, _MORTAR = 30, (156, 84, 44), (170, 185, 195)  # BGR


def neighbours(rng: np.random.Generator, truth: list[dict], count: int) -> list[dict]:
    shapes = [shapely.Polygon(apply(np.array(one["transform"]), one["outline"])).buffer(0) for one in truth]
    chosen = [int(rng.integers(len(truth)))]
    while len(chosen) < count:
        near = shapely.union_all([shapes[k] for k in chosen]).buffer(0.05 * shapes[chosen[0]].area ** 0.5)
        shared = [shape.exterior.intersection(near).length * (k not in chosen) for k, shape in enumerate(shapes)]
        chosen.append(int(np.argmax(shared)))
    return [truth[k] for k in chosen]


def photograph(rng: np.random.Generator, scans: Path, parts: list[dict]) -> Image:
    view = scaling(rng.uniform(0.8, 1.1)) @ rotation(rng.uniform(0, 7))
    points = np.vstack([apply(view @ np.array(one["transform"]), one["outline"]) for one in parts])
    view, size = translation(*150 - points.min(axis=0)) @ view, tuple(np.ptp(points, axis=0).astype(int) + 300)
    photo, faces = np.full((*size[::-1], 3), _MORTAR, np.uint8), np.zeros(size[::-1], np.uint8)
    for one in parts:
        move = view @ np.array(one["transform"])
        face = cv2.fillPoly(0 * faces, [apply(move, one["outline"]).round().astype(np.int32)], 1)
        cv2.copyTo(cv2.warpAffine(cv2.imread(str(scans / one["source"])), move[:2], size), face, photo)
        faces |= face
    photo[cv2.morphologyEx(faces, cv2.MORPH_CLOSE, np.ones((13, 13), np.uint8)) == 0] = _CARD
    lit = cv2.GaussianBlur(photo, (0, 0), 0.6) * rng.uniform(0.85, 1.05) + rng.normal(0, 2, photo.shape)
    return lit.clip(0, 255).astype(np.uint8)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("set", type=Path)
    folder, rng, outcomes = parser.parse_args().set, np.random.default_rng(0), Counter[str]()
    truth = json.loads((folder / "truth.json").read_bytes())["fragments"]
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        ingest([folder / "scans"], scratch / "known")
        for number in range(_PIECES):
            parts = neighbours(rng, truth, 2 + number % 5)
            cv2.imwrite(str(scratch / "glued.jpg"), photograph(rng, folder / "scans", parts))
            project = shutil.copytree(scratch / "known", scratch / str(number))
            ingest([scratch / "glued.jpg"], project)
            with Project.open(project).catalogue() as catalogue:
                kinds = Counter(one.kind for one in catalogue.statements)
            known = kinds["within"] + kinds["same"]
            short = "asked about" if kinds["unsure"] else "some parts" if known else "taken as new"
            outcomes["all parts" if known == len(parts) else short] += 1
    print(dict(outcomes))


if __name__ == "__main__":
    main()
