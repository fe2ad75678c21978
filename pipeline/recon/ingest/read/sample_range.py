"""Which value means white, in files whose samples do not fill their type."""

import numpy as np

from recon.arrays import Array

_USUAL_WHITES = (255, 4095, 16383, 65535)


def white_of(colours: Array, bits: int, stated: object = None) -> tuple[float, list[str]]:
    """Also a warning, where it had to be taken from the picture itself."""
    nominal = 1.0 if colours.dtype.kind == "f" else float(2**bits - 1)
    if colours.dtype.kind != "f" and bits <= 8:
        return nominal, []
    highest = float(np.nanmax(colours, initial=0))
    if isinstance(stated, int | float) and max(highest, 254) < stated + 1 <= max(nominal, 65535) and stated != nominal:
        return float(stated), []
    if colours.dtype.kind == "f" and not np.nanpercentile(colours[::4, ::4], 99) > 4:
        return nominal, []
    white = float(next((white for white in _USUAL_WHITES if highest < white + 1), nominal))
    if white == nominal or (colours.dtype.kind != "f" and white > nominal):
        return nominal, []
    return white, [f"its values are read as running from 0 to {white:.0f}; check the colours on the overlay"]


def eight_bits(samples: Array, white: float) -> Array:
    bits = np.log2(white + 1)
    if samples.dtype.kind == "u" and bits >= 8 and bits.is_integer():
        return (samples >> int(bits - 8)).astype(np.uint8)
    return np.rint(np.clip(np.nan_to_num(samples.astype(np.float32)) / white, 0, 1) * 255).astype(np.uint8)
