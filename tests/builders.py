"""A small broken wall with known positions, for tests of whatever takes a layout."""

import hashlib
from dataclasses import dataclass, replace

import cv2
import numpy as np

from recon.arrays import Array, Image, Matrix, Points
from recon.core.fragment import Fragment
from recon.geometry.transforms import apply, rotation, scaling, translation
from recon.layout import Layout, Placement, Suggestion

AWKWARD_NAMES = ('<b>"x"', "=1+1", "Θραύσμα-1", "壁画", "</script><i>", "../a\\b:c", "קיר", "%%d^J&amp;")
PITCH_MM = 52.0
SIDE_MM = 50.0


@dataclass(frozen=True)
class Wall:
    layout: Layout
    fragments: list[Fragment]
    to_wall: dict[str, Matrix]  # cut-out pixels to millimetres in the group's plane

    def load_cutout(self, fragment: Fragment) -> Image:
        outline = fragment.cutout_outline
        width, height = np.ceil(outline.max(axis=0)).astype(int) + 5
        grid = np.indices((height, width))[::-1].reshape(2, -1).T
        colours = paint(apply(self.to_wall[fragment.id], grid)).reshape(height, width, 3)
        alpha = cv2.fillPoly(
            np.zeros((height, width), np.uint8), [np.rint(outline * 16).astype(np.int32)], 255, shift=4
        )
        colours[alpha == 0] = (255, 0, 255)  # a backdrop that must never show
        return np.dstack([colours, alpha])

    def outline(self, fragment: Fragment) -> Points:
        """In its group's plane."""
        return apply(self.layout.placements[fragment.id].transform, fragment.outline)

    def members(self, group: int) -> list[Fragment]:
        return [fragment for fragment in self.fragments if self.layout.placements[fragment.id].group == group]


def paint(millimetres: Points) -> Array:
    """The wall's colour at each point: smooth, and different under any turn or mirroring."""
    x, y = millimetres.T
    waves = np.stack([np.sin(x / 13), np.sin(y / 11 + 1), np.sin((x + 2 * y) / 29)], axis=-1)
    return np.rint(140 + 70 * waves).astype(np.uint8)


def build_wall(groups=((2, 2), (2, 1), (1, 1)), px_per_mm=2.0, names=(), scale_known=True, tilt=0.0, seed=0) -> Wall:
    """Each group is columns x rows of 50 mm squares with one corner off, 2 mm apart, photographed at random angles.

    `names` replace the first ids; `tilt` gives the photos perspective. Neighbours are joined, in a loop where the
    group is at least 2 x 2, and each group's first fragment is suggested to the left of the previous group's.
    """
    random = np.random.default_rng(seed)
    ring = np.array([[0, 0], [1, 0], [1, 0.7], [0.8, 1], [0, 1]]) * SIDE_MM
    to_unit = scaling(1.0 if scale_known else px_per_mm)
    fragments, placements, to_wall, cells = [], {}, {}, {}
    for group, (columns, rows) in enumerate(groups, 1):
        for row, column in np.ndindex(rows, columns):
            number = len(fragments)
            name = names[number] if number < len(names) else f"tray_{number // 30 + 1:03d}-{number % 30 + 1:02d}"
            outline = ring + np.array([column, row]) * PITCH_MM
            turned = scaling(px_per_mm) @ rotation(random.uniform(0, 2 * np.pi))
            from_wall = translation(*4 - apply(turned, outline).min(axis=0)) @ turned
            to_source = translation(*random.integers(0, 900, 2)) @ np.array([[1, 0, 0], [0, 1, 0], [tilt, 0, 1]])
            to_wall[name] = np.linalg.inv(from_wall)
            fragment = Fragment(
                id=name,
                source=f"box 7/tray_{number // 30 + 1:03d}.jpg",
                outline=apply(to_source @ from_wall, outline),
                sides=(),
                to_cutout=np.linalg.inv(to_source),
                px_per_mm=px_per_mm if scale_known else None,
                digest=hashlib.sha256(from_wall.tobytes()).hexdigest(),
                inventory=name if number < len(names) else "",
            )
            fragments.append(fragment)
            placements[name] = Placement(group, to_unit @ to_wall[name] @ fragment.to_cutout)
            cells[group, column, row] = name

    def pair(a, b, shift, probability):
        transform = np.linalg.inv(placements[a].transform) @ translation(shift * to_unit[0, 0], 0)
        return Suggestion(a, b, probability, transform @ placements[b].transform, 35.0, 2.0, ("the colours agree",))

    suggestions = []
    for (group, column, row), name in cells.items():
        for other in filter(None, (cells.get((group, column + 1, row)), cells.get((group, column, row + 1)))):
            join = pair(name, other, 0, random.uniform(0.9, 1))
            suggestions.append(replace(join, joined=True, in_loop=min(groups[group - 1]) > 1))
        if group > 1 and column == row == 0:
            suggestions.append(pair(cells[group - 1, 0, 0], name, -PITCH_MM, random.uniform(0.1, 0.6)))
    ranked = tuple(sorted(suggestions, key=lambda suggestion: -suggestion.probability))
    return Wall(Layout("mm" if scale_known else "px", placements, ranked), fragments, to_wall)
