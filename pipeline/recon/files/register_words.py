"""The columns of a register that recon understands, by their names in six languages, and how their cells are read."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

from recon.files.table_words import INVENTORY_COLUMNS, plain

Quantity: TypeAlias = Literal["mortar", "thickness_mm", "axis", "weight_g"]


class Meaning(NamedTuple):
    quantity: Quantity
    factor: float  # from the heading's unit to the quantity's


_NAMES: dict[Quantity, tuple[str, ...]] = {
    "mortar": (
        *("mortar", "mortar type", "mortar group", "malta", "tipo di malta", "tipo malta", "Mörtel", "Moertel"),
        *("Mörteltyp", "Mörtelart", "Mörtelgruppe", "mortier", "type de mortier", "mortero", "tipo de mortero"),
        *("argamasa", "κονίαμα", "τύπος κονιάματος"),
    ),
    "thickness_mm": ("thickness", "spessore", "Dicke", "Stärke", "Staerke", "épaisseur", "espesor", "grosor", "πάχος"),
    "axis": ("axis", "asse", "Achse", "axe", "eje", "άξονας"),
    "weight_g": ("weight", "mass", "peso", "Gewicht", "poids", "masse", "βάρος"),
}
_UNITS: dict[Quantity, dict[str, float]] = {
    "mortar": {},
    "thickness_mm": {"mm": 1, "χιλ": 1, "χλστ": 1, "cm": 10, "εκ": 10},
    "axis": dict.fromkeys(("°", "deg", "degrees", "gradi", "Grad", "degrés", "grados", "μοίρες"), 1),
    "weight_g": dict.fromkeys(("g", "gr", "grams", "grammi", "Gramm", "grammes", "gramos", "γρ"), 1) | {"kg": 1000},
}
_MEANINGS = {
    plain(f"{name} {link} {unit}"): Meaning(quantity, factor)
    for quantity, names in _NAMES.items()
    for name in names
    for unit, factor in {"": 1, **_UNITS[quantity]}.items()
    for link in (("", "in", "en", "σε") if unit else ("",))
}
_FIELDS = {plain(word): name for name, words in INVENTORY_COLUMNS.items() for word in (name, *words)}
_UNKNOWN = {"", "na", "nd", "ka", "unknown", "indet", "ignoto", "unbekannt", "inconnu", "desconocido", "αγνωστο"}
_NUMBER = r"([0-9]{1,9}(?:[.,][0-9]+)?|[.,][0-9]+)"
_MEASURE = re.compile(rf"(?:ca?\.?|~|≈)? ?{_NUMBER}(?: ?[-\u2013] ?{_NUMBER})? ?([^0-9 ?]*?)\.? ?\??", re.IGNORECASE)
_FULL_TURN = 360  # degrees
EXPECTED = {
    "thickness_mm": "a thickness, such as 18",
    "axis": "an angle from 0 to 179",
    "weight_g": "a weight, such as 85",
}


@lru_cache(maxsize=1024)
def meaning_of(heading: str) -> Meaning | None:
    return _MEANINGS.get(plain(heading))


def quantity_of(heading: str) -> Quantity | None:
    meaning = meaning_of(heading)
    return meaning.quantity if meaning else None


def find_heading(name: str, headings: Iterable[str]) -> str | None:
    """The one that is written so; or else but for case, accents and punctuation; or else in another language."""
    word, meaning, known = plain(name), meaning_of(name), list(headings)
    found = [one for one in known if one == name] or [one for one in known if plain(one) == word]
    found = found or [one for one in known if one == _FIELDS.get(word) or (meaning and meaning_of(one) == meaning)]
    return found[0] if found else None


def says_nothing(cell: str) -> bool:
    """As "?", "-" and "n/a" do."""
    return not any(map(str.isalnum, cell)) or plain(cell) in _UNKNOWN


@lru_cache(maxsize=4096)
def read_measure(cell: str, meaning: Meaning) -> float | None:
    """In the quantity's unit, from a cell such as "18", "c. 18 mm" or "16-20". None where it is no such thing."""
    found, units = _MEASURE.fullmatch(cell), {unit.casefold(): by for unit, by in _UNITS[meaning.quantity].items()}
    if not found or (found[3] and found[3].casefold() not in units):
        return None
    numbers = [float(number.replace(",", ".")) for number in found.group(1, 2) if number]
    value = sum(numbers) / len(numbers) * units.get(found[3].casefold(), meaning.factor)
    return None if meaning.quantity == "axis" and value > _FULL_TURN else value
