"""What a pixel of a photo may show. The simulator knows it, and ingest's network judges it."""

from enum import IntEnum


class Kind(IntEnum):
    BACKDROP = 0  # with the floor or the tray's rim beyond it
    SHADOW = 1
    SIDE = 2  # the broken side of a fragment
    FACE = 3
    CLUTTER = 4  # scale bars, labels, colour cards and coins
