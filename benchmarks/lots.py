"""How well `recon lots` sorts an ingested set with a known truth: python benchmarks/lots.py PROJECT TRUTH.json"""

import json
import sys
from pathlib import Path

import numpy as np
import shapely

from recon.actions.register.sorting import sort_by_look
from recon.project import Project


def true_walls(project: Project, truth: Path) -> np.ndarray:
    """For each fragment. A stray, or one that the truth lacks, is a wall of its own."""
    rows = json.loads(truth.read_text("utf-8"))["fragments"]
    shapes, walls = [shapely.Polygon(row["outline"]) for row in rows], []
    for one in project.fragments():
        inside = shapely.contains(shapes, shapely.Polygon(one.outline).representative_point())
        found = [row["group"] for row, there in zip(rows, inside, strict=True) if there and row["source"] == one.source]
        walls.append(str(found[0]) if found and found[0] is not None else one.id)
    return np.array(walls)


def summarise(lots: np.ndarray, walls: np.ndarray) -> str:
    first, second = np.triu_indices(len(lots), 1)
    together, of_one_wall = lots[first] == lots[second], walls[first] == walls[second]
    kept, parted = together[of_one_wall].mean(), 1 - together[~of_one_wall].mean()
    return f"{len(set(lots))} lots; pairs of one wall in one lot: {kept:.2f}; pairs of two walls parted: {parted:.2f}"


if __name__ == "__main__":
    project = Project.open(Path(sys.argv[1]))
    lots = np.array(list(sort_by_look(project.fragments(), None).values()))
    print(summarise(lots, true_walls(project, Path(sys.argv[2]))))
