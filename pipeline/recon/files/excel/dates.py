"""Dates and times as a cell shows them."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta

from openpyxl.utils.datetime import WINDOWS_EPOCH

from recon.files.excel.format_codes import Section, Token

# Not from `calendar`, whose names follow the computer's language.
_MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_SECONDS = {"d": 86_400, "h": 3_600, "m": 60, "s": 1}
_FALSE_LEAP_DAY = 60  # Excel counts a 29 February 1900
_FIELD = re.compile(r"\[?([ymdhs])\1*\]?")


def shows_date(section: Section) -> bool:
    return any(_FIELD.fullmatch(token.code) for token in section.tokens)


def format_date(days: float, section: Section, epoch: datetime) -> str:
    """Raises OverflowError where Excel shows a row of hashes."""
    if days < 0:
        raise OverflowError
    codes = [token.code for token in section.tokens]
    decimals = len(found[1]) if (found := re.search(r"s\]?\.(0+)", "".join(code or " " for code in codes))) else 0
    seconds, part = divmod(int(days * _SECONDS["d"] * 10**decimals + 0.5), 10**decimals)
    moment = epoch + timedelta(days=epoch == WINDOWS_EPOCH and days < _FALSE_LEAP_DAY, seconds=seconds)
    hour = (moment.hour - 1) % 12 + 1 if {"am/pm", "a/p"} & set(codes) else moment.hour
    digits = iter(f"{part:0{decimals}}" * decimals)

    def show(place: int, token: Token) -> str:
        code, size = token.code, len(token.code)
        if code in ("am/pm", "a/p"):
            return (token.text.upper() if code == "am/pm" else token.text).split("/")[moment.hour >= 12]
        if code == "0":
            return next(digits, "0")
        if not _FIELD.fullmatch(code):
            return token.text
        if code[0] == "[":
            return f"{seconds // _SECONDS[code[1]]:0{size - 2}}"
        if code[0] == "y":
            return f"{moment.year:04}"[-4 if size > 2 else -2 :]
        if size > 2 and code[0] in "md":
            name = _MONTHS[moment.month - 1] if code[0] == "m" else _WEEKDAYS[moment.weekday()]
            return name[0] if code == "mmmmm" else name[:3] if size == 3 else name
        month_or_minute = moment.minute if _means_minutes(codes, place) else moment.month
        number = {"d": moment.day, "h": hour, "m": month_or_minute, "s": moment.second}[code[0]]
        return f"{number:0{min(size, 2)}}"

    return "".join(show(place, token) for place, token in enumerate(section.tokens))


def _means_minutes(codes: Sequence[str], place: int) -> bool:
    """An m does so after hours or before seconds."""

    def letters(some: Sequence[str]) -> str:
        return "".join(found[1] for found in map(_FIELD.fullmatch, some) if found)

    return letters(codes[:place]).endswith("h") or letters(codes[place + 1 :]).startswith("s")
