"""Counts and outline errors on sets: `python -m benchmarks.ingest_accuracy SET...`.

A set is a folder with scans/ and either truth.json, as `recon simulate` writes it, or expect.json with a count.
"""

import argparse
import json
import tempfile
from pathlib import Path

import numpy as np
import shapely

from recon.actions.ingest.steps import ingest
from recon.core.fragment import Fragment
from recon.geometry.polylines import diameter, resample
from recon.geometry.shapes import largest_part
from recon.ingest.segment.outlines import overlap_share, solid_parts
from recon.project import Project

_BITE = 0.02  # of a face's area, in one piece


def pair_with_truth(fragments: list[Fragment], truth: list[dict]) -> list[tuple[Fragment, shapely.Polygon]]:
    """Each fragment that covers a true face, with that face."""
    shapes: dict[str, list[shapely.Polygon]] = {}
    for true in truth:
        shapes.setdefault(true["source"], []).append(solid_parts(np.array(true["outline"]))[0])
    return [
        (fragment, shape)
        for fragment in fragments
        for shape in shapes.get(fragment.source, [])
        if overlap_share(shapely.Polygon(fragment.outline), shape) >= 0.7
    ]


def outline_errors(fragments: list[Fragment], truth: list[dict]) -> list[float]:
    """The mean distance to the true outline, for each fragment that covers a true one."""
    return [
        float(shapely.distance(shapely.points(resample(fragment.outline, 256)), face.exterior).mean())
        for fragment, face in pair_with_truth(fragments, truth)
    ]


def is_bitten(fragment: Fragment, face: shapely.Polygon) -> bool:
    """A thin strip along the rim does not count."""
    lost = face - shapely.Polygon(fragment.outline).buffer(0.01 * diameter(fragment.outline))
    return bool(largest_part(lost).area > _BITE * face.area)


def describe(folder: Path) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        ingest([folder / "scans"], Path(scratch))
        fragments = Project.open(Path(scratch)).fragments()
    flagged = sum(bool(fragment.flags) for fragment in fragments)
    if not (folder / "truth.json").exists():
        expected = json.loads((folder / "expect.json").read_bytes())["fragments"]
        return f"{len(fragments)} of {expected} found, {flagged} flagged"
    truth = json.loads((folder / "truth.json").read_bytes())["fragments"]
    errors = outline_errors(fragments, truth)
    bitten = sum(is_bitten(*pair) for pair in pair_with_truth(fragments, truth))
    return (
        f"{len(errors)} of {len(truth)} found, {len(fragments) - len(errors)} spurious, {flagged} flagged, "
        f"{bitten} bitten, outline error {np.mean(errors):.2f} px (worst fragment {max(errors):.2f})"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", type=Path)
    for folder in parser.parse_args().sets:
        print(f"{folder.name}: {describe(folder)}", flush=True)


if __name__ == "__main__":
    main()
