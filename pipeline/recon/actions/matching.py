"""Bringing a project's rims and candidate seams up to date. Only what is new is computed, and each step is kept."""

import hashlib
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import compress, islice

import numpy as np

from recon.actions.storing import ornament_of
from recon.arrays import Array, Points
from recon.fragment import Side
from recon.match import search
from recon.match.contact import SEAM
from recon.match.encoder import GAP_FLOOR
from recon.match.rim import Bank, Rim, as_arrays, from_arrays, read_rim
from recon.match.wear_classes import WearClasses
from recon.ornament import Ornament
from recon.progress import Progress
from recon.project import Project
from recon.project.cutouts import decode_cutout
from recon.project.matches import MatchStore, Record
from recon.solve.deadline import Deadline
from recon.solve.frames import Frames
from recon.workers import Workers

MATCHING_SHARE = 0.7  # of a time limit; the rest is for choosing among whatever has been found
_SAME_GAP = 0.25
_RIMS_A_TASK = 16
_RIMS_A_WRITE = 256


@dataclass(frozen=True, eq=False)
class Candidates:
    seams: Array
    tally: Counter[str]  # seeds proposed, and how many each filter removed
    new: int  # fragments matched in this run


def rim_keys(frames: Frames, ticks: bool) -> list[str]:
    return [f"{f.id}|{f.digest}|{frames.px_per_span(f):.6g}" + "|ticks" * ticks for f in frames.fragments]


def _read_rims(cutouts: list[tuple[bytes, Points, tuple[Side, ...], Ornament, float, bool]]) -> list[Rim]:
    return [read_rim(decode_cutout(cutout[0]), *cutout[1:]) for cutout in cutouts]


def load_rims(
    project: Project, store: MatchStore, frames: Frames, ticks: bool, workers: Workers, deadline: Deadline,
    progress: Progress,
) -> list[Rim] | None:  # fmt: skip
    """None where the deadline came first."""
    keys = rim_keys(frames, ticks)
    rims = {key: from_arrays(record) for key, record in store.read("rim", keys).items()}
    missing = [(key, fragment) for key, fragment in zip(keys, frames.fragments, strict=True) if key not in rims]
    tasks = (
        [
            (project.cutout_bytes(f), f.cutout_outline, f.sides, ornament_of(project, f), frames.px_per_span(f), ticks)
            for _, f in missing[i : i + _RIMS_A_TASK]
        ]
        for i in range(0, len(missing), _RIMS_A_TASK)
    )
    fresh = zip(
        (key for key, _ in missing), (rim for batch in workers.map(_read_rims, tasks) for rim in batch), strict=True
    )
    while len(rims) < len(keys):
        progress("Reading rims", len(rims), len(keys))
        if deadline.passed():
            return None
        batch = dict(islice(fresh, _RIMS_A_WRITE))
        store.write("rim", {key: as_arrays(rim) for key, rim in batch.items()})
        rims |= batch
    store.keep_only("rim", keys)
    return [rims[key] for key in keys]


def gauged_gaps(store: MatchStore, keys: Sequence[str], rims: Sequence[Rim]) -> Array:
    """The stored widths, until much that is new has come. Much different ones make the stored matches void."""
    stored, new = store.latest("wear"), np.ones(len(keys), bool)
    former = stored and WearClasses(stored["looks"], stored["gaps"])
    if stored and former:
        numbers = renumbering(stored, keys)
        new[numbers[numbers >= 0]] = False
        if new.mean() < 0.5 and not former.leave_out(list(compress(rims, new))):
            return former.gaps_of(rims)
    classes = WearClasses.of(rims)
    gaps = classes.gaps_of(rims)
    if former and (abs(gaps - former.gaps_of(rims)) <= _SAME_GAP * (abs(gaps) + GAP_FLOOR)).all():
        classes = former
    else:
        for kind in ("task", "candidates", "layout"):
            store.keep_only(kind, [])
    store.write("wear", {"": {"keys": np.array(keys), **vars(classes)}})
    return classes.gaps_of(rims)


def find_candidates(
    store: MatchStore, keys: Sequence[str], rims: Sequence[Rim], bank: Bank, exhaustive: bool | None, workers: Workers,
    deadline: Deadline, progress: Progress,
) -> Candidates:  # fmt: skip
    stored = store.latest("candidates")
    seams, tally, new = np.empty(0, SEAM), Counter[str](), np.ones(len(keys), bool)
    if stored and (exhaustive is None or exhaustive == stored["exhaustive"]):
        numbers = renumbering(stored, keys)
        seams, tally = renumbered(stored["seams"], numbers)[0], _tally(stored)
        new[numbers[numbers >= 0]] = False
    if not new.any():
        return Candidates(seams, tally, 0)
    for number, look in enumerate(search.looks(rims, bank, new, exhaustive, workers.count)):
        if number and deadline.passed(MATCHING_SHARE):
            return Candidates(seams, tally, int(new.sum()))
        progress("Proposing matches", 0, 1)
        tasks = {_task_key(task, keys): task for task in look(seams)}
        results = _carry_out(store, tasks, workers, deadline, progress)
        seams = search.shortlist(seams, *(result["seams"] for result in results))
        tally = sum(map(_tally, results), tally)
        if len(results) < len(tasks):
            return Candidates(seams, tally, int(new.sum()))
    record = {
        "keys": np.array(keys),
        "seams": seams,
        "tally": np.array(json.dumps(tally)),
        "exhaustive": np.array(search.compares_every_pair(len(keys), exhaustive)),
    }
    store.write("candidates", {"": record})
    store.keep_only("task", [])
    return Candidates(seams, tally, int(new.sum()))


def _carry_out(
    store: MatchStore, tasks: dict[str, search.Task], workers: Workers, deadline: Deadline, progress: Progress
) -> list[Record]:
    """The results of the tasks, from this run or an interrupted one; fewer where the deadline came first."""
    done = store.read("task", tasks)
    waiting = [key for key in tasks if key not in done]
    for key, (found, counts) in zip(waiting, workers.map(search.run, (tasks[key] for key in waiting)), strict=True):
        done[key] = {"seams": found, "tally": np.array(json.dumps(counts))}
        store.write("task", {key: done[key]})
        progress("Matching", len(done), len(tasks))
        if len(done) < len(tasks) and deadline.passed(MATCHING_SHARE):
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


def renumbering(stored: Mapping[str, Array], keys: Sequence[str]) -> Array:
    """For each fragment of a stored record, its number now, or -1 where it has changed or gone."""
    numbers = {key: number for number, key in enumerate(keys)}
    return np.array([numbers.get(key, -1) for key in stored["keys"].tolist()], int)


def renumbered(seams: Array, numbers: Array) -> tuple[Array, Array]:
    """The seams whose fragments are both still there, and a mask of them."""
    seams = seams.astype(SEAM)
    seams["a"], seams["b"] = numbers[seams["a"]], numbers[seams["b"]]
    present = (seams["a"] >= 0) & (seams["b"] >= 0)
    return seams[present], present
