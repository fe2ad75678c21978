"""Between the users' terms (ids, source pixels, millimetres) and the solver's (numbers, poses, spans)."""

import copy
from collections.abc import Sequence

import numpy as np
import shapely

from recon.arrays import Array, Matrix
from recon.core.constraints import Company, Constraints, PosedPair, WallEdge, WayUp
from recon.core.fragment import Fragment, Plane
from recon.geometry.polylines import centroid, diameter
from recon.geometry.poses import Pose, as_complex, as_points, fit_pose
from recon.geometry.transforms import apply, scaling
from recon.match.align import measure_all
from recon.match.bank import Shapes
from recon.match.contact import SEAM
from recon.match.contour import FINE
from recon.solve.fit.arrangement import in_order
from recon.solve.fit.truing import Whereabouts
from recon.solve.given.constraints import NumberedConstraints

_SPAN_DRIFT = 1.25  # stored rims stay in use until the typical fragment has changed by this factor
_ON_EDGE = 0.03


class Frames:
    def __init__(self, fragments: Sequence[Fragment], former_span: float | None = None) -> None:
        self.fragments = fragments
        self.plane = Plane.of(fragments)
        sizes = [diameter(f.cutout_outline) / self.plane.px_per_unit(f) for f in fragments]
        self.span = float(np.median(sizes))  # in the plane's unit
        if former_span and 1 / _SPAN_DRIFT < former_span / self.span < _SPAN_DRIFT:
            self.span = former_span
        self.number = {fragment.id: number for number, fragment in enumerate(fragments)}
        self.to_spans = np.array([scaling(1 / self.span) @ self.plane.to_local(f) for f in fragments])
        self.to_source = np.linalg.inv(self.to_spans)

    def warped(self, warps: Array) -> "Frames":
        """With each fragment's outline corrected, as `recon.solve.fit.truing` describes."""
        scale, shear = 1 + warps[:, 0].real, warps[:, 1]
        matrices = np.tile(np.eye(3), (len(warps), 1, 1))
        matrices[:, :2, :2] = np.array([[scale + shear.real, shear.imag], [shear.imag, scale - shear.real]]).T
        frames = copy.copy(self)
        frames.to_spans = matrices @ self.to_spans
        frames.to_source = np.linalg.inv(frames.to_spans)
        return frames

    def whereabouts(self) -> Whereabouts:
        photo = np.unique([fragment.in_use.photo for fragment in self.fragments], return_inverse=True)[1]
        place = np.array([complex(*centroid(f.outline)) / self.px_per_span(f) for f in self.fragments])
        middles = (np.bincount(photo, place.real) + 1j * np.bincount(photo, place.imag)) / np.bincount(photo)
        return Whereabouts(photo, place - middles[photo])

    def px_per_span(self, fragment: Fragment) -> float:
        return self.span * self.plane.px_per_unit(fragment)

    def pose(self, fragment: int, source_to_spans: Matrix) -> Pose:
        """The rigid pose nearest to a transform of the fragment's source pixels."""
        outline = self.fragments[fragment].outline
        return fit_pose(
            as_complex(apply(self.to_spans[fragment], outline)), as_complex(apply(source_to_spans, outline))
        )

    def transforms(self, seams: Array) -> Array:
        """For each seam, from b's source pixels to a's."""
        poses = np.zeros((len(seams), 3, 3))
        for column, values in enumerate((seams["turn"], 1j * seams["turn"], seams["shift"])):
            poses[:, :2, column] = as_points(values)
        poses[:, 2, 2] = 1
        matrices = self.to_source[seams["a"]] @ poses @ self.to_spans[seams["b"]]
        return matrices / matrices[:, 2:, 2:]

    def numbered(self, shapes: Shapes, constraints: Constraints) -> NumberedConstraints:
        excluded = [(e.decision, self.number[e.fragment]) for e in constraints.excluded if e.fragment in self.number]
        edges = [(e.decision, self._samples(shapes, e)) for e in constraints.edges if e.fragment in self.number]
        never = [(one.decision, two[0], two[1]) for one in constraints.never if len(two := self._present(one)) == 2]
        together = [(one.decision, known) for one in constraints.together if len(known := self._present(one)) > 1]
        ups = [
            (up.decision, self.number[up.fragment], self._up(up))
            for up in constraints.ups
            if up.fragment in self.number
        ]
        pins, bans = self.posed(constraints.accepted), self.posed(constraints.rejected)
        for seams, _ in (pins, bans):
            measure_all(shapes, seams)
        return NumberedConstraints(*pins, *bans, excluded, edges, never, together, ups)

    def _present(self, company: Company) -> Array:
        return np.array([self.number[name] for name in company.fragments if name in self.number], int)

    def _up(self, up: WayUp) -> complex:
        foot, head = as_complex(apply(self.to_spans[self.number[up.fragment]], up.arrow))
        return complex((head - foot) / abs(head - foot))

    def posed(self, pairs: Sequence[PosedPair]) -> tuple[Array, list[int]]:
        """SEAM rows that are not yet measured, and the decision behind each."""
        pairs = [pair for pair in pairs if pair.a in self.number and pair.b in self.number and pair.a != pair.b]
        seams = np.zeros(len(pairs), SEAM)
        for seam, pair in zip(seams, pairs, strict=True):
            a, b = self.number[pair.a], self.number[pair.b]
            seam["a"], seam["b"] = a, b
            seam["turn"], seam["shift"] = self.pose(b, self.to_spans[a] @ pair.transform)
        return in_order(seams), [pair.decision for pair in pairs]

    def _samples(self, shapes: Shapes, edge: WallEdge) -> Array:
        fragment = self.number[edge.fragment]
        samples = np.arange(shapes.start[fragment], shapes.start[fragment + 1])
        line = shapely.LineString(apply(self.to_spans[fragment], edge.stretch))
        return samples[shapely.dwithin(shapely.points(as_points(shapes.points[FINE * samples])), line, _ON_EDGE)]
