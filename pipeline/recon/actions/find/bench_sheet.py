"""`recon bench`: a sheet to carry to the crates, as a PDF and as a workbook for its answers."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from string import ascii_lowercase

from recon.actions.review import Snapshot, Workbench
from recon.core.fragment import by_sighting
from recon.errors import ReconError
from recon.files.user_tables import read_table
from recon.files.workbooks import write_workbook
from recon.render.exports.bench_pdf import Pair, Tray, Way, write_bench_pdf
from recon.render.positions import position_cell, read_position
from recon.review.bench import MOST_POSITIONS, Entry, Trial, as_entries
from recon.running.progress import Progress, silent

PDF, WORKBOOK = "bench-sheet.pdf", "bench-sheet.xlsx"
USUAL_PAIRS = 20
_HEADER = (
    "entry",
    "inventory_a",
    "inventory_b",
    "decision",
    "note",
    "probability",
    "photo_a",
    "photo_b",
    "a",
    "b",
    "position",
)
_HOW_TO_ANSWER = (
    ("yes", "They join like this."),
    ("no", "They do not join like this."),
    ("elsewhere", "They join, but not as drawn."),
    ("never", "They join in no position."),
    ("maybe", "Keep it for another try."),
)


@dataclass(frozen=True)
class BenchSheet:
    files: list[Path]
    pairs: int
    pages: int
    were_kept: bool  # for trying; or else they are the best of the rest


def kept_for_trying(now: Snapshot) -> list[Trial]:
    """Less those that later decisions have settled."""
    notes = {one.number: one.note for one in now.in_force}
    return [
        Trial(one.a, one.b, now.shapes.relative_pose(one.a, one.b, one.transform), note=notes[one.decision])
        for one in now.maybes
        if not now.answered.bodies.connected(one.a, one.b)
    ]


def make_bench_sheet(
    bench: Workbench, out: Path | None = None, best: int | None = None, among: Collection[str] | None = None,
    progress: Progress = silent,
) -> BenchSheet:  # fmt: skip
    """Of what was kept for trying. With `best`, or where nothing was kept, of the best other pairs."""
    now, folder = bench.snapshot(), out or bench.project.folder / "exports"
    bench.project.refuse_scans_folder(folder)
    kept = [one for one in kept_for_trying(now) if best is None and (among is None or one.a in among or one.b in among)]
    pairs = best or USUAL_PAIRS
    entries = as_entries(now.shapes, kept) or as_entries(now.shapes, _best_of_the_rest(now, pairs, among), pairs)
    if not entries:
        raise ReconError("There is nothing to try.", "Assemble first, or keep some positions for trying.")
    trays = {
        photo.key: Tray(photo.size, [one.outline for one in photo.objects if not one.set_aside])
        for photo in bench.photos
    }
    drawn = [_drawn(now, number, entry) for number, entry in enumerate(entries, 1)]
    rows = [
        (
            *(way.mark, entry.a.name, entry.b.name, None, trial.note or None),
            None if trial.probability is None else round(trial.probability, 3),
            *(entry.a.source, entry.b.source, entry.a.id, entry.b.id),
            position_cell(entry.a, entry.b, now.shapes.relative_transform(trial.a, trial.b, trial.pose)),
        )
        for entry, pair in zip(entries, drawn, strict=True)
        for trial, way in zip(entry.trials, pair.ways, strict=True)
    ]
    write_workbook(
        folder / WORKBOOK, {"bench": (_HEADER, rows), "how to answer": (("write", "meaning"), _HOW_TO_ANSWER)}
    )
    title = f"Bench sheet: {bench.project.folder.resolve().name}"
    pages = write_bench_pdf(folder / PDF, title, drawn, trays, bench.project.cutout, progress)
    return BenchSheet([folder / PDF, folder / WORKBOOK], len(entries), pages, bool(kept))


def last_bench_sheet(bench: Workbench) -> list[tuple[str, Trial]]:
    """The marks and positions of the sheet in `exports/`, which is what the paper shows however the layout changes."""
    shapes, path, listed = bench.shapes, bench.project.folder / "exports" / WORKBOOK, []
    known = by_sighting(shapes.fragments.values())
    columns = dict.fromkeys(("entry", "a", "b", "position"), ())
    for row in read_table(path, columns, tuple(columns), None).rows if path.exists() else ():
        mark, a, b, cell = (row.cells.get(name, "") for name in columns)
        try:
            transform = read_position(cell, shapes.fragments[a], shapes.fragments[b], known)
        except (KeyError, ReconError):  # the fragment has since been dropped, or photographed otherwise
            continue
        listed.append((mark, Trial(a, b, shapes.relative_pose(a, b, transform))))
    return listed


def _best_of_the_rest(now: Snapshot, pairs: int, among: Collection[str] | None) -> Iterator[Trial]:
    count = 2 * MOST_POSITIONS * pairs
    for one in now.ranking(among).first(count, lambda one: not one.put_off, most_checked=10 * count).questions:
        yield Trial(one.suggestion.a, one.suggestion.b, one.pose, one.suggestion.probability)


def _drawn(now: Snapshot, number: int, entry: Entry) -> Pair:
    def way(index: int, trial: Trial) -> Way:
        rounds, letter = divmod(index, len(ascii_lowercase))
        chance = trial.probability
        remark = (
            trial.note if chance is None else f"{min(chance, 0.99):.0%} likely" if chance > 0.01 else "under 1% likely"
        )
        transforms = now.shapes.to_local[trial.a], now.shapes.transform(trial.b, trial.pose)
        return Way(f"{number}{ascii_lowercase[letter] * (rounds + 1)}", transforms, remark)

    return Pair((entry.a, entry.b), [way(*numbered) for numbered in enumerate(entry.trials)])
