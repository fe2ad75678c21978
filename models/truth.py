"""Judging seams against the true places of simulated fragments."""

from dataclasses import dataclass

import numpy as np

from models.walls import Wall
from recon.arrays import Array
from recon.match.contour import FINE
from recon.match.rim import Rim, make_rim

RIGHT = 0.10  # of the smaller fragment's diameter
WRONG = 0.16  # between the two, a seam teaches nothing


@dataclass(frozen=True, eq=False)
class Known:
    rims: list[Rim]
    wall: Array
    turn: Array
    shift: Array

    @classmethod
    def of(cls, walls: list[Wall], kept: Array | None = None) -> "Known":
        """`kept` numbers the fragments of all the walls in a row."""
        rows = [
            (contour, paint, rest, number, pose)
            for number, wall in enumerate(walls)
            for contour, paint, rest, pose in zip(wall.contours, wall.paints, wall.described, wall.poses, strict=True)
        ]
        rows = rows if kept is None else [rows[index] for index in kept]
        turn, shift = np.array([row[4] for row in rows]).T
        return cls([make_rim(row[0], row[1], *row[2]) for row in rows], np.array([row[3] for row in rows]), turn, shift)

    def pose(self, a: Array, b: Array) -> tuple[Array, Array]:
        back = np.conj(self.turn[a])
        return back * self.turn[b], back * (self.shift[b] - self.shift[a])

    def errors(self, seams: Array) -> Array:
        """How far the smaller fragment's rim is from its place, as a share of its diameter."""
        size = np.array([rim.contour.size for rim in self.rims])
        spread = np.array([abs(rim.contour.points[::FINE]).mean() for rim in self.rims])
        a, b = seams["a"], seams["b"]
        turn, shift = self.pose(a, b)
        offset = np.where(
            size[b] < size[a], abs(shift - seams["shift"]), abs(shift / turn - seams["shift"] / seams["turn"])
        )
        smaller = np.where(size[b] < size[a], b, a)
        error = np.hypot(offset, spread[smaller] * abs(turn - seams["turn"])) / size[smaller]
        return np.where(self.wall[a] == self.wall[b], error, np.inf)
