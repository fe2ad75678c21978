"""What in a user's rules would have no effect: names of nothing, and predicates that nothing defines or uses."""

import difflib
from collections.abc import Iterator, Sequence
from dataclasses import replace

import clingo
from clingo import ast

from recon.core.fragment import Fragment
from recon.core.names import Names
from recon.solve.clingo.facts import quoted
from recon.solve.clingo.programs import Program
from recon.solve.clingo.syntax import nodes

# Each predicate that rules may use, with an F for each argument that is a fragment.
_PREDICATES = {
    **{"joined": "FF", "fragment": "F", "photo": "F.", "inventory": "F.", "context": "F.", "side": "F."},
    **{"side_colour": "F....", "side_texture": "F..", "ruled": "F.", "band": "F..", "band_direction": "F.."},
    **{"arc": "F..", "band_colour": "F.....", "region": "F..", "region_colour": "F....", "region_texture": "F.."},
    **{"good_match": ".FF.", "match": ".", "seam": ".FF", "uses": "..", "conflict": "..", "loop": ".."},
    **{"on_loop": "..", "closed": ".", "decision": ".", "demands": "..", "forbids": "..", "obeyed": "."},
    **{"body": "F", "squared": "F.", "banded": "F", "edged": "F", "sliver": "...", "askew": "FF", "blocks": "FF"},
    **{"beyond": "FF", "kinked": "FF", "met": "FF", "off_axis": "F", "merge_price": "."},
    **{"register": "F..", "register_number": "F.."},
}
_OF_PLACES = {"placed": "F.", "at": "F...", "place": ".F..."}
_PREDICATES |= _OF_PLACES
_KNOWN = {(name, len(arguments)) for name, arguments in _PREDICATES.items()}


def check_rules(program: Program, fragments: Sequence[Fragment]) -> tuple[Program, list[str]]:
    """The rules with today's ids in place of older ones and of inventory numbers; and warnings."""
    statements: list[ast.AST] = []
    ast.parse_string(program.text, statements.append)
    remarks = list(_idle_predicates(statements))
    names, lines = Names.of_fragments(fragments), [line.encode() for line in program.text.split("\n")]
    texts = {"context": {f.context for f in fragments}, "photo": {f.source for f in fragments}}
    texts["inventory"] = {fragment.inventory for fragment in fragments}
    headings = {heading for fragment in fragments for heading in fragment.register}
    changes = []
    for atom in _atoms(statements):
        kinds = _PREDICATES[atom.name] if (atom.name, len(atom.arguments)) in _KNOWN else ""
        for place, (kind, argument) in enumerate(zip(kinds, atom.arguments, strict=False)):
            for term in argument.arguments if argument.ast_type == ast.ASTType.Pool else [argument]:
                line, text = term.location.begin.line, _string(term)
                if kind == "F" and text is not None and len(meant := names.meanings(text)) == 1:
                    if meant[0] != text:
                        remarks.append((line, f'"{text}" is read as the id {meant[0]}.'))
                        changes.append(
                            (line - 1, term.location.begin.column - 1, term.location.end.column - 1, meant[0])
                        )
                elif kind == "F" and text is not None:
                    remarks.append((line, f'"{text}" names no single fragment. {names.hint(text)}'))
                elif kind == "F" and not _has_variable(term, statements):
                    remarks.append((line, f"{term} names no fragment. Put an id in double quotes."))
                elif text is not None and atom.name.startswith("register") and place == 1 and text not in headings:
                    remarks.append((line, f'the register has no column "{text}".{_guess(text, headings)}'))
                elif text is not None and atom.name in texts and text not in texts[atom.name]:
                    remarks.append((line, f'no fragment has the {atom.name} "{text}".{_guess(text, texts[atom.name])}'))
    for line, start, end, name in sorted(set(changes), reverse=True):
        lines[line] = lines[line][:start] + quoted(name).encode() + lines[line][end:]
    warnings = [f"{program.path}, line {line}: {remark}" for line, remark in sorted(set(remarks))]
    return replace(program, text=b"\n".join(lines).decode()), warnings


def without_places(program: Program) -> Program:
    """With blanks for each statement that depends on places, directly or through the user's own predicates."""
    statements: list[ast.AST] = []
    ast.parse_string(program.text, statements.append)
    uses = [(one, set(map(_signature, _atoms([one])))) for one in statements]
    stated = {_signature(atom) for one in statements if one.ast_type == ast.ASTType.Rule for atom in _atoms([one.head])}
    tainted = {(name, len(arguments)) for name, arguments in _OF_PLACES.items()} - stated
    lines = [line.encode() for line in program.text.split("\n")]
    while struck := [one for one, used in uses if used & tainted]:
        uses = [(one, used) for one, used in uses if not used & tainted]
        for one in struck:
            heads = _atoms([one.head]) if one.ast_type == ast.ASTType.Rule else ()
            tainted |= set(map(_signature, heads)) - _KNOWN
            begin, end = one.location
            for number in range(begin.line, end.line + 1):
                line = lines[number - 1]
                first, last = (
                    begin.column - 1 if number == begin.line else 0,
                    end.column - 1 if number == end.line else len(line),
                )
                lines[number - 1] = line[:first] + b" " * (last - first) + line[last:]
    return replace(program, text=b"\n".join(lines).decode())


def softened(program: Program) -> str:
    """With each constraint made a cost that outranks the score. A part of a layout may be unable to meet it."""
    statements: list[ast.AST] = []
    ast.parse_string(program.text, statements.append)
    for number, one in enumerate(statements):
        if one.ast_type == ast.ASTType.Rule and str(one.head) == "#false":
            atoms = [part for part in one.body if part.ast_type == ast.ASTType.Literal and part.sign == ast.Sign.NoSign]
            bound = nodes([part.atom for part in atoms if part.atom.ast_type == ast.ASTType.SymbolicAtom])
            variables = {
                node.name: node for node in bound if node.ast_type == ast.ASTType.Variable and node.name != "_"
            }
            cost, level, name = (ast.SymbolicTerm(one.location, clingo.Number(value)) for value in (1, 1000, number))
            statements[number] = ast.Minimize(one.location, cost, level, [name, *variables.values()], one.body)
    return "\n".join(str(one) for one in statements if one.ast_type != ast.ASTType.Comment)


def _idle_predicates(statements: list[ast.AST]) -> Iterator[tuple[int, str]]:
    rules = [one for one in statements if one.ast_type == ast.ASTType.Rule]
    stated = {_signature(atom): atom for rule in rules for atom in _atoms([rule.head])}
    parts = [part for one in statements for part in (one.body if one.ast_type == ast.ASTType.Rule else [one])]
    parts += [
        node
        for node in nodes([rule.head for rule in rules])
        if node.ast_type == ast.ASTType.ConditionalLiteral
        for node in node.condition
    ]
    used = {_signature(atom): atom for atom in _atoms(parts)}
    for name, count in used.keys() - stated.keys() - _KNOWN:
        form = f" It takes {len(_PREDICATES[name])} arguments." if name in _PREDICATES else ""
        guess = form or _guess(name, {*_PREDICATES, *(other for other, _ in stated)})
        yield used[name, count].location.begin.line, f"{name}/{count} is not defined, so it never holds.{guess}"
    for name, count in stated.keys() - used.keys() - _KNOWN:
        yield stated[name, count].location.begin.line, f"no rule uses {name}/{count}.{_guess(name, set(_PREDICATES))}"
    if atom := stated.get(("joined", 2)):
        yield atom.location.begin.line, "stating joined/2 makes no join. To demand one, write `:- not joined(A,B).`"
    for one in statements:
        if one.ast_type == ast.ASTType.Program and one.name != "base":
            yield one.location.begin.line, f"the rules under #program {one.name} are not used."


def _atoms(roots: Sequence[ast.AST]) -> Iterator[ast.AST]:
    for node in nodes(list(roots)):
        if node.ast_type == ast.ASTType.SymbolicAtom:
            pooled = node.symbol.arguments if node.symbol.ast_type == ast.ASTType.Pool else [node.symbol]
            yield from (atom for atom in pooled if atom.ast_type == ast.ASTType.Function)


def _signature(atom: ast.AST) -> tuple[str, int]:
    return atom.name, len(atom.arguments)


def _string(term: ast.AST) -> str | None:
    is_string = term.ast_type == ast.ASTType.SymbolicTerm and term.symbol.type == clingo.SymbolType.String
    return term.symbol.string if is_string else None


def _has_variable(term: ast.AST, statements: list[ast.AST]) -> bool:
    """A constant from #const counts as one."""
    return any(node.ast_type == ast.ASTType.Variable for node in nodes([term])) or any(
        one.ast_type == ast.ASTType.Definition and one.name == str(term) for one in statements
    )


def _guess(word: str, known: set[str]) -> str:
    return "".join(f" Did you mean {close}?" for close in difflib.get_close_matches(word[:200], known - {word}, 1))
