"""Bringing a project's candidate seams up to date. Only what is new is computed, and each step is kept."""

import hashlib
import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from recon.actions.assemble.gaps import widen_eroded
from recon.actions.assemble.material import Material
from recon.actions.assemble.rims import renumbering
from recon.actions.assemble.run import Run
from recon.arrays import Array
from recon.match import search
from recon.match.contact import SEAM
from recon.project.cache import Record
from recon.running.memory import give_back_memory

MATCHING_SHARE = 0.7  # of a time limit; the rest is for choosing among whatever has been found
_GRACE = 3.0  # seconds for choosing joins, once matching has been cut short


@dataclass(frozen=True, eq=False)
class Candidates:
    seams: Array
    tally: Counter[str]  # seeds proposed, and how many each filter removed
    new: int  # fragments matched in this run


def match_at_own_gaps(run: Run, material: Material) -> tuple[Material, Candidates]:
    """Eroded pieces among fresh ones show only once they are matched, and are then matched again at a wider gap."""
    first = find_candidates(run, material)
    if run.deadline.cut_short or not widen_eroded(run.cache, material.rim_keys, material.rims, first.seams):
        return material, first
    material = material.with_stored_gaps(run)
    second = find_candidates(run, material)
    return material, replace(second, new=max(first.new, second.new))


def find_candidates(run: Run, material: Material) -> Candidates:
    found = _matched(run, material)
    if run.deadline.cut_short:
        run.deadline.allow(_GRACE)
    return found


def _matched(run: Run, material: Material) -> Candidates:
    exhaustive, plaster = run.options.exhaustive, material.lots.plaster
    stored, keys, lots = run.cache.latest("candidates"), material.keys, material.lots.lot_masks()
    seams, tally, new = np.empty(0, SEAM), Counter[str](), np.ones(len(keys), bool)
    if stored and (exhaustive is None or exhaustive == stored["exhaustive"]):
        numbers = renumbering(stored, keys)
        seams, tally = renumbered(stored["seams"], numbers)[0], _tally(stored)
        new[numbers[numbers >= 0]] = False
    if not new.any():
        return Candidates(seams, tally, 0)
    for number, look in enumerate(search.looks(material.rims, material.bank, new, exhaustive, run.workers.count, lots)):
        if number and run.deadline.passed(MATCHING_SHARE):
            return Candidates(seams, tally, int(new.sum()))
        run.progress("Proposing matches", 0, 1)
        tasks = {_task_key(task, keys): search.prune(task, plaster) for task in look(seams)}
        results = _carry_out(run, tasks)
        seams = search.shortlist(seams, *(result["seams"] for result in results), plaster=plaster)
        tally = sum(map(_tally, results), tally)
        if len(results) < len(tasks):
            return Candidates(seams, tally, int(new.sum()))
        del tasks, results
        give_back_memory()
    record = {
        "keys": np.array(keys),
        "seams": seams,
        "tally": np.array(json.dumps(tally)),
        "exhaustive": np.array(search.compares_every_pair(max(map(np.sum, lots)), exhaustive)),
    }
    run.cache.write("candidates", {"": record})
    run.cache.keep_only("task", [])
    return Candidates(seams, tally, int(new.sum()))


def _carry_out(run: Run, tasks: dict[str, search.Task]) -> list[Record]:
    """The results of the tasks, from this run or an interrupted one; fewer where the deadline came first."""
    done = run.cache.read("task", tasks)
    waiting = [key for key in tasks if key not in done]
    for key, (found, counts) in zip(waiting, run.workers.map(search.run, (tasks[key] for key in waiting)), strict=True):
        done[key] = {"seams": found, "tally": np.array(json.dumps(counts))}
        run.cache.write("task", {key: done[key]})
        run.progress("Matching", len(done), len(tasks))
        if len(done) < len(tasks) and run.deadline.passed(MATCHING_SHARE):
            break
    return [done[key] for key in tasks if key in done]


def _tally(record: Record) -> Counter[str]:
    return Counter(json.loads(str(record["tally"])))


def _task_key(task: search.Task, keys: Sequence[str]) -> str:
    parts = (
        repr([keys[n] for n in task.numbers]),
        task.numbers.tobytes(),
        task.seeds.tobytes(),
        task.pairs.tobytes(),
        task.per_pair,
    )
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def renumbered(seams: Array, numbers: Array) -> tuple[Array, Array]:
    """The seams whose fragments are both still there, and a mask of them."""
    seams = seams.astype(SEAM)
    seams["a"], seams["b"] = numbers[seams["a"]], numbers[seams["b"]]
    present = (seams["a"] >= 0) & (seams["b"] >= 0)
    return seams[present], present
