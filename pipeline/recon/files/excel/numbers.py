"""A cell's value as its number format shows it, with a decimal point and without the spaces that only align it."""

import math
import re
from collections.abc import Sequence
from datetime import datetime
from fractions import Fraction

from recon.files.excel.dates import format_date, shows_date
from recon.files.excel.format_codes import Section, Token, parse_sections

_PADDING = {"0": "0", "?": " ", "#": ""}  # what each kind of digit shows where the number has none
_Tokens = Sequence[Token]


def format_text(text: str, number_format: str) -> str:
    sections = parse_sections(number_format)
    if len(sections) < 4 and not sections[-1].has("@"):
        return text
    return "".join(text if token.code == "@" else token.text for token in sections[-1].tokens)


def format_number(value: float, number_format: str, epoch: datetime) -> str:
    """Raises OverflowError for a date that Excel cannot show."""
    section, signed = _section_for(value, parse_sections(number_format))
    if shows_date(section):
        return format_date(value, section, epoch)
    exact = f"{abs(value):.15g}"  # all the digits that Excel keeps
    if section.has("general"):
        text = "".join(exact if token.code == "general" else token.text for token in section.tokens)
    else:
        text = _format_digits(Fraction(exact), section.tokens)
    return "-" * (signed and value < 0 and bool(re.search("[1-9]", text))) + " ".join(text.split())


def _section_for(value: float, sections: Sequence[Section]) -> tuple[Section, bool]:
    """Also whether a minus is to be added, which a section for negative numbers does in its own way."""
    general = parse_sections("General")[0]
    sections = [section for section in sections[:3] if not section.has("@")] or [general]
    if any(section.condition for section in sections):
        chosen = next((section for section in sections if section.admits(value)), general)
        return chosen, chosen.admits(abs(value))
    if value < 0 and len(sections) > 1:
        return sections[1], False
    return sections[2 if value == 0 and len(sections) > 2 else 0], True


def _format_digits(value: Fraction, tokens: _Tokens) -> str:
    # One letter for each token, so that patterns can find the parts.
    shape = "".join(
        "0" if code in _PADDING else "e" if code in ("e+", "e-") else code if len(code) == 1 and code != "e" else " "
        for code, _ in tokens
    )
    value *= 100 ** shape.count("%")
    if fraction := re.search(r"(0+) */ *(0+|[1-9]\d*)", shape):
        return _format_fraction(value, tokens, fraction)
    end = shape.index("e") if "e" in shape else len(shape)
    point = shape.index(".") if "." in shape[:end] else end
    # A comma between digits groups the thousands, and one after them leaves the thousands out.
    commas = {place for run in re.finditer(r"(?<=0),+", shape) for place in range(*run.span())}
    grouped = bool(re.search("0,+0", shape[:point]))
    value /= 1000 ** sum(map(len, re.findall(r"(?<=0),+(?![0,])", shape)))
    tokens = [Token("", "") if place in commas else token for place, token in enumerate(tokens)]
    decimals, exponent = shape[point:end].count("0"), ""
    if end < len(shape):
        power = _power_of_ten(value, tokens[:point], decimals)
        value /= Fraction(10) ** power
        sign = "-" if power < 0 else tokens[end].code[1].strip("-")
        exponent = tokens[end].text[0] + sign + _fill_whole(abs(power), tokens[end + 1 :])
    whole, part = divmod(_round(value * 10**decimals), 10**decimals)
    before = _fill_whole(whole, tokens[:point], grouped)
    if "0" not in shape[:point] and point < end:  # as in ".00"
        before += str(whole or "")
    return before + _fill_decimals(f"{part:0{decimals}}", tokens[point:end]) + exponent


def _round(value: Fraction) -> int:
    return math.floor(value + Fraction(1, 2))


def _power_of_ten(value: Fraction, whole: _Tokens, decimals: int) -> int:
    """With several digits before the point, the power is a multiple of their count."""
    step = max(1, sum(token.code in _PADDING for token in whole))
    power = math.floor(math.log10(value)) // step * step if value else 0
    rounds_up = _round(value / Fraction(10) ** (power - decimals)) >= 10 ** (step + decimals)
    return power + step * rounds_up


def _fill_whole(number: int, tokens: _Tokens, grouped: bool = False) -> str:
    """From the right. The first digit of the format takes all that are left."""
    digits, shown, written = list(str(number or "")), [], 0
    first = next((place for place, token in enumerate(tokens) if token.code in _PADDING), None)
    for place, token in reversed(list(enumerate(tokens))):
        if token.code not in _PADDING:
            shown.append(token.text)
            continue
        for digit in (digits[::-1] if place == first else digits[-1:]) or _PADDING[token.code]:
            shown.append(digit + "," * (grouped and digit != " " and written > 0 and written % 3 == 0))
            written += 1
        del digits[-1:]
    return "".join(reversed(shown))


def _fill_decimals(digits: str, tokens: _Tokens) -> str:
    needed = iter(digits.rstrip("0"))
    return "".join(next(needed, _PADDING[code]) if code in _PADDING else text for code, text in tokens)


def _format_fraction(value: Fraction, tokens: _Tokens, found: re.Match[str]) -> str:
    before, after = tokens[: found.start()], "".join(token.text for token in tokens[found.end() :])
    below = "".join(token.text for token in tokens[found.start(2) : found.end(2)])
    denominator = value.limit_denominator(10 ** len(below) - 1).denominator if below[0] in _PADDING else int(below)
    whole, numerator = 0, _round(value * denominator)
    if any(token.code in _PADDING for token in before):
        whole, numerator = divmod(numerator, denominator)
        if not numerator:
            return (_fill_whole(whole, before).strip() or "0") + after
    above = _fill_whole(numerator, tokens[found.start() : found.end(1)]).strip() or "0"
    return f"{_fill_whole(whole, before)}{above}/{denominator:0{below.count('0') * (below[0] == '0')}}{after}"
