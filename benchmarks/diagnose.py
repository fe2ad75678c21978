"""Where each true join is lost: was it proposed, how was it ranked, was it chosen? With its best rival in a picture.

python -m benchmarks.diagnose SET OUT     # a set is a folder with scans/ and truth.json
"""

import argparse
import tempfile
from collections import Counter
from pathlib import Path

import cv2
import numpy as np

from benchmarks.trials import Trial
from recon.arrays import Image, Matrix
from recon.files.csv_tables import write_csv
from recon.files.whole import write_whole
from recon.geometry.transforms import apply, scaling, translation
from recon.layout import Layout, Suggestion

_SIDE = 420


def picture(trial: Trial, a: str, b: str, b_to_a: Matrix, title: str) -> Image:
    one, other = (trial.frames.fragments[trial.frames.number[name]] for name in (a, b))
    points = np.vstack([one.outline, apply(b_to_a, other.outline)])
    view = (
        translation(10, 30) @ scaling((_SIDE - 40) / np.ptp(points, axis=0).max()) @ translation(*-points.min(axis=0))
    )
    canvas = np.zeros((_SIDE, _SIDE, 3), np.uint8)
    for fragment, placed in ((one, view), (other, view @ b_to_a)):
        layer = cv2.warpPerspective(
            trial.project.cutout(fragment), placed @ np.linalg.inv(fragment.to_cutout), (_SIDE, _SIDE)
        )
        canvas[layer[..., 3] > 127] = layer[layer[..., 3] > 127][:, 2::-1]
    return cv2.putText(canvas, title, (8, 18), cv2.FONT_HERSHEY_SIMPLEX, 0.55, (255, 255, 255))


def place_and_rival(trial: Trial, layout: Layout, a: str, b: str) -> tuple[int | None, Suggestion | None]:
    """The true pose's best rank among the suggestions of either fragment, and their likeliest false suggestion."""
    seen: Counter[str] = Counter()
    place = rival = None
    for row in layout.suggestions:
        if {a, b} & {row.a, row.b}:
            seen.update((row.a, row.b))
            if not trial.judge.is_right(row.a, row.b, row.transform):
                rival = rival or row
            elif {a, b} == {row.a, row.b}:
                place = place or min(seen[a], seen[b])
    return place, rival


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("set", type=Path)
    parser.add_argument("out", type=Path, help="a folder for joins.csv and the pictures")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        trial = Trial(options.set, Path(scratch))
        layout, proposed, rows = trial.assembled(), trial.true_pairs_among(trial.candidates()), []
        for number, pair in enumerate(trial.true_pairs, 1):
            a, b = (trial.ids[index] for index in pair)
            here, there = layout.placements[a], layout.placements[b]
            chosen = here.group == there.group and trial.judge.is_right(
                a, b, np.linalg.inv(here.transform) @ there.transform
            )
            place, rival = place_and_rival(trial, layout, a, b)
            fate = (
                "chosen"
                if chosen
                else "suggested"
                if place
                else "ranked low"
                if pair in proposed
                else "not a candidate"
            )
            rows.append([number, a, b, fate, place or "", f"{rival.a} + {rival.b}" if rival else ""])
            truth = np.linalg.inv(trial.judge.twins[a].transform) @ trial.judge.twins[b].transform
            panels = [picture(trial, a, b, truth, f"{number}: {fate}" + (f", rank {place}" if place else ""))]
            if rival:
                panels.append(picture(trial, rival.a, rival.b, rival.transform, f"best rival, {rival.probability:.2f}"))
            write_whole(options.out / f"{number:04}.png", cv2.imencode(".png", np.hstack(panels))[1].tobytes())
    write_csv(options.out / "joins.csv", ["number", "a", "b", "fate", "rank", "best rival"], rows)
    print(", ".join(f"{count} {fate}" for fate, count in Counter(row[3] for row in rows).most_common()))


if __name__ == "__main__":
    main()
