"""`joins.csv`: the joins, then the suggestions to try by hand, each most probable first."""

from collections.abc import Sequence
from pathlib import Path

from recon.core.fragment import Fragment
from recon.files.csv_tables import Sheet, write_csv
from recon.layout import Layout, Suggestion
from recon.render.positions import position_cell
from recon.render.register_columns import RegisterColumns
from recon.render.shortlist import ranked_joins, status, worth_trying


def write_joins(path: Path, layout: Layout, fragments: Sequence[Fragment], *, semicolons: bool = False) -> None:
    write_csv(path, *joins_table(layout, fragments), semicolons=semicolons)


def joins_table(layout: Layout, fragments: Sequence[Fragment]) -> Sheet:
    named = {fragment.id: fragment for fragment in fragments}
    register = RegisterColumns(list(named.values()), already=("inventory", "note"))
    header = [
        *("rank", "a", "b", "probability", "status", "in_loop"),
        *(f"seam_{layout.unit}", f"gap_{layout.unit}", "evidence"),
        *("group_a", "group_b", "inventory_a", "inventory_b", "photo_a", "photo_b", "position"),
        *(*register.header("_a"), *register.header("_b")),
    ]

    # Lengths are rounded as layout.json has them first, so that an export from that gives the same table.
    def row(rank: int, pair: Suggestion) -> list[object]:
        a, b = named[pair.a], named[pair.b]
        return [
            *(rank, a.id, b.id, round(float(pair.probability), 3), status(pair)),
            bool(pair.in_loop) if pair.joined else None,
            *(
                round(round(float(pair.seam_length), 3), 1),
                round(round(float(pair.gap), 3), 2),
                "; ".join(pair.evidence),
            ),
            *(layout.placements[a.id].group, layout.placements[b.id].group),
            *(a.inventory, b.inventory, a.source, b.source, position_cell(a, b, pair.transform)),
            *(*register.cells(a), *register.cells(b)),
        ]

    listed = ranked_joins(layout) + worth_trying(layout)
    return header, (row(rank, pair) for rank, pair in enumerate(listed, 1))
