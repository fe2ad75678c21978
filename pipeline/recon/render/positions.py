"""A pair's position as one cell of a table, which means the same after later runs and later photos."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from recon.arrays import Matrix, Points
from recon.core.fragment import Fragment, Sighting
from recon.errors import ReconError
from recon.geometry.transforms import apply

Known = Mapping[str, tuple[Fragment, Sighting]]  # by the sighting's id
OWN_SHEET = "Import a sheet only into the project that wrote it, or into one with the same photos."


@dataclass(frozen=True, eq=False)
class Position:
    sightings: tuple[str, str]
    pictures: tuple[str, ...]  # of the two; none in a cell of an earlier release
    box: tuple[float, float, float]  # `outline_box` of the second, when the cell was written
    transform: Matrix  # from the second's pixels to the first's


def position_cell(a: Fragment, b: Fragment, b_to_a: Matrix) -> str:
    """The two sightings, a point and a length in b's photo, where three such points lie in a's, and the pictures."""
    x, y, size = outline_box(b.outline)
    there = " ".join(f"{value:.1f}" for value in apply(b_to_a, _marks(x, y, size)).ravel().tolist())
    pictures = f" on {a.in_use.picture} {b.in_use.picture}" if a.in_use.picture and b.in_use.picture else ""
    return f"at {a.in_use.id} {b.in_use.id} {x} {y} {size} {there}{pictures}"


def outline_box(outline: Points) -> tuple[int, int, int]:
    """The middle of its bounding box, and half the longer side."""
    low, high = outline.min(axis=0), outline.max(axis=0)
    x, y, size = np.rint([*(low + high) / 2, (high - low).max() / 2 + 1]).astype(int).tolist()
    return x, y, size


def parse_position(cell: str) -> Position:
    try:
        lead, first, second, *words = cell.split()
        x, y, size, *there = numbers = list(map(float, words[:9]))
        if lead != "at" or len(there) != 6 or not size > 0 or not (np.abs(numbers) < 1e7).all():
            raise ValueError
        if words[9:] and (len(words) != 12 or words[9] != "on"):
            raise ValueError
        moved = np.vstack([np.reshape(there, (3, 2)).T, np.ones(3)])
        transform = moved @ np.linalg.inv(np.vstack([_marks(x, y, size).T, np.ones(3)]))
        if not 1e-4 < np.linalg.det(transform) < 1e4:
            raise ValueError
    except ValueError:
        raise ReconError("The position is not as recon wrote it.", "Copy the cell again from joins.csv.") from None
    return Position((first, second), tuple(words[10:]), (x, y, size), transform)


def refuse_other_pictures(position: Position, known: Known) -> None:
    """Cameras give out the same names again and again, so another project may well have the same ids."""
    for name, picture in zip(position.sightings, position.pictures, strict=False):
        if name in known and known[name][1].picture != picture:
            raise ReconError(f"The position was made on another photo than this project's {name}.", OWN_SHEET)


def read_position(cell: str, a: Fragment, b: Fragment, known: Known) -> Matrix:
    """From b's source pixels to a's, as they are now."""
    position = parse_position(cell)
    refuse_other_pictures(position, known)
    first, second = position.sightings
    owners = [known[name][0].id if name in known else None for name in (first, second)]
    if owners not in ([a.id, b.id], [b.id, a.id]):
        raise ReconError(
            f"The position is that of {first} and {second}.", "If you sorted the sheet, sort all columns together."
        )
    own, other = known[first][1], known[second][1]
    if own.to_source is None or other.to_source is None or own.back or other.back:
        raise ReconError("The position cannot be carried to the photos now in use.", "Answer in `recon review`.")
    transform = own.to_source @ position.transform @ np.linalg.inv(other.to_source)
    return transform if owners[0] == a.id else np.linalg.inv(transform)


def _marks(x: float, y: float, size: float) -> Matrix:
    return np.array([[x - size / 2, y - size / 2], [x + size, y], [x, y + size]], float)
