"""What makes a list of vertices a piece."""

import shapely

from recon.polygons.instance import Vertices


def outline_fault(vertices: Vertices) -> tuple[str, str] | None:
    """Words that follow "piece N", and their remedy; None for a simple, counter-clockwise polygon."""
    if len(vertices) < 3:
        return "has fewer than three vertices.", "Give it at least three."
    first_at: dict[tuple[int, int], int] = {}
    for index, vertex in enumerate(vertices):
        if first_at.setdefault(vertex, index) != index:
            return (
                f"has vertices {first_at[vertex]} and {index} at the same point.",
                "List each vertex once; the last joins the first by itself.",
            )
    ring = shapely.linearrings(vertices)
    if not shapely.is_simple(ring):
        return "crosses or touches itself, or has no area.", "List its vertices in order around the outline."
    if not shapely.is_ccw(ring):
        return "runs clockwise.", "Number its vertices the other way round: counter-clockwise, with y pointing up."
    return None
