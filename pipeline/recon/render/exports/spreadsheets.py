"""Tables of the fragments and the groups."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence

from recon.files.csv_tables import Sheet
from recon.geometry.polylines import centroid, signed_area
from recon.layout import Layout, Suggestion, count_joins
from recon.render.draw.scene import Piece, Scene
from recon.render.register_columns import RegisterColumns


def fragments_table(layout: Layout, scenes: Sequence[Scene]) -> Sheet:
    neighbours = Counter(name for join in layout.joins if not join.doubtful for name in (join.a, join.b))
    doubtful = Counter(name for join in layout.joins if join.doubtful for name in (join.a, join.b))
    fragments = [piece.fragment for scene in scenes for piece in scene.pieces]
    register = RegisterColumns(fragments, already=("inventory", "context", "note"))
    header = [
        *("id", "inventory", "context", "note", "photo", "group", "joins"),
        *(f"x_{layout.unit}", f"y_{layout.unit}", "turn_degrees", "area_mm2", "flags"),
        *["doubtful_joins"] * bool(doubtful),
        *register.header(),
        "plaque_name",
    ]

    def row(piece: Piece, joined: bool) -> list[object]:
        fragment, area = piece.fragment, piece.fragment.area_mm2
        x, y = centroid(piece.outline).tolist()
        turn = math.degrees(math.atan2(piece.to_plane[1, 0], piece.to_plane[0, 0]))
        return [
            *(fragment.id, fragment.inventory, fragment.context, fragment.note, fragment.source),
            *(piece.group, neighbours[fragment.id]),
            *((round(x, 1), round(y, 1), round(turn % 360, 1)) if joined else (None, None, None)),
            *(None if area is None else round(area, 1), "; ".join(fragment.flags)),
            *[doubtful[fragment.id]] * bool(doubtful),
            *register.cells(fragment),
            piece.plaque and piece.plaque.name,
        ]

    rows = (row(piece, len(scene.pieces) > 1) for scene in scenes for piece in scene.at_origin().pieces)
    return header, rows


def groups_table(layout: Layout, scenes: Sequence[Scene]) -> Sheet:
    joins_in = defaultdict[int, list[Suggestion]](list)
    for join in layout.joins:
        joins_in[layout.placements[join.a].group].append(join)
    is_draft = count_joins(layout.joins).doubtful > 0
    unit = layout.unit
    header = ["group", "fragments", "joins", "joins_without_loop", f"width_{unit}", f"height_{unit}", f"area_{unit}2"]
    header += ["doubtful_joins"] * is_draft
    register = RegisterColumns([piece.fragment for scene in scenes for piece in scene.pieces], ("inventory", "note"))
    header += [*register.header(), "plaque_name"]

    def row(scene: Scene) -> list[object]:
        joins = count_joins(joins_in[scene.group])
        area = sum(signed_area(piece.outline) for piece in scene.pieces)
        columns = zip(*(register.cells(piece.fragment) for piece in scene.pieces), strict=True)
        counts = [scene.group, len(scene.pieces), joins.total - joins.doubtful, joins.unsupported]
        return [
            *counts,
            *(round(float(measure), 1) for measure in (*scene.size, area)),
            *[joins.doubtful] * is_draft,
            *("; ".join(dict.fromkeys(str(cell) for cell in cells if cell is not None)) for cells in columns),
            "; ".join(one.name for one in scene.plaques),
        ]

    return header, (row(scene) for scene in scenes if len(scene.pieces) > 1)
