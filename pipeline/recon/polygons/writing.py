"""Instances and layouts as the paper's facts."""

from recon.polygons.instance import Instance, Piece, PolygonLayout, Vertices


def instance_facts(instance: Instance) -> str:
    parameters = [f"tolerance({instance.tolerance}).", f"delta({instance.delta})."]
    if instance.offset is not None:
        parameters.append(f"offset({instance.offset}).")
    for name, span in (("rangeX", instance.range_x), ("rangeY", instance.range_y)):
        if span:
            parameters.append(f"{name}({span[0]},{span[1]}).")
    parameters.append(f"borders({'yes' if instance.borders else 'no'}).")
    return " ".join(parameters) + "\n" + "".join(map(piece_facts, instance.pieces))


def piece_facts(piece: Piece) -> str:
    """A line for the outline, and one each for colours and external sides where there are any."""
    lines = (
        _vertex_facts("poly", piece.name, piece.vertices),
        [f"color({piece.name},{side},{name})." for side, names in piece.colours.items() for name in sorted(names)],
        [f"external_side({piece.name},{side})." for side in sorted(piece.external)],
    )
    return "".join(" ".join(facts) + "\n" for facts in lines if facts)


def layout_facts(instance: Instance, layout: PolygonLayout) -> str:
    placed = zip(instance.pieces, layout, strict=True)
    return "".join(f"{fact}\n" for piece, ring in placed for fact in _vertex_facts("poly_out", piece.name, ring))


def _vertex_facts(predicate: str, piece: str, vertices: Vertices) -> list[str]:
    return [f"{predicate}({piece},{index},{x},{y})." for index, (x, y) in enumerate(vertices)]
