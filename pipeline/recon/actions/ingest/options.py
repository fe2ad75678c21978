"""What the user says about the photos of one ingest."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from recon.core.photo import Settings
from recon.errors import ReconError
from recon.ingest.colour.names import parse_colour


@dataclass(frozen=True)
class IngestOptions:
    """A photo keeps its scale and backdrop options until others are given, and a new one inherits the scale's."""

    px_per_mm: float | None = None
    scale_bar: float | None = None  # the length of one block, in mm
    backdrop: str | None = None  # a colour's name, or #rrggbb
    reset_options: bool = False
    jobs: int | None = None
    scheduler: str | None = None
    backs: Sequence[Path] = ()  # photos of fragments face down, or folders of them


def checked_settings(options: IngestOptions) -> Settings:
    for flag, value in (("--px-per-mm", options.px_per_mm), ("--scale-bar", options.scale_bar)):
        if value is not None and not (math.isfinite(value) and value > 0):
            raise ReconError(f"{flag} cannot be {value}.", "Give a number above zero.")
    colour = None if options.backdrop is None else parse_colour(options.backdrop)
    px_per_mm, scale_bar = (value and float(value) for value in (options.px_per_mm, options.scale_bar))
    return Settings(px_per_mm, scale_bar, colour)
