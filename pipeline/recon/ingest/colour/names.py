"""Colours as users type and read them."""

import numpy as np
from PIL import ImageColor

from recon.arrays import Array
from recon.errors import ReconError

# Of wall painting, in CIE Lab.
_NAMED = {
    "white": (90, 0, 4), "cream": (82, 1, 14), "pale grey": (70, 0, 3), "grey": (50, 0, 2), "black": (18, 0, 0),
    "red": (40, 40, 27), "pink": (68, 17, 13), "orange": (60, 27, 38), "yellow": (70, 7, 48), "buff": (63, 6, 23),
    "brown": (38, 11, 17), "green": (54, -13, 13), "blue": (52, -2, -20), "purple": (40, 16, -6),
}  # fmt: skip
_COLOURS, _WEIGHTS = np.array(list(_NAMED.values())), np.array([0.6, 1, 1]) ** 2


def describe_colour(lab: Array) -> str:
    return list(_NAMED)[((lab - _COLOURS) ** 2 @ _WEIGHTS).argmin()]


def parse_colour(text: str) -> tuple[int, int, int]:
    try:
        red, green, blue = ImageColor.getrgb(text.replace(" ", ""))[:3]
    except ValueError:
        raise ReconError(
            f'"{text}" is not a colour.', 'Give a name such as black or darkgreen, or "#2050a0".'
        ) from None
    return red, green, blue
