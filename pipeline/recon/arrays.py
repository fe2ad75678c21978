"""Names for the arrays that stages pass to each other."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Points: TypeAlias = NDArray[Any]  # (n, 2) floats: x to the right, y down
Matrix: TypeAlias = NDArray[Any]  # (3, 3) floats, acting on columns (x, y, 1); may hold perspective
Image: TypeAlias = NDArray[Any]  # (rows, columns, 3 or 4) uint8: sRGB, then straight alpha
Row: TypeAlias = Any  # of a structured array; a compiled kernel reads its fields as attributes
