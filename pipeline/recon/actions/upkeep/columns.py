"""What fragments can be sorted and counted by: any column of the register, and a few things that recon knows itself."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from recon.core.fragment import Fragment, headings_of
from recon.core.register import Cell
from recon.errors import ReconError, some
from recon.files.register_words import find_heading
from recon.files.table_lines import quote
from recon.files.table_words import plain
from recon.ingest.colour.names import describe_colour

Column: TypeAlias = Callable[[Fragment], Cell | None]


def ground_of(fragment: Fragment) -> str:
    """The name of the colour that covers most of its face."""
    return describe_colour(fragment.ornament.regions[0].colour) if fragment.ornament else ""


_KNOWN: dict[str, Column] = {"ground": ground_of, "folder": lambda one: one.folder, "photo": lambda one: one.source}
_GROUND_COLOUR = ("groundcolour", "groundcolor", "colour", "color")


def column_names(fragments: Sequence[Fragment]) -> list[str]:
    return list(dict.fromkeys([*headings_of(fragments), *_KNOWN]))


def find_column(fragments: Sequence[Fragment], name: str) -> Column:
    """A column of the register comes before what recon knows by that name."""
    if heading := find_heading(name, headings_of(fragments)):
        return lambda one: one.register.get(heading)
    if known := _KNOWN.get("ground" if plain(name) in _GROUND_COLOUR else plain(name)):
        return known
    raise ReconError(
        f"The register has no column {quote(name)}.",
        f"Give one of {some(column_names(fragments), 30)}, or import that column by `recon correct inventory`.",
    )
