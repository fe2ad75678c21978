"""What the accuracy benchmarks share: a set in memory, and the stages of `recon assemble` one by one."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy.special import logit

from recon.actions.assemble.options import DEFAULT_MIN_PROBABILITY
from recon.actions.ingest.steps import ingest
from recon.arrays import Array
from recon.core.fragment import CutoutLoader, Fragment
from recon.ingest.describe.ornament import read_ornament
from recon.layout import Layout
from recon.match import search
from recon.match.gaps import collection_gap
from recon.match.rim import Rim, pack, read_rim
from recon.match.streaks import without_camera_grain
from recon.project import Project
from recon.render.layout_file import write_layout
from recon.running.workers import Workers
from recon.simulate import scoring
from recon.solve.drafts.drafting import Drafted
from recon.solve.fit.arrangement import Arrangement
from recon.solve.frames import Frames
from recon.solve.grow.facts import quoted
from recon.solve.grow.grower import Grower
from recon.solve.grow.lots import Lots
from recon.solve.ranking import rank
from recon.solve.reporting import to_layout


class Trial:
    """`folder` holds scans/ and truth.json; the project is made in `scratch`."""

    def __init__(self, folder: Path, scratch: Path, workers: Workers) -> None:
        ingest([folder / "scans"], scratch)
        self.project, self.truth, self.workers = Project.open(scratch), folder / "truth.json", workers
        self.frames = Frames(self.project.fragments())
        self.ids = [fragment.id for fragment in self.frames.fragments]
        self.lots = Lots.unsorted(len(self.ids))
        self.rims = self.read_rims(self.project.cutout)
        self.gaps = collection_gap(self.rims)
        truth = scoring.read_document(self.truth)
        found = [scoring.Placed(f.id, f.source, None, f.outline, np.eye(3)) for f in self.frames.fragments]
        self.judge = scoring.Judge(found, truth["fragments"])
        number = {twin: self.frames.number[name] for name, twin in self.judge.twins.items()}
        seams = scoring.seams(truth["fragments"], truth.get("reach", 0.03))
        self.true_pairs = sorted(
            (min(pair), max(pair)) for pair in ((number[a], number[b]) for a, b in seams if {a, b} <= set(number))
        )

    def read_rims(self, load: CutoutLoader) -> list[Rim]:
        def read(fragment: Fragment) -> Rim:
            cutout, outline, scale = load(fragment), fragment.cutout_outline, frames.px_per_span(fragment)
            return read_rim(cutout, outline, fragment.sides, read_ornament(cutout, outline), scale)

        frames = self.frames
        rims = self.workers.map(read, frames.fragments)
        return without_camera_grain(list(rims), [fragment.source for fragment in frames.fragments])

    def blocks_of_pairs(self) -> list[search.Task]:
        bank = pack(self.rims, self.gaps)
        everything = np.ones(len(self.rims), bool), np.ones(bank.shapes.start[-1], bool)
        return search.plan(self.rims, bank, *everything, True, self.workers.count)

    def candidates(
        self, rims: Sequence[Rim], exhaustive: bool | None = None, by_descriptors: bool = True
    ) -> tuple[Array, Counter[str]]:
        seams, tally = search.shortlist(), Counter[str]()
        for look in search.looks(
            rims, pack(rims, self.gaps), np.ones(len(rims), bool), exhaustive, self.workers.count, self.lots.lot_masks()
        ):
            tasks = [replace(task, by_descriptors=by_descriptors) for task in look(seams)]
            found, counts = search.search(tasks, self.workers)
            seams, tally = search.shortlist(seams, found), tally + counts
        return seams, tally

    def grower(self, rims: Sequence[Rim], candidates: Array, kind: type[Grower] = Grower) -> Grower:
        names, threshold = [quoted(name) for name in self.ids], logit(DEFAULT_MIN_PROBABILITY)
        grower = kind(
            pack(rims, self.gaps), names, candidates, threshold, spread=self.workers.map, sorted_into=self.lots
        )
        everyone = np.ones(len(rims), bool)
        grower.rematch = partial(search.rematch, rims, grower.bank, self.workers, self.lots.lot_masks(), everyone)
        return grower

    def loose(self) -> Arrangement:
        return Arrangement.scattered(len(self.ids))

    def layout(self, grower: Grower, arrangement: Arrangement) -> Layout:
        return self.drafted(grower, Drafted(arrangement, arrangement))

    def drafted(self, grower: Grower, drafted: Drafted) -> Layout:
        ranking = rank(grower, drafted.sure, drafted.verdicts)
        return to_layout(self.frames, drafted, ranking, grower.threshold, grower.constraints.pins, False)

    def assembled(self) -> Layout:
        grower = self.grower(self.rims, self.candidates(self.rims)[0])
        return self.layout(grower, grower.solve(self.loose()))

    def figures(self, layout: Layout) -> dict[str, float | None]:
        write_layout(self.project.results / "layout.json", layout, self.frames.fragments)
        return scoring.evaluate(self.project.results / "layout.json", self.truth)

    def true_pairs_among(self, seams: Array) -> set[tuple[int, int]]:
        """The true joins that these seams have at the right pose."""
        wanted, pairs = set(self.true_pairs), seams[["a", "b"]].tolist()
        rows = [row for row, pair in enumerate(pairs) if pair in wanted]
        posed = zip(rows, self.frames.transforms(seams[rows]), strict=True)
        return {
            pairs[row]
            for row, move in posed
            if self.judge.is_right(self.ids[pairs[row][0]], self.ids[pairs[row][1]], move)
        }
