"""Colours as users type them."""

from PIL import ImageColor

from recon.errors import ReconError


def parse_colour(text: str) -> tuple[int, int, int]:
    try:
        red, green, blue = ImageColor.getrgb(text.replace(" ", ""))[:3]
    except ValueError:
        raise ReconError(
            f'"{text}" is not a colour.', 'Give a name such as black or darkgreen, or "#2050a0".'
        ) from None
    return red, green, blue
