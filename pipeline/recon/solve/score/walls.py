"""The geometry behind asp/draft.lp: what is amiss between fragments of one stretch of wall, however far apart."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from recon.arrays import Array
from recon.geometry.poses import Pose
from recon.match.bank import Bank, Shapes, excerpt
from recon.match.contact import nearest
from recon.match.contour import FINE
from recon.match.painting.running_on import alikeness
from recon.running.compiled import kernel
from recon.solve.fit.arrangement import Arrangement

_RULED, _ASKEW = 0.35, np.radians(13)  # the least trust in a fragment's axes, and how far two may differ
_CLEAR_BAND, _FARTHEST_BAND = 0.4, 1.4  # an exit's weight; spans
_EDGE_SLACK, _EDGE_DRIFT = 0.1, 0.1  # spans, and more for each span along the edge
_SAME_WAY = np.cos(np.radians(35))
# In log-odds, as asp/draft.lp has them. It forbids what is wrong about an original edge.
_OFF_AXIS, _BLOCKED_BAND, _WRONG_EDGE = 2.0, 0.6, 100.0

Fault = tuple[str, int, int]  # a predicate of asp/draft.lp, and its two fragments


class _Edge(NamedTuple):
    middle: complex
    outward: complex


@dataclass(frozen=True, eq=False)
class WallRules:
    """What the rules know of each fragment, in its own frame. They leave alone those that are not `covered`."""

    shapes: Shapes
    covered: Array
    axes: Array  # the fourth power of the ruled direction, times the trust in it; zero where there is none
    banded: Array
    edges: dict[int, list[_Edge]]

    @classmethod
    def of(cls, bank: Bank, covered: Array, edges: Sequence[tuple[int, Array]]) -> "WallRules":
        """`edges` are decisions, with the samples of the wall's original edge that each names."""
        shapes, traits = bank.shapes, bank.surfaces.traits
        clear = np.cumsum(np.append(0, (shapes.exits["weight"] > _CLEAR_BAND) & (shapes.exits["curvature"] == 0)))
        lines: dict[int, list[_Edge]] = {}
        for samples in (samples for _, samples in edges if len(samples) > 3):
            points, facing = shapes.points[FINE * samples], shapes.normals[FINE * samples].sum()
            across = 1j * np.exp(0.5j * np.angle(((points - points.mean()) ** 2).sum()))
            line = _Edge(complex(points.mean()), complex(across * np.sign((facing / across).real)))
            lines.setdefault(int(np.searchsorted(shapes.start, samples[0], "right")) - 1, []).append(line)
        axes = np.where(traits["ruled"] > _RULED, np.minimum(traits["ruled"], 1) * traits["axis"] ** 4, 0)
        return cls(shapes, covered, axes.astype(complex), np.diff(clear[shapes.exit_start]) > 0, lines)

    def among(self, fragments: Array) -> "WallRules":
        covered = self.covered & np.isin(np.arange(len(self.covered)), fragments)
        return replace(self, shapes=excerpt(self.shapes, np.flatnonzero(covered)), covered=covered)

    def facts(self, names: Sequence[str]) -> Iterator[str]:
        for one in np.flatnonzero(self.covered).tolist():
            name, trust = names[one], round(100 * abs(self.axes[one]))
            traits = {f"squared({name},{trust}).": trust, f"banded({name}).": self.banded[one]}
            traits |= {f"edged({name}).": one in self.edges, f"body({name}).": True}
            yield " ".join(fact for fact, holds in traits.items() if holds)

    def faults(self, a: int, b: int, pose: Pose) -> Iterator[Fault]:
        """With b at this pose in a's frame."""
        if self.axes[a] and self.axes[b] and abs(np.angle(self.axes[a] / self.axes[b] / pose.turn**4)) > 4 * _ASKEW:
            yield "askew", min(a, b), max(a, b)
        near = abs(pose.shift) < self.shapes.radius[a] + self.shapes.radius[b] + _FARTHEST_BAND
        for first, second, motion in ((a, b, pose), (b, a, pose.inverse())):
            if near and self.banded[first] and _runs_into(self.shapes, first, second, *motion.inverse()):
                yield "blocks", second, first
            for edge in self.edges.get(first, ()):
                rim = self.shapes.points[FINE * self.shapes.start[second] : FINE * self.shapes.start[second + 1] : FINE]
                if _height(edge, motion.move(rim)).max() > 0:
                    yield "beyond", second, first
                for theirs in self.edges.get(second, ()):
                    inward, middle = _Edge(edge.middle, -edge.outward), motion.move(np.array(theirs.middle))
                    if (motion.turn * theirs.outward / edge.outward).real > _SAME_WAY and _height(inward, middle) > 0:
                        yield "kinked", min(a, b), max(a, b)

    def costs(self, layout: Arrangement) -> Array:
        """Each node's share of what the broken rules take off the score."""
        kinds: dict[str, Array] = {kind: np.zeros(len(layout.group)) for kind in ("askew", "blocks", "edge")}
        covered, joined = np.flatnonzero(self.covered), set(layout.joins[["a", "b"]].tolist())
        for group in np.unique(layout.group[covered]):
            for a, b in combinations(covered[layout.group[covered] == group].tolist(), 2):
                for kind, one, other in self.faults(a, b, layout.pose(a).inverse() @ layout.pose(b)):
                    if kind in ("beyond", "kinked"):
                        kinds["edge"][one] = _WRONG_EDGE
                    elif (a, b) not in joined and kind == "blocks":
                        kinds[kind][other] = _BLOCKED_BAND
                    elif (a, b) not in joined:
                        weaker = min((one, other), key=lambda fragment: abs(self.axes[fragment]))
                        kinds[kind][weaker] = _OFF_AXIS * abs(self.axes[weaker])
        return np.sum(list(kinds.values()), axis=0)


def _height(edge: _Edge, points: Array) -> Array:
    """How far outside the edge's line, beyond what drift explains."""
    local = (points - edge.middle) / edge.outward
    return local.real - _EDGE_SLACK - _EDGE_DRIFT * abs(local.imag)


@kernel
def _runs_into(shapes: Shapes, a: int, b: int, turn: complex, shift: complex) -> bool:
    """Whether a band of a runs into b, which does not have it. The pose takes a's frame to b's."""
    for one in shapes.exits[shapes.exit_start[a] : shapes.exit_start[a + 1]]:
        place, heading = turn * one.place + shift, turn * one.heading
        nearest_approach = min(max(-(place * np.conj(heading)).real, 0.0), _FARTHEST_BAND)
        clear = one.weight > _CLEAR_BAND and one.curvature == 0
        if clear and nearest(shapes, b, place + nearest_approach * heading)[1] < -0.08 - 0.08 * nearest_approach:
            carried = False
            for other in shapes.exits[shapes.exit_start[b] : shapes.exit_start[b + 1]]:
                apart = (other.place - place) * np.conj(heading)
                in_line = abs(apart.imag) < 0.06 + 0.15 * apart.real and (other.heading * np.conj(heading)).real < -0.95
                carried |= in_line and alikeness(one, other) > 0.05
            if not carried:
                return True
    return False
