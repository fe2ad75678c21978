"""A pair's position as one cell of a table, which means the same after later runs and later photos."""

from collections.abc import Mapping

import numpy as np

from recon.arrays import Matrix
from recon.core.fragment import Fragment, Sighting
from recon.errors import ReconError
from recon.geometry.transforms import apply


def position_cell(a: Fragment, b: Fragment, b_to_a: Matrix) -> str:
    """The two sightings, then a point and a length in b's photo, then where three such points lie in a's."""
    low, high = b.outline.min(axis=0), b.outline.max(axis=0)
    x, y, size = np.rint([*(low + high) / 2, (high - low).max() / 2 + 1]).astype(int).tolist()
    there = " ".join(f"{value:.1f}" for value in apply(b_to_a, _marks(x, y, size)).ravel().tolist())
    return f"at {a.in_use.id} {b.in_use.id} {x} {y} {size} {there}"


def read_position(cell: str, a: Fragment, b: Fragment, known: Mapping[str, tuple[Fragment, Sighting]]) -> Matrix:
    """From b's source pixels to a's, as they are now."""
    try:
        lead, first, second, *words = cell.split()
        x, y, size, *there = numbers = list(map(float, words))
        if lead != "at" or len(there) != 6 or not size > 0 or not (np.abs(numbers) < 1e7).all():
            raise ValueError
        moved = np.vstack([np.reshape(there, (3, 2)).T, np.ones(3)])
        transform = moved @ np.linalg.inv(np.vstack([_marks(x, y, size).T, np.ones(3)]))
        if not 1e-4 < np.linalg.det(transform) < 1e4:
            raise ValueError
    except ValueError:
        raise ReconError("The position is not as recon wrote it.", "Copy the cell again from joins.csv.") from None
    owners = [known[name][0].id if name in known else None for name in (first, second)]
    if owners not in ([a.id, b.id], [b.id, a.id]):
        raise ReconError(
            f"The position is that of {first} and {second}.", "If you sorted the sheet, sort all columns together."
        )
    own, other = known[first][1], known[second][1]
    if own.to_source is None or other.to_source is None or own.back or other.back:
        raise ReconError("The position cannot be carried to the photos now in use.", "Answer in `recon review`.")
    transform = own.to_source @ transform @ np.linalg.inv(other.to_source)
    return transform if owners[0] == a.id else np.linalg.inv(transform)


def _marks(x: float, y: float, size: float) -> Matrix:
    return np.array([[x - size / 2, y - size / 2], [x + size, y], [x, y + size]], float)
