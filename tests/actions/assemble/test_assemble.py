import json
import re
import shutil
import signal
import sqlite3
from collections import Counter
from contextlib import closing

import clingo
import numpy as np
import pytest

import recon
from recon.actions.assemble.options import AssembleOptions
from recon.actions.assemble.steps import assemble
from recon.match import search
from recon.simulate.dataset import Recipe, write_set
from recon.simulate.scoring import Judge, read_document
from recon.solve.clingo.choosing import own_rules
from tests.actions.assemble.conftest import pairs, run, scored
from tests.actions.assemble.remembering import each_task_is_matched_once  # noqa: F401


def layout_text(project):
    return (project / "results" / "layout.json").read_text(encoding="utf-8")


def test_mixed_worn_walls_come_back_and_strays_stay_alone(assembled, crate):
    figures, layout = scored(assembled, crate), recon.load_layout(assembled)
    assert (figures["found"], figures["spurious"], figures["precision"]) == (figures["fragments"], 0, 1)
    assert figures["recall"] >= 0.9 and figures["top20"] >= 0.9 and figures["overlap"] <= 0.03
    found = read_document(assembled / "results" / "layout.json")["fragments"]
    twins = Judge(found, read_document(crate / "truth.json")["fragments"]).twins
    strays = [name for name, twin in twins.items() if twin.group is None]
    assert [layout.groups[layout.placements[name].group] for name in strays] == [[name] for name in strays] != []


def test_the_layout_keeps_its_contract(assembled):
    layout = recon.load_layout(assembled)
    listed = Counter(name for row in layout.suggestions for name in (row.a, row.b))
    assert layout.unit == "mm" and min(listed[name] for name in layout.placements) >= 20
    assert any(join.in_loop for join in layout.joins)
    for join in layout.joins:
        a, b = layout.placements[join.a], layout.placements[join.b]
        assert a.group == b.group and join.probability >= 0.799 and join.evidence
        assert a.transform @ join.transform == pytest.approx(b.transform, abs=1e-2)
    for name in ("composite.png", "joins.csv", "report.html", "instance.lp"):
        assert (assembled / "results" / name).stat().st_size > 1000


def test_the_instance_runs_under_plain_clingo(assembled):
    text = (assembled / "results" / "instance.lp").read_text("utf-8")
    about, *calls = re.split(r"% Call \d+\n(?:#program call_\d+\.)?", text)
    chosen = []
    for instance in (text, *(about + call for call in calls)):
        control = clingo.Control(["--warn=none", "--opt-strategy=usc"])
        control.add(own_rules())
        control.add(instance)
        control.ground([("base", [])])
        with control.solve(yield_=True) as models:
            chosen.append([len(model.symbols(shown=True)) for model in models][-1])
    assert chosen[0] == chosen[1] > 0 and sum(chosen) > 15
    assert len(list(control.symbolic_atoms.by_signature("side_colour", 5))) > 60


def test_the_same_input_gives_the_same_result(ingested, assembled):
    first = layout_text(assembled)
    done = run("assemble", "--project", ingested, "--jobs", 1)
    assert done.returncode == 0 and "for colour" in done.stdout and "report.html" in done.stdout
    assert layout_text(ingested) == first
    assert assemble(assembled).newly_matched == 0
    assert layout_text(assembled) == first


def test_a_new_tray_is_matched_alone_and_joins_the_last_layout(crate, tmp_path):
    first, *rest = sorted((crate / "scans").iterdir())
    scans, project = tmp_path / "scans", tmp_path / "project"
    scans.mkdir()
    shutil.copy(first, scans)
    before = recon.ingest_photos(scans, project)
    recon.assemble_project(project)
    for photo in rest:
        shutil.copy(photo, scans)
    after = recon.ingest_photos(scans, project)
    assert assemble(project).newly_matched == len(after) - len(before) > 0
    assert scored(project, crate)["precision"] == 1 and scored(project, crate)["recall"] >= 0.9


def test_ctrl_c_gives_the_layout_so_far_and_the_next_run_resumes(ingested, crate, monkeypatch):
    tasks, real = [], search.run
    monkeypatch.setattr(search, "run", lambda task: tasks.append(task) or real(task))
    monkeypatch.setattr(search, "_BLOCK", 6)

    def interrupt(step, done, total):
        if (step, done) == ("Matching", 7):
            signal.raise_signal(signal.SIGINT)

    stopped = assemble(ingested, AssembleOptions(jobs=1), interrupt).layout
    assert stopped.stopped_early and stopped.joins and json.loads(layout_text(ingested))["stopped_early"]
    seen = []
    finished = assemble(ingested, AssembleOptions(jobs=1), lambda *step: seen.append(step)).layout
    assert next(done for step, done, _ in seen if step == "Matching") == 8
    assert not finished.stopped_early and scored(ingested, crate)["recall"] >= 0.9


def test_an_indexed_search_resumes_in_its_second_look_with_the_same_candidates(ingested, crate, tmp_path, monkeypatch):
    monkeypatch.setattr(search, "_SEEDS_A_TASK", 300)
    options, steps = AssembleOptions(jobs=1, exhaustive=False), []
    whole = assemble(shutil.copytree(ingested, tmp_path / "whole"), options)

    def interrupt(step, done, total):
        steps.append(step)
        if steps.count("Proposing matches") == 2 and (step, done) == ("Matching", 2):
            signal.raise_signal(signal.SIGINT)

    assert assemble(ingested, options, interrupt).layout.stopped_early
    seen = []
    resumed = assemble(ingested, options, lambda *step: seen.append(step))
    assert next(done for step, done, _ in seen if step == "Matching") == 3
    assert (resumed.tally, resumed.candidates) == (whole.tally, whole.candidates)
    assert scored(ingested, crate)["precision"] == 1 and scored(ingested, crate)["recall"] >= 0.9


def test_a_time_limit_is_reported_and_loses_no_fragment(ingested, crate):
    done = run("assemble", "--project", ingested, "--time-limit", 0.001)
    assert done.returncode == 0 and "best layout so far" in done.stdout
    assert scored(ingested, crate)["found"] == scored(ingested, crate)["fragments"]


def test_asking_for_ticks_reads_the_rims_again_and_is_remembered(assembled):
    assert assemble(assembled).newly_matched == 0
    outcome = assemble(assembled, AssembleOptions(ticks=True))
    assert outcome.newly_matched == len(outcome.layout.placements) and AssembleOptions.recalled(assembled).ticks


def test_the_facts_describe_the_ornament(assembled):
    control = clingo.Control()
    control.add((assembled / "results" / "instance.lp").read_text(encoding="utf-8"))
    control.ground()

    def count(name, arity):
        return sum(1 for _ in control.symbolic_atoms.by_signature(name, arity))

    assert count("band", 3) == count("arc", 3) + count("band_direction", 3) == count("band_colour", 6) / 7 > 0
    assert count("region", 3) == count("region_colour", 5) >= count("fragment", 1) and count("ruled", 2) > 0


def test_a_migrated_project_has_its_ornament_read_from_the_cutouts(ingested, crate):
    with closing(sqlite3.connect(ingested / "project.sqlite", isolation_level=None)) as database:
        database.execute("UPDATE objects SET ornament = NULL")
    assert recon.assemble_project(ingested).joins
    assert 'band("tray_001-' in (ingested / "results" / "instance.lp").read_text(encoding="utf-8")


def test_a_higher_threshold_makes_only_surer_joins(assembled):
    usual, strict = recon.load_layout(assembled), recon.assemble_project(assembled, min_probability=0.9999999)
    assert len(pairs(strict)) < len(pairs(usual))


@pytest.mark.parametrize("harm", ["damage", "newer"])
def test_stored_matches_that_cannot_be_used_are_made_again(assembled, harm):
    first = layout_text(assembled)
    if harm == "damage":
        (assembled / "matches.sqlite").write_bytes(b"not a database" * 100)
    else:
        with closing(sqlite3.connect(assembled / "matches.sqlite")) as database:
            database.execute("PRAGMA user_version = 99")
    assert assemble(assembled).newly_matched > 0
    assert layout_text(assembled) == first


@pytest.mark.parametrize("count", [1, 2])
def test_the_smallest_collections_work(tmp_path, count):
    write_set(tmp_path / "set", Recipe(fragments=count, size=200, seed=1))
    recon.ingest_photos(tmp_path / "set" / "scans", tmp_path / "project")
    layout = recon.assemble_project(tmp_path / "project")
    assert len(layout.placements) == count and len(layout.groups) == 1
    assert all(np.isfinite(placement.transform).all() for placement in layout.placements.values())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [((), "recon ingest"), (("--min-probability", 2), "between 0 and 1"), (("--time-limit", -1), "above 0")],
)
def test_bad_input_gets_a_remedy_and_no_traceback(tmp_path, arguments, message):
    done = run("assemble", *arguments, cwd=tmp_path)
    assert done.returncode == 1 and message in done.stderr and "Traceback" not in done.stderr
