import json

import pytest

import recon
from recon.actions.correct.inventory import set_number
from recon.errors import ReconError
from tests.actions.assemble.conftest import pairs
from tests.actions.assemble.test_constraints import longest, with_rules


def test_rules_that_would_have_no_effect_are_named_with_their_lines(assembled):
    join = longest(recon.load_layout(assembled))
    set_number(assembled, join.a, "Nº 7")
    text = f"""% é
        :- joined("{join.a}x","{join.b}").
        :- joind("{join.a}","{join.b}").
        :- joined("Nº 7","{join.b}").
        :- joined(A,_), context(A,"US 9").
        :- joined(tray,_). unused(1).
        far(A) :- fragment(A), not joined(A,_). :~ far(A). [0,A]
    """
    with pytest.warns(UserWarning) as caught:
        layout = with_rules(assembled, text)
    said = [str(warning.message).split("my.lp, ")[1] for warning in caught]
    assert [line.split(":")[0] for line in said] == [f"line {number}" for number in (2, 3, 4, 5, 6, 6)]
    assert f"Did you mean {join.a}" in said[0] and "Did you mean joined?" in said[1]
    assert frozenset((join.a, join.b)) not in pairs(layout)
    with pytest.warns(UserWarning, match="rules of the last run no longer apply"):
        recon.assemble_project(assembled)


def test_a_rule_that_states_a_match_gets_a_message(assembled):
    with pytest.raises(ReconError, match=r"my\.lp states match\(a\)"):
        with_rules(assembled, "match(a).")


def test_options_of_a_newer_release_are_refused(assembled):
    (assembled / "assemble.json").write_text(json.dumps({"format": 2}))
    with pytest.raises(ReconError, match="newer recon"):
        recon.assemble_project(assembled)
