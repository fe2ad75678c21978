"""A layout's transforms as poses between the fragments' own frames. They are worked out once for all the answers."""

from collections import defaultdict
from weakref import WeakKeyDictionary

import numpy as np

from recon.geometry.poses import Pose
from recon.layout import Layout
from recon.review.shapes import Shapes


class PosedLayout:
    """The arrays have a row for each suggestion between fragments that the project still has, the likeliest first."""

    def __init__(self, layout: Layout, shapes: Shapes) -> None:
        self.shapes = shapes
        self.placements = {
            name: shapes.pose(name, place.transform) for name, place in layout.placements.items() if name in shapes
        }
        self.suggestions = [one for one in layout.suggestions if one.a in shapes and one.b in shapes]
        self.poses = [shapes.relative_pose(one.a, one.b, one.transform) for one in self.suggestions]
        self.rows: dict[frozenset[str], list[int]] = defaultdict(list)  # by pair
        for row, one in enumerate(self.suggestions):
            self.rows[frozenset((one.a, one.b))].append(row)

        numbers = {name: number for number, name in enumerate(shapes.fragments)}
        self.a = np.array([numbers[one.a] for one in self.suggestions], int)  # in the order of `shapes.fragments`
        self.b = np.array([numbers[one.b] for one in self.suggestions], int)
        self.motions = np.array(self.poses, complex).reshape(-1, 2)  # turn and shift, from b's frame to a's
        self.probability = np.array([one.probability for one in self.suggestions], float)
        self.share = np.array([one.share or 0 for one in self.suggestions], float)
        self.joined = np.array([one.joined for one in self.suggestions], bool)
        self.in_loop = np.array([one.in_loop for one in self.suggestions], bool)

    def row_at(self, a: str, b: str, pose: Pose) -> int | None:
        """That of the suggestion which has b at this pose against a."""
        for row in self.rows.get(frozenset((a, b)), ()):
            suggested = self.poses[row] if self.suggestions[row].a == a else self.poses[row].inverse()
            if self.shapes.same_position(pose, suggested):
                return row
        return None


_known = WeakKeyDictionary[Layout, PosedLayout]()


def posed_layout(layout: Layout, shapes: Shapes) -> PosedLayout:
    posed = _known.get(layout)
    if posed is None or posed.shapes is not shapes:
        posed = _known[layout] = PosedLayout(layout, shapes)
    return posed
