"""Why an instance has no layout, in plain words."""

from collections.abc import Iterable, Sequence

from recon.polygons.good_match import Match
from recon.polygons.instance import Instance


def obstacles(instance: Instance, matches: Sequence[Match]) -> list[str]:
    """Each of these rules out every layout, with no need to search."""
    found = []
    matched = {side.piece for match in matches for side in (match.first, match.second)}
    everyone = set(range(len(instance.pieces)))
    if len(everyone) > 1 and (lonely := everyone - matched):
        found.append(
            f"No matching side was found for {_names(instance, lonely)}, given tolerance({instance.tolerance}), "
            f"delta({instance.delta}), the colours and the external sides."
        )
    elif apart := everyone - _connected_to_first(matches):
        found.append(f"No chain of matching sides leads from {_names(instance, [0])} to {_names(instance, apart)}.")
    if instance.box_area is not None and instance.area > instance.box_area + instance.area_slack:
        found.append(f"The pieces' area is {instance.area:.15g}, more than the box's {instance.box_area}.")
    ring = instance.pieces[0].ring
    for name, span, values in (("rangeX", instance.range_x, ring.real), ("rangeY", instance.range_y, ring.imag)):
        if span and (values.min() < span[0] - instance.slack or values.max() > span[1] + instance.slack):
            found.append(
                f"{name}({span[0]},{span[1]}) has no room for {_names(instance, [0])}, "
                "which keeps its rotation and has its vertex 0 at the origin."
            )
    return found


def shortfall(instance: Instance) -> list[str]:
    """A likely cause but no proof, since a layout may have holes."""
    if instance.borders and instance.box_area and instance.area < instance.box_area and not instance.fills_box:
        return [f"The pieces' area is {instance.area:.15g}, which does not fill the box's {instance.box_area}."]
    return []


def exhausted(instance: Instance) -> str:
    """What remains to be said once the search has tried everything."""
    faults = "makes pieces overlap"
    if instance.range_x or instance.range_y:
        faults += " or stick out of the box"
    if instance.borders:
        faults += ", or leaves a corner of the box bare"
    return f"Every way of joining all the pieces {faults}."


def _connected_to_first(matches: Sequence[Match]) -> set[int]:
    neighbours: dict[int, set[int]] = {0: set()}
    for (a, _), (b, _), _ in matches:
        neighbours.setdefault(a, set()).add(b)
        neighbours.setdefault(b, set()).add(a)
    reached, pending = {0}, [0]
    while pending:
        fresh = neighbours[pending.pop()] - reached
        reached |= fresh
        pending.extend(fresh)
    return reached


def _names(instance: Instance, indices: Iterable[int]) -> str:
    names = [instance.pieces[index].name for index in sorted(indices)]
    more = f" and {len(names) - 10} more" if len(names) > 10 else ""
    return f"piece{'s' if len(names) > 1 else ''} {', '.join(names[:10])}{more}"
