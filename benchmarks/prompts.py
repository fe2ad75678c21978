"""Outlines from taps and boxes, beside those of SAM 2.1: `python -m benchmarks.prompts SET... [--sam MODEL]`.

A set is a folder with scans/ and truth.json. Each fragment in turn is taken to have been missed, and is asked for by a
tap somewhere well within it and by a loose box. Each bite in ingest's own outlines gets one tap. MODEL is
facebook/sam2.1-hiera-tiny or a folder that holds it, and needs the extra `sam`.
"""

import argparse
import json
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import shapely
from shapely import Polygon

from recon.arrays import Image
from recon.core.photo import Photo, PhotoObject, Settings
from recon.errors import ReconError
from recon.geometry.polylines import diameter, resample
from recon.geometry.shapes import largest_part, ring_of, solid
from recon.ingest.naming import name_objects
from recon.ingest.prompted.prompt import Prompt
from recon.ingest.prompted.sam import Sam
from recon.ingest.prompted.steps import follow_prompt
from recon.ingest.read.decoding import read_photo
from recon.ingest.segment.outlines import overlap_share
from recon.ingest.survey import survey_photo

BITE = 0.02  # of a face's area, in one piece
FOUND = 0.7  # intersection over union


def largest_bite(shape: Polygon, true: Polygon) -> Polygon:
    return largest_part(true.difference(shape.buffer(0.01 * diameter(ring_of(true)))))


def is_bitten(shape: Polygon, true: Polygon) -> bool:
    return bool(largest_bite(shape, true).area > BITE * true.area)


def spot_within(rng: np.random.Generator, shape: Polygon) -> Prompt:
    line = shapely.maximum_inscribed_circle(shape)
    return Prompt(shapely.Point(line.coords[0] + 0.5 * line.length * rng.uniform(-1, 1, 2)))


def box_round(rng: np.random.Generator, shape: Polygon) -> Prompt:
    slack = np.sqrt(shape.area) * rng.uniform(0, 0.12, 4)
    return Prompt(shapely.box(*(shape.bounds + slack * (-1, -1, 1, 1))))


def by_recon(
    rgb: Image, objects: list[PhotoObject], prompt: Prompt, picked: str = "", sam: Sam | None = None
) -> Polygon:
    try:
        points = follow_prompt(rgb, objects, prompt, picked, sam).points
    except ReconError:
        points = None
    return Polygon() if points is None else solid(points)


def trials(rgb: Image, faces: list[Polygon], sam: Sam | None) -> Iterator[tuple[str, Polygon, Callable[[], Polygon]]]:
    """The name of each, the true face, and how to trace it."""
    rng = np.random.default_rng(0)
    objects = name_objects("photo", survey_photo(Photo(rgb), Settings()).objects, [])
    for true in faces:
        own = max(objects, key=lambda found: overlap_share(solid(found.outline), true))
        face, others = solid(own.outline), [found for found in objects if found is not own]
        body = face if own.body is None else solid(own.body)
        tap, box = spot_within(rng, true), box_round(rng, body.union(true))
        yield "ingest", true, partial(solid, own.outline)
        for name, prompt in (("tap", tap), ("box", box)):
            yield f"{name}, recon", true, partial(by_recon, rgb, others, prompt)
            if sam:
                yield f"{name}, SAM", true, partial(sam.trace, rgb, prompt)
        if sam:
            yield "box, SAM less the side", true, partial(by_recon, rgb, others, box, sam=sam)
        if is_bitten(face, true):
            on_bite = spot_within(rng, largest_bite(face, true))
            yield "bitten, ingest", true, partial(solid, own.outline)
            yield "bitten, one tap, recon", true, partial(by_recon, rgb, objects, on_bite, own.id)


def measure(folder: Path, sam: Sam | None, most_photos: int | None) -> None:
    faces, rows, looking = defaultdict(list), defaultdict(list), []
    for true in json.loads((folder / "truth.json").read_bytes())["fragments"]:
        faces[true["source"]].append(solid(np.array(true["outline"])))
    for source in sorted(faces)[:most_photos]:
        rgb, start = read_photo((folder / "scans" / source).read_bytes(), source).rgb, time.process_time()
        if sam:
            sam.trace(rgb, Prompt(shapely.Point(0, 0)))
            looking.append(time.process_time() - start)
        for name, true, trace in trials(rgb, faces[source], sam):
            start = time.process_time()
            rows[name].append((trace(), true, time.process_time() - start))
    print(folder.name + (f"; SAM first looks at each photo for {np.mean(looking):.1f} s" if sam else ""))
    for name, own in rows.items():
        found = [(shape, true) for shape, true, _ in own if shape and overlap_share(shape, true) > FOUND]
        errors = [shapely.distance(shapely.points(resample(ring_of(s), 256)), t.exterior).mean() for s, t in found]
        print(
            f"  {name:24} {len(found)} of {len(own)} found, {sum(is_bitten(*pair) for pair in found)} bitten, "
            f"outline error {np.mean(errors or [np.nan]):.2f} px, {np.mean([one[2] for one in own]):.2f} s each"
        )
    for name in ("box, SAM", "box, SAM less the side") if sam else ():
        print(f"  As a second opinion, {name}: {count_doubts(rows['ingest'], rows[name])}")


def count_doubts(first: list[tuple[Polygon, Polygon, float]], second: list[tuple[Polygon, Polygon, float]]) -> str:
    """An outline is doubted where the second has a piece of a bite's size beyond it."""
    verdicts = np.array(
        [
            (is_bitten(face, true), bool(other) and is_bitten(face, other))
            for (face, true, _), (other, *_) in zip(first, second, strict=True)
        ]
    )
    bitten, doubted = verdicts.T
    caught, alarms = doubted[bitten], doubted[~bitten]
    return f"doubts {caught.sum()} of {len(caught)} bitten outlines, and {alarms.sum()} of {len(alarms)} whole ones"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", type=Path)
    parser.add_argument("--sam", metavar="MODEL")
    parser.add_argument("--photos", type=int, help="Use only so many of each set's photos.")
    arguments = parser.parse_args()
    sam = Sam(arguments.sam) if arguments.sam else None
    for folder in arguments.sets:
        measure(folder, sam, arguments.photos)


if __name__ == "__main__":
    main()
