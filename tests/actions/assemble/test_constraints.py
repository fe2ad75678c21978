import numpy as np
import pytest

import recon
from recon.actions.assemble.assembler import Assembler
from recon.actions.decide.ledger import Ledger
from recon.core.constraints import Constraints, Exclusion, PosedPair, WallEdge
from recon.errors import ContradictionError
from recon.geometry.transforms import apply, translation
from recon.project import Project
from tests.actions.assemble.conftest import pairs, run
from tests.actions.assemble.remembering import each_task_is_matched_once  # noqa: F401


def posed(number, row):
    return PosedPair(number, row.a, row.b, row.transform)


def holds(project, layout, row):
    a, b = layout.placements[row.a], layout.placements[row.b]
    outline = next(fragment.outline for fragment in Project.open(project).fragments() if fragment.id == row.b)
    apart = apply(np.linalg.inv(a.transform) @ b.transform, outline) - apply(row.transform, outline)
    return a.group == b.group and np.hypot(*apart.T).mean() < 10


def longest(layout):
    return max((join for join in layout.joins if join.in_loop), key=lambda join: join.seam_length)


def false_rival(layout, join):
    others = [row for row in layout.suggestions if not row.joined and join.a in (row.a, row.b)]
    return next(row for row in others if frozenset((row.a, row.b)) not in pairs(layout))


def test_a_rejected_join_stays_out_though_a_loop_holds_it_and_returns_when_undone(assembled):
    join, assembler = longest(recon.load_layout(assembled)), Assembler(assembled)
    layout = assembler.solve(Constraints(rejected=(posed(1, join),)))
    assert not holds(assembled, layout, join) and len(layout.joins) > 20
    assert holds(assembled, assembler.solve(Constraints()), join)


def test_an_accepted_join_holds_against_the_evidence_until_undone(assembled):
    before, assembler = recon.load_layout(assembled), Assembler(assembled)
    wrong = false_rival(before, longest(before))
    layout = assembler.solve(Constraints(accepted=(posed(1, wrong),)))
    assert holds(assembled, layout, wrong)
    assert [(join.a, join.b, join.probability) for join in layout.joins if join.accepted] == [(wrong.a, wrong.b, 1)]
    assert pairs(assembler.solve(Constraints())) == pairs(before)


def test_an_excluded_fragment_and_a_wall_edge_join_nothing(assembled):
    join, assembler = longest(recon.load_layout(assembled)), Assembler(assembled)
    outline = next(fragment.outline for fragment in Project.open(assembled).fragments() if fragment.id == join.b)
    layout = assembler.solve(Constraints(excluded=(Exclusion(1, join.a),), edges=(WallEdge(2, join.b, outline),)))
    assert not any({join.a, join.b} & {row.a, row.b} for row in layout.suggestions) and layout.joins


def a_triangle(layout):
    joins = {frozenset((join.a, join.b)): join for join in layout.joins}
    return next(
        (join, joins[frozenset((join.a, c))], joins[frozenset((join.b, c))])
        for join in layout.joins
        for c in layout.placements
        if {frozenset((join.a, c)), frozenset((join.b, c))} <= set(joins)
    )


def test_contradictions_are_named_without_bystanders(assembled):
    layout, assembler = recon.load_layout(assembled), Assembler(assembled)
    one, two, three = a_triangle(layout)
    bystander = next(join for join in layout.joins if layout.placements[join.a].group != layout.placements[one.a].group)
    accepted = (posed(1, one), posed(2, bystander), posed(3, two))
    assembler.check(Constraints((*accepted, posed(4, three))))
    askew = PosedPair(4, three.a, three.b, translation(400, 0) @ three.transform)
    cases = {
        Constraints(accepted, rejected=(posed(4, three),)): (1, 3, 4),
        Constraints((*accepted, askew)): (1, 3, 4),
        Constraints(accepted, excluded=(Exclusion(5, bystander.a),)): (2, 5),
    }
    for constraints, expected in cases.items():
        with pytest.raises(ContradictionError) as caught:
            assembler.solve(constraints)
        assert caught.value.decisions == expected
    assert pairs(recon.load_layout(assembled)) == pairs(layout)


def with_rules(project, text):
    (project.parent / "my.lp").write_text(text, encoding="utf-8")
    return recon.assemble_project(project, rules=project.parent / "my.lp")


def test_rules_forbid_and_demand_joins(assembled):
    before = recon.load_layout(assembled)
    join = longest(before)
    layout = with_rules(assembled, f':- joined("{join.a}","{join.b}").')
    assert not holds(assembled, layout, join) and len(layout.joins) > 20
    assert not holds(assembled, Assembler(assembled).solve(Constraints()), join)  # the workbench keeps to them
    wrong = false_rival(before, join)
    assert frozenset((wrong.a, wrong.b)) in pairs(with_rules(assembled, f':- not joined("{wrong.b}","{wrong.a}").'))


def test_rules_can_speak_of_photos(assembled):
    layout = with_rules(assembled, ":- joined(A,B), photo(A,P), photo(B,Q), P != Q.")
    assert layout.joins and all(join.a.split("-")[0] == join.b.split("-")[0] for join in layout.joins)


def test_rules_that_contradict_a_decision_name_it(assembled):
    join = longest(recon.load_layout(assembled))
    decision = Ledger.open(assembled).answer("accept", join.a, join.b)
    with pytest.raises(ContradictionError) as caught:
        with_rules(assembled, f':- joined("{join.a}",_).')
    assert caught.value.decisions == (decision.number,)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (":- joined(A,B", "line"),
        ("#script (python)\nopen('ran','w')\n#end.", "#script"),
        (":- fragment(_).", "No layout"),
    ],
)
def test_bad_rules_are_named_and_the_results_kept(assembled, tmp_path, text, message):
    before = (assembled / "results" / "layout.json").read_bytes()
    (tmp_path / "my.lp").write_text(text)
    done = run("assemble", "--project", assembled, "--rules", "my.lp", cwd=tmp_path)
    assert done.returncode == 1 and "my.lp" in done.stderr and message in done.stderr and "Traceback" not in done.stderr
    assert (assembled / "results" / "layout.json").read_bytes() == before and not (tmp_path / "ran").exists()


def test_decisions_hold_even_where_time_runs_out_before_a_rim_is_read(assembled):
    before = recon.load_layout(assembled)
    Ledger.open(assembled).lock_group(before.groups[1][0])
    (assembled / "matches.sqlite").unlink()
    layout = recon.assemble_project(assembled, time_limit=1e-9)
    assert layout.stopped_early and sorted(layout.groups[1]) == sorted(before.groups[1])
    assert all(holds(assembled, layout, join) for join in before.joins if join.a in before.groups[1])


def test_an_earlier_rejection_gives_way_to_later_joins_with_a_notice(assembled):
    one, two, three = a_triangle(recon.load_layout(assembled))
    layout = Assembler(assembled).solve(Constraints((posed(2, one), posed(3, two)), rejected=(posed(1, three),)))
    assert holds(assembled, layout, three)
    assert "Decision 1 rejected a position" in (assembled / "results" / "report.html").read_text("utf-8")
    sides = [join for join in layout.joins if {join.a, join.b} <= {one.a, one.b, two.a, two.b}]
    assert [join.in_loop for join in sides] == [True] * 3
