"""The parts of an Excel number format, such as `"P-"0000;@` (ECMA-376, 18.8.31)."""

import operator
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

_LONGEST_FORMAT = 255  # letters, as in Excel
_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\]]*\]|general|am/pm|a/p|e[+-]|y+|m+|d+|h+|s+|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?\d+(?:\.\d+)?)\]")
_COMPARISONS = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq, "<>": operator.ne,
}  # fmt: skip


class Token(NamedTuple):
    code: str  # in lower case; empty for text that is shown as it stands
    text: str  # what is shown where the code means nothing


@dataclass(frozen=True)
class Section:
    """What stands between two semicolons."""

    tokens: tuple[Token, ...]
    condition: tuple[str, float] | None

    def has(self, code: str) -> bool:
        return any(token.code == code for token in self.tokens)

    def admits(self, value: float) -> bool:
        return self.condition is None or _COMPARISONS[self.condition[0]](value, self.condition[1])


@lru_cache(maxsize=1024)
def parse_sections(number_format: str) -> tuple[Section, ...]:
    parts: list[list[str]] = [[]]
    for word in _TOKEN.findall(number_format[:_LONGEST_FORMAT] or "General"):
        if word == ";":
            parts.append([])
        else:
            parts[-1].append(word)
    return tuple(Section(tuple(map(_token, words)), _condition(words)) for words in parts)


def _token(word: str) -> Token:
    if word[0] == '"':
        return Token("", word.strip('"'))
    if word[0] in "\\_*" and len(word) == 2:  # a plain letter, a space as wide as a letter, or a filling
        return Token("", {"\\": word[1], "_": " ", "*": ""}[word[0]])
    if word.startswith("[$"):  # a currency and a language
        return Token("", word[2:-1].partition("-")[0])
    if word[0] == "[":  # elapsed time; or else a colour or a condition
        return Token(word.lower() if re.fullmatch(r"\[(h+|m+|s+)\]", word.lower()) else "", "")
    return Token(word.lower(), word)


def _condition(words: list[str]) -> tuple[str, float] | None:
    return next(((found[1], float(found[2])) for found in map(_CONDITION.fullmatch, words) if found), None)
