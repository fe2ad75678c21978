import json
from dataclasses import replace

import numpy as np
import pytest

import recon
from recon.actions.decide.ledger import Ledger
from recon.actions.review import Workbench
from recon.files.csv_tables import write_csv
from recon.geometry.poses import Pose
from recon.layout import sure_groups
from recon.solve.finding.effort import Effort
from recon.solve.finding.reporting import as_suggestions
from tests.actions.find.conftest import run
from tests.workbench.conftest import in_force


def test_a_wall_that_was_never_assembled_is_finished_by_finding_and_accepting(ingested, wall):
    first, *others = wall.fragments
    for _ in others:
        best, *rest = json.loads(run(ingested, "find", first, "--count", 4, "--json").stdout)
        assert [one["probability"] for one in rest] == sorted((one["probability"] for one in rest), reverse=True)
        assert wall.error(recon.Position(**best | {"transform": np.array(best["transform"])})) < 2
        run(ingested, "decide", "accept", best["a"], best["b"], "--position", best["position"])
    with pytest.warns(UserWarning, match="No position was found"):
        assert recon.find_positions(ingested, first) == []
    assert len(recon.assemble_project(ingested).groups) == 1


def test_a_large_collection_is_searched_through_the_index(loose, wall):
    bench = Workbench(loose)
    with bench.searcher._ready(bench.snapshot()) as (frames, finder):
        bare = replace(finder, candidates=finder.candidates[:0], effort=Effort(most_pairs=1))
        best = as_suggestions(frames, bare.around(0, 3), None)[0]
    assert best.a == frames.fragments[0].id and wall.error(best) < 1


def test_taps_give_the_position_and_choose_the_stretch(loose, wall):
    for join in wall.joins[:3]:
        (x, y), there = wall.taps(join)
        best, *rest = recon.find_positions(loose, join.a, join.b, at=[(x + 4, y - 4), there], count=3)
        assert (best.a, best.b) == (join.a, join.b) and wall.error(best) < 2 and len(rest) <= 2
    twice = recon.find_positions(loose, join.a, join.b, at=wall.taps(join, 0.2) + wall.taps(join, 0.8))
    assert wall.error(twice[0]) < 2 and wall.error(recon.find_positions(loose, join.b, join.a)[0]) < 2

    other = next(one for one in wall.joins if join.a in (one.a, one.b) and one is not join)
    along_it = recon.find_positions(loose, join.a, at=wall.taps(join)[:1])
    elsewhere = recon.find_positions(loose, join.a, at=[wall.taps(other)[other.a != join.a]])
    assert along_it[0].b == join.b and elsewhere[0].b == ({other.a, other.b} - {join.a}).pop()


def test_decisions_and_lots_hold_without_assembling_again(loose, wall):
    join, ledger = wall.joins[0], Ledger.open(loose)
    best = recon.find_positions(loose, join.a, join.b)[0]
    run(loose, "decide", "reject", best.a, best.b, "--position", best.position)
    assert not any(one.b == join.b and wall.error(one) < 2 for one in recon.find_positions(loose, join.a, count=50))
    ledger.undo()
    for decide in (lambda: ledger.never(join.a, join.b), lambda: ledger.exclude(join.b)):
        decide()
        assert join.b not in {one.b for one in recon.find_positions(loose, join.a, count=50)}
        with pytest.warns(UserWarning, match="rules that out"):
            assert recon.find_positions(loose, join.a, join.b) == []
        ledger.undo()

    heap = {join.a, *sorted(wall.fragments.keys() - {join.a, join.b})[:2]}
    write_csv(loose / "lots.csv", ["fragment", "context"], [[name, str(name in heap)] for name in wall.fragments])
    recon.import_register(loose, loose / "lots.csv")
    recon.assemble_project(loose, within="context", min_probability=1 - 1e-12)
    assert {one.b for one in recon.find_positions(loose, join.a, count=50)} == heap - {join.a}


def test_bad_points_and_names_are_explained(project, wall):
    join = wall.joins[0]
    for b, at, words in (
        (join.b, [(1, 1)], "come in pairs"),
        (None, [(-9000, 5)], "is not on the rim"),
        (join.a, [], "cannot join itself"),
    ):
        with pytest.raises(recon.ReconError, match=words):
            recon.find_positions(project, join.a, b, at=at)
    with pytest.raises(recon.ReconError, match="is not a point"):
        run(project, "find", join.a, "--at", "nan,3")
    with pytest.raises(recon.ReconError, match="not as recon wrote it"):
        run(project, "decide", "accept", join.a, join.b, "--position", "here")
    assert in_force(project) == []


def test_the_snap_finds_the_nearest_fit_and_never_jumps(project, wall):
    bench, name = Workbench(project), wall.joins[0].a
    now = bench.snapshot()
    fixed = now.answered.placed(wall.fragments)
    home, size = fixed.pop(name), now.shapes.typical_diameter
    dragged = Pose(home.turn * np.exp(0.2j), home.shift + 4 - 3j)
    assert (bench.snap({name: dragged}, fixed) @ dragged).distance(home, size / 2) < 1
    assert bench.snap({name: Pose(home.turn, home.shift + 900)}, fixed) is None
    for shift in 0.5 * size * np.exp(1j * np.arange(4)):
        motion = bench.snap({name: (dropped := Pose(home.turn, home.shift + shift))}, fixed)
        assert motion is None or (motion @ dropped).distance(dropped, size / 2) < 0.3 * size


def test_a_join_without_a_position_is_a_guess_until_it_has_one(loose, wall):
    a, b = wall.joins[0].a, wall.joins[0].b
    recon.assemble_project(loose, min_probability=1 - 1e-12)
    sure = len(set(sure_groups(recon.load_layout(loose)).values()))
    run(loose, "decide", "join", a, b)
    with pytest.warns(UserWarning, match="Where do .* join"):
        layout = recon.assemble_project(loose, min_probability=1 - 1e-12)
    (guess,) = (one for one in layout.joins if {one.a, one.b} == {a, b})
    assert guess.doubtful and not guess.accepted and "guess" in guess.evidence[0] and wall.error(guess) < 1
    assert layout.placements[a].group == layout.placements[b].group and len(set(sure_groups(layout).values())) == sure

    assert "none was saved" in run(loose, "decide", "accept", a, b).output  # a guess is never made certain unseen
    run(loose, "decide", "accept", a, b, "--position", recon.find_positions(loose, a, b)[0].position)
    assert [one.kind for one in in_force(loose)] == ["accept"]
    run(loose, "decide", "undo")
    assert [one.kind for one in in_force(loose)] == ["join"]
    run(loose, "decide", "never", b, a)
    assert [one.kind for one in in_force(loose)] == ["never"]


def test_accepting_stores_a_likely_position_and_no_doubtful_one(project, wall):
    joined = {frozenset((one.a, one.b)) for one in wall.joins}
    weak = next(one for one in wall.layout.suggestions if frozenset((one.a, one.b)) not in joined)
    assert "none was saved" in run(project, "decide", "accept", weak.a, weak.b).output
    assert "Warning" not in run(project, "decide", "accept", wall.joins[0].a, wall.joins[0].b).output
    assert [one.kind for one in in_force(project)] == ["join", "accept"]
    with pytest.warns(UserWarning, match="no room for that join"):
        assert not any(join.doubtful for join in recon.assemble_project(project).joins)


def test_an_answer_against_strong_evidence_is_saved_and_remarked_on(project, wall):
    join = next(one for one in wall.joins if one.in_loop)
    joined = {frozenset((one.a, one.b)) for one in wall.joins}
    wrong = next(one for one in wall.layout.suggestions if frozenset((one.a, one.b)) not in joined)
    assert "strong evidence" not in run(project, "decide", "reject", wrong.a, wrong.b).output
    assert "strong evidence" in run(project, "decide", "reject", join.a, join.b).output
    assert len(in_force(project)) == 2
    Ledger.open(project).undo([1, 2])
    pinned = Ledger.open(project).answer("accept", wrong.a, wrong.b, transform=wrong.transform)
    assert [one.number for one in Workbench(project).snapshot().second_thoughts] == [pinned.number]
