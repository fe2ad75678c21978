"""The register's columns, as they follow recon's own in a table."""

from collections.abc import Collection, Sequence

from recon.core.fragment import Fragment, headings_of
from recon.core.register import Cell
from recon.files.table_words import BESIDE_OWN, OWN_COLUMNS, plain

_OWN_HEADINGS = set(map(plain, ("id", *OWN_COLUMNS)))


class RegisterColumns:
    """Those that have a value, less the ones that the table has `already`."""

    def __init__(self, fragments: Sequence[Fragment], already: Collection[str]) -> None:
        filled = {heading for fragment in fragments for heading in fragment.register}
        self._headings = [one for one in headings_of(fragments) if one in filled and one not in already]

    def header(self, ending: str = "") -> list[str]:
        return [one + BESIDE_OWN * (plain(one + ending) in _OWN_HEADINGS) + ending for one in self._headings]

    def cells(self, fragment: Fragment) -> list[Cell | None]:
        return list(map(fragment.register.get, self._headings))
