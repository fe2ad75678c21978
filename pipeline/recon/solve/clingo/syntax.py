"""Checking users' ASP text before clingo acts on any of it."""

import math
import operator
import re
from collections.abc import Callable, Iterator
from pathlib import Path

import clingo
from clingo import ast

from recon.errors import ReconError
from recon.files import limits

LARGEST_INTEGER = 2**31 - 1

_LOCATED = re.compile(r"<string>:(\d+):(\d+)\S*: (error|info|warning|note): ")
_SUSPECT = re.compile(r"#script|#include|(?<![\w'])(?:0x[0-9a-fA-F]{8,}|0o[0-7]{11,}|0b[01]{32,}|[0-9]{10,})|[^\0-~]")
_MARKS = re.compile(r""""(?:[^"\\\n]|\\["\\n])*+"|%\*|\*%|%.*+|\.\.|[-+*/\\^&?~|(){}\[\],;.]""")
_COMMENT_MARKS = re.compile(r"%\*|\*%|%.*+")
_GROWING: dict[int, Callable[[int, int], int]] = {
    ast.BinaryOperator.Plus: operator.add,
    ast.BinaryOperator.Minus: operator.sub,
    ast.BinaryOperator.Multiplication: operator.mul,
    ast.BinaryOperator.Power: lambda base, power: base ** min(power, 64 + power % 2) if power >= 0 else 0,
}
_TOO_LARGE = f"is too large for clingo, whose integers end at {LARGEST_INTEGER}.", "Use smaller numbers."
_NO_CODE = "is not allowed: recon never runs code from a file.", "Remove it, and write plain facts and rules."


def check_syntax(path: Path, text: str) -> None:
    """Refuse a syntax error, `#script`, `#include`, an `@function`, a number that would wrap around, or too much."""
    _check_nesting(path, text)
    # clingo's parser opens included files by itself, so it gets a copy in which each suspect word is garbled.
    # It then stumbles on exactly those that stand outside comments and strings.
    garbled = _SUSPECT.sub(lambda word: "`" * len(word[0]) if _refusal(word[0]) else word[0], text)
    statements: list[ast.AST] = []
    messages: list[str] = []
    try:
        ast.parse_string(garbled, statements.append, logger=lambda _, message: messages.append(message))
    except RuntimeError:
        raise _syntax_error(path, text, messages) from None
    constants: dict[str, int] = {}
    for statement in statements:
        if statement.ast_type == ast.ASTType.Definition and (value := _value(statement.value, constants)) is not None:
            constants[statement.name] = value
    for node in nodes(statements):
        if node.ast_type == ast.ASTType.Function and node.external:
            raise _at(path, node.location.begin.line, f"@{node.name}", _NO_CODE)
        if node.ast_type == ast.ASTType.BinaryOperation and abs(_value(node, constants) or 0) > LARGEST_INTEGER:
            raise _at(path, node.location.begin.line, str(node), _TOO_LARGE)
        if node.ast_type == ast.ASTType.Interval and _count(node, constants) > limits.RANGE:
            raise _at(path, node.location.begin.line, str(node), _too_many(limits.RANGE))
        if node.ast_type == ast.ASTType.Function and ".." in text:
            counts = (_count(argument, constants) for argument in node.arguments)
            if math.prod(counts) > limits.RANGES_IN_AN_ATOM:
                raise _at(path, node.location.begin.line, str(node), _too_many(limits.RANGES_IN_AN_ATOM))


def _check_nesting(path: Path, text: str) -> None:
    """Before clingo sees it, whose recursion would overrun the stack. Each operator in a chain is a level too."""
    levels, depth, comments, position = [0], 0, 0, 0
    while mark := (_COMMENT_MARKS if comments else _MARKS).search(text, position):
        word, position = mark[0], mark.end()
        if word == "%*" or (comments and word == "*%"):
            comments += 1 if word == "%*" else -1
        elif word[0] in '"%':
            continue
        elif word in "({[":
            levels.append(0)
            depth += 1
        elif word in ")}]" and len(levels) > 1:
            depth -= 1 + levels.pop()
        elif word in ",;.":
            depth, levels[-1] = depth - levels[-1], 0
        else:
            depth, levels[-1] = depth + 1, levels[-1] + 1
            position -= word == "*%"  # a product, then a comment
        if depth > limits.NESTING:
            refusal = f"is nested beyond the limit of {limits.NESTING} levels.", "Write it as several simpler ones."
            raise _at(path, text.count("\n", 0, position) + 1, "A term", refusal)


def _count(term: ast.AST, constants: dict[str, int]) -> int:
    if term.ast_type != ast.ASTType.Interval:
        return 1
    low, high = _value(term.left, constants), _value(term.right, constants)
    return 1 if low is None or high is None else max(high - low + 1, 0)


def _too_many(limit: int) -> tuple[str, str]:
    return f"stands for more values than the limit of {limit:,}.", "Use a smaller range."


def locate(path: Path, message: str) -> str | None:
    """One of clingo's messages on one line, naming the file; None unless it is about the user's text."""
    if not (place := _LOCATED.match(message)):
        return None
    return f"{path}, line {place[1]}: {' '.join(_LOCATED.sub('', message).split()).removesuffix('.')}."


def _refusal(word: str) -> tuple[str, str] | None:
    if word == "#script":
        return _NO_CODE
    if word == "#include":
        return "is not allowed.", "Paste the other file's text in its place."
    if len(word) == 1:
        return f"(U+{ord(word):04X}) can stand only in a comment or a string.", "Retype it as a plain character."
    return _TOO_LARGE if len(word) > 99 or int(word, 10 if word.isdigit() else 0) > LARGEST_INTEGER else None


def _at(path: Path, line: int, subject: str, refusal: tuple[str, str]) -> ReconError:
    return ReconError(f"{path}, line {line}: {subject[:60]} {refusal[0]}", refusal[1])


def _syntax_error(path: Path, text: str, messages: list[str]) -> ReconError:
    remedy = "Correct that line or the one before it. Each fact ends with a full stop, and numbers are whole."
    if not messages or not (place := _LOCATED.match(messages[0])):
        return ReconError(f"{path} has a syntax error.", remedy)
    lines = text.rstrip().split("\n")
    number = min(int(place[1]), len(lines))
    line, column = lines[number - 1], int(place[2]) - 1
    if (word := _SUSPECT.match(line, column)) and (refusal := _refusal(word[0])):
        return _at(path, number, word[0], refusal)
    complaint = messages[0][place.end() :].strip().replace("EOF", "end of file").replace("<end of file>", "end of file")
    return ReconError(f"{path}, line {number}: {complaint}, in `{line[max(column - 60, 0) :][:90].strip()}`.", remedy)


def nodes(statements: list[ast.AST]) -> Iterator[ast.AST]:
    pending = statements[::-1]
    while pending:
        yield (node := pending.pop())
        for key in node.child_keys:
            child = getattr(node, key)
            pending.extend([child] if isinstance(child, ast.AST) else child or ())


def _value(term: ast.AST, constants: dict[str, int]) -> int | None:
    """Of a sum, product or power of constants, in integers that do not wrap."""
    if term.ast_type == ast.ASTType.SymbolicTerm:
        return term.symbol.number if term.symbol.type == clingo.SymbolType.Number else constants.get(str(term))
    if term.ast_type == ast.ASTType.UnaryOperation and term.operator_type == ast.UnaryOperator.Minus:
        value = _value(term.argument, constants)
        return None if value is None else -value
    if term.ast_type == ast.ASTType.BinaryOperation and term.operator_type in _GROWING:
        left, right = _value(term.left, constants), _value(term.right, constants)
        if left is not None and right is not None:
            return max(-(2**63), min(_GROWING[term.operator_type](left, right), 2**63))
    return None
