"""Reading back what was written, with other code than wrote it."""

import numpy as np

from tests.builders import paint

MARGIN_PX = 3


def read_csv(path, delimiter=","):
    """By NumPy's parser, since the standard library's wrote it."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        header, *rows = np.loadtxt(file, object, delimiter=delimiter, quotechar='"', comments=None, ndmin=2).tolist()
    return [dict(zip(header, row, strict=True)) for row in rows]


def assert_shows_wall(pixels, wall, group, px_per_mm):
    """Every solid pixel has the wall's colour there, no backdrop tints the edge, and the area is right."""
    rows, columns = np.nonzero(pixels[..., 3] > 64)
    expected = paint((np.column_stack([columns, rows]) - MARGIN_PX) / px_per_mm)
    error = np.abs(pixels[rows, columns, :3].astype(int) - expected).max(axis=1)
    assert error.mean() < 1.2 and error.max() < 12
    area = (pixels[..., 3] / 255).sum() / px_per_mm**2
    assert abs(area / (2425 * len(wall.members(group))) - 1) < 0.04
    assert not pixels[0, :, 3].any()
