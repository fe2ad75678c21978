import threading
from pathlib import Path

import clingo
import psutil
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from recon.errors import ReconError
from recon.solve.clingo import programs
from recon.solve.clingo.child import Job, TimeLimitError, run_apart
from recon.solve.clingo.programs import derive_facts, parse_program, rehearse


def parse(text):
    return parse_program(text, Path("my.lp"))


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("p(1,.", "syntax error"),
        ("p(1)", "end of file"),
        ("p(1.5).", "syntax error"),
        ("#script (python)\nprint(1)\n#end.", "#script is not allowed"),
        ("#script(lua) print(1) #end.", "#script is not allowed"),
        ('#include "other.lp".', "#include is not allowed"),
        ("#include <incmode>.", "#include is not allowed"),
        ("p(@f(1)).", "@f is not allowed"),
        ("p(2147483648).", "too large"),
        ("p(-99999999999999).", "too large"),
        ("p(0xFFFFFFFF).", "too large"),
        ("p(100000*100000).", "too large"),
        ("#const n=70000. p(n*n).", "too large"),
        ("p(2**40).", "too large"),
        ("p(“red”).", "U\\+201C"),
    ],
)
def test_refusals_name_the_file_and_line(line, complaint):
    with pytest.raises(ReconError, match=f"my.lp, line 2: .*{complaint}"):
        parse(f"% città\n{line}\n")


def test_suspect_words_are_harmless_in_comments_and_strings():
    program = parse('%* #script é *% p("#include é 99999999999"). % #script\nq(2147483647). :~ q(1). [1@2]')
    facts, _ = derive_facts(program, None)
    assert {str(fact.symbol) for fact in facts} == {'p("#include é 99999999999")', "q(2147483647)"}


@given(
    st.lists(st.sampled_from(["p", "(", ")", ",", ".", " ", "\n", "1", "0", "-", "%", "*", '"', "not", "p(1).", "é"]))
)
@example(["p"])
@example(["p(1,)."])
def test_plain_facts_are_what_clingo_reads(words):
    try:
        program = parse("".join(words))
    except ReconError as error:
        assert "my.lp, line" in error.problem
        return
    if program.plain_facts is not None:
        control = clingo.Control()
        control.add(program.text)
        control.ground([("base", [])])
        assert {fact.symbol for fact in program.plain_facts} == {atom.symbol for atom in control.symbolic_atoms}


def test_plain_facts_start_no_process(monkeypatch):
    monkeypatch.setattr(programs, "run_apart", None)
    program = parse('a(1, -2).\n% note\nb("x,y", red).')
    assert [fact.line for fact in derive_facts(program, 1)[0]] == [1, 3]
    assert rehearse(program, "", 1) == []


def test_rehearsal_reports_only_on_the_users_text():
    warnings = rehearse(parse("\n:- macth(1), match(1)."), "{ match(1) }. :- unknown.", None)
    assert warnings == ["my.lp, line 2: atom does not occur in any rule head: macth(1)."]
    with pytest.raises(ReconError, match=r"my\.lp, line 2: unsafe variables.*'X' is unsafe"):
        rehearse(parse("\n:- not match(X)."), "{ match(1) }.", None)


@pytest.mark.parametrize("text", ["p(X,Y) :- X = 1..100000, Y = 1..100000.", "p(X+1) :- p(X)."])
def test_a_runaway_ends_and_leaves_nothing_behind(text):
    before = threading.active_count(), psutil.Process().children()
    with pytest.raises(TimeLimitError, match=r"my\.lp"):
        rehearse(parse(text), "p(0).", 0.7)
    assert (threading.active_count(), psutil.Process().children()) == before


def test_ctrl_c_ends_the_child():
    before = psutil.Process().children()
    with pytest.raises(KeyboardInterrupt), run_apart(Job("p(1..1000000000)."), None) as events:
        assert next(events).kind == "started"
        raise KeyboardInterrupt
    assert psutil.Process().children() == before


@pytest.mark.parametrize(("text", "complaint"), [("{ p }.", "leaves open"), ("p. :- p.", "own constraints")])
def test_facts_must_be_settled(text, complaint):
    with pytest.raises(ReconError, match=complaint):
        derive_facts(parse(text), None)
