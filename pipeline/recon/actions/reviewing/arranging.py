"""Moving fragments on the light table, which is kept in the project and is the same for everyone."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from recon.actions.review import Snapshot, Workbench
from recon.actions.reviewing.steps import Hand, StepKind
from recon.actions.reviewing.studying import walls_of
from recon.core.fragment import by_sighting
from recon.core.light_table import Lying
from recon.errors import ReconError
from recon.geometry.poses import Pose
from recon.layout import Draft
from recon.project.history import Details
from recon.project.light_table import TableRow, read_table_rows, write_table_rows
from recon.review.light_table import Table, after_move, lay_out
from recon.review.places import wall_origins
from recon.review.shapes import Placed, Shapes, carried

_UNMOVED = 1e-3  # in the layout's unit


def light_table(bench: Workbench, now: Snapshot) -> Table:
    return lay_out(_kept(bench, now.shapes), now.answered, now.shapes, _on_walls(bench, now))


def move(hand: Hand, moved: Placed, beside: str | None = None, seen: int | None = None, text: str = "") -> int:
    """Returns its number. `seen` is the last move that the person was shown; a colleague's later one stands."""
    bench = hand.bench
    with bench.changing:
        now = bench.snapshot()
        kept, on_walls = _kept(bench, now.shapes), _on_walls(bench, now)
        table = lay_out(kept, now.answered, now.shapes, on_walls)
        latest = max((one.move for one in kept.values()), default=0)
        if seen is not None and any(table[name].move > seen for name in moved):
            raise ReconError("Someone else has just moved that.", "It now lies where they put it. Move it again.")
        # The rest is kept too, or it would close up around the gap.
        resting = {
            name: one
            for name, one in table.items()
            if (one.move or name not in on_walls) and not _is_kept(one, kept.get(name))
        }
        _keep(bench, now.shapes, resting | after_move(table, now.answered, moved, beside, latest + 1))
        before = {name: table[name] for name in moved}
        details = _details(now.shapes, before, dict.fromkeys(moved, latest + 1))
        hand.record(MOVE, text or f"{_named(now.shapes, list(moved))} moved on the table", details, "table")
        return latest + 1


def lay_draft(hand: Hand, draft: Draft) -> None:
    """To the right of everything else."""
    with hand.bench.changing:
        now = hand.bench.snapshot()
        shapes, table = now.shapes, light_table(hand.bench, now)
        poses = {name: shapes.pose(name, one.transform) for name, one in draft.placements.items() if name in shapes}
        right = shapes.extent({name: one.pose for name, one in table.items()})[1].real + shapes.typical_diameter
        laid = carried(poses, Pose(shift=right - shapes.extent(poses)[0]))
        move(hand, _with_pins(laid, now), text="A draft is laid on the table")


def tidy(hand: Hand, names: Collection[str]) -> None:
    """Put these back on the shelves."""
    with hand.bench.changing:
        shapes = hand.bench.shapes
        before = {name: one for name, one in _kept(hand.bench, shapes).items() if name in names}
        _keep(hand.bench, shapes, {}, forgotten=before)
        hand.record(MOVE, "The table is tidied", _details(shapes, before, dict.fromkeys(before, 0)), "table")


def _with_pins(laid: dict[str, Pose], now: Snapshot) -> dict[str, Pose]:
    """A draft may be older than a pin. What is pinned lies as it was pinned, by the first of it that the draft has."""
    answered, held = now.answered, dict[str, Pose]()
    for name, pose in laid.items():
        if name not in held:
            held |= carried(answered.placed(answered.bodies.subset(name)), pose @ answered.poses[name].inverse())
    return held


def _undo_move(hand: Hand, details: Details) -> None:
    bench, shapes = hand.bench, hand.bench.shapes
    before = _carried_rows([TableRow(*row) for row, _ in details["fragments"]], shapes)
    kept, sightings = _kept(bench, shapes), by_sighting(shapes.fragments.values())
    for (sighting, *_), number in details["fragments"]:
        if sighting in sightings and (one := kept.get(sightings[sighting][0].id)) and one.move > number:
            raise ReconError("That has been moved again since.", "Undo the later move first.")
    places, table = _on_walls(bench, bench.snapshot()), kept | before
    is_untouched = not any(one.move for one in table.values())  # so that it lays itself out again
    forgotten = {name for name, one in table.items() if is_untouched or (name in places and not one.move)}
    _keep(bench, shapes, {name: one for name, one in before.items() if name not in forgotten}, forgotten)


def _details(shapes: Shapes, before: Mapping[str, Lying], numbers: Mapping[str, int]) -> Details:
    """How each lay before, and the number of the move that it has afterwards."""
    return {"fragments": [[_row(shapes, name, one), numbers[name]] for name, one in before.items()]}


def _on_walls(bench: Workbench, now: Snapshot) -> dict[str, Pose]:
    walls = walls_of(bench, now).every
    return {
        name: Pose(shift=origin) @ pose
        for number, origin in wall_origins((one.wall for one in walls), now.shapes).items()
        for placing in walls[number].placings
        for name, pose in placing.poses.items()
    }


def _is_kept(one: Lying, kept: Lying | None) -> bool:
    return kept is not None and one[1:] == kept[1:] and one.pose.distance(kept.pose, 1) < _UNMOVED


def _kept(bench: Workbench, shapes: Shapes) -> Table:
    return _carried_rows(read_table_rows(bench.project.folder), shapes)


def _carried_rows(rows: Sequence[TableRow], shapes: Shapes) -> Table:
    """For the fragments as they are now. A table that was laid in pixels means nothing once there is a scale."""
    sightings, table = by_sighting(shapes.fragments.values()), {}
    for row in (row for row in rows if row.sighting in sightings and row.unit == shapes.plane.unit):
        fragment, seen = sightings[row.sighting]
        if seen.to_source is not None and not seen.back:
            transform = np.array(row.transform)
            transform = transform if seen.id == fragment.in_use.id else transform @ np.linalg.inv(seen.to_source)
            table[fragment.id] = Lying(shapes.pose(fragment.id, transform), row.cluster, row.handling, row.move)
    return table


def _keep(bench: Workbench, shapes: Shapes, table: Table, forgotten: Collection[str] = ()) -> None:
    sightings = [seen.id for name in (*table, *forgotten) for seen in shapes.fragments[name].sightings]
    write_table_rows(bench.project.folder, (_row(shapes, name, one) for name, one in table.items()), sightings)


def _row(shapes: Shapes, name: str, one: Lying) -> TableRow:
    transform = shapes.transform(name, one.pose).round(9).tolist()
    return TableRow(shapes.fragments[name].in_use.id, shapes.plane.unit, transform, one.cluster, one.handling, one.move)


def _named(shapes: Shapes, names: list[str]) -> str:
    first = shapes.fragments[names[0]].name
    return f"{first} is" if len(names) == 1 else f"{first} and {len(names) - 1} more are"


MOVE = StepKind("move", _undo_move)
