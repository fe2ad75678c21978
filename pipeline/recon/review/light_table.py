"""The light table: what people have laid out by hand, brought into line with the groups as they are now.

What was moved by hand stays where it is, unless a decision or a join ties it to something moved later. Whatever has
no place yet, or no longer has room where it lay, goes on the shelves below.
"""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence

from recon.core.light_table import Lying
from recon.geometry.poses import Pose
from recon.review.answered import Answered
from recon.review.shapes import Placed, Shapes, carried

SPACING = 0.7  # between groups on a shelf, in typical diameters
SHELVES_ASPECT = 2.2  # their width over their height
_ROUNDING = 0.01  # of a pose that has been to the page and back, in the layout's unit

Table = dict[str, Lying]


def lay_out(kept: Mapping[str, Lying], now: Answered, shapes: Shapes, on_walls: Placed) -> Table:
    """`on_walls` are the poses on the table of the fragments that have a place on an old picture."""
    clusters = itertools.count(1 + max((one.cluster for one in kept.values()), default=0))
    table: Table = {}
    resting: list[list[str]] = []
    for group in sorted(map(sorted, now.groups.subsets()), key=lambda members: (-len(members), members[0])):
        by_hand = sorted((name for name in group if name in kept and kept[name].move), key=lambda n: -kept[n].move)
        for name in by_hand:
            if name not in table and _is_apart(body := sorted(now.bodies.subset(name)), kept):
                table |= _led_by(name, body, kept, now)
        rest = [name for name in group if name not in table]
        if leader := next((name for name in by_hand if name not in table), None):
            placed_apart = {name for name in rest if name in on_walls and name not in by_hand}
            pinned = {other for name in by_hand for other in now.bodies.subset(name)}
            table |= _led_by(leader, [name for name in rest if name not in placed_apart - pinned], kept, now)
        on_a_wall = next(clusters)
        table |= {name: Lying(on_walls[name], on_a_wall) for name in rest if name in on_walls and name not in table}
        resting += filter(None, [[name for name in rest if name not in table]])
    homeless = list(_put_back(resting, table, kept, now, shapes))
    for placed in _shelve(homeless, now, shapes, {name: one.pose for name, one in table.items()}):
        cluster = next(clusters)
        table |= {name: Lying(pose, cluster) for name, pose in placed.items()}
    return dict(sorted(table.items(), key=lambda entry: (entry[1].move, entry[0])))


def after_move(table: Table, now: Answered, moved: Placed, beside: str | None, number: int) -> Table:
    """The moved fragments alone. They lie together from now on, and with the cluster of the fragment `beside`."""
    cluster = table[beside].cluster if beside else 1 + max(one.cluster for one in table.values())
    firsts = {now.groups[name]: name for name in moved}

    def splits_its_group(name: str) -> bool:
        """By staying behind, or by lying otherwise than in the group, as it may in a draft."""
        first = firsts[now.groups[name]]
        if name not in moved:
            return table[name].handling != "apart"
        return (moved[first] @ now.between(first, name)).distance(moved[name], 1) > _ROUNDING

    astray = {group for group in firsts if any(map(splits_its_group, now.groups.subset(group)))}
    return {
        name: Lying(pose, cluster, "apart" if now.groups[name] in astray else "carried", number)
        for name, pose in moved.items()
    }


def _is_apart(body: Sequence[str], kept: Mapping[str, Lying]) -> bool:
    """A fragment that has been pinned to one of its group has come back to that group."""
    return all(name in kept and kept[name].handling == "apart" for name in body)


def _led_by(leader: str, members: Sequence[str], kept: Mapping[str, Lying], now: Answered) -> Table:
    lead = kept[leader]
    poses = carried(now.placed(members), lead.pose @ now.poses[leader].inverse())
    return {
        name: kept.get(name, Lying(pose, 0))._replace(pose=pose, cluster=lead.cluster) for name, pose in poses.items()
    }


def _put_back(
    groups: list[list[str]], table: Table, kept: Mapping[str, Lying], now: Answered, shapes: Shapes
) -> Iterator[list[str]]:
    """Lays each group where most of it lay, and yields those that cannot lie there."""
    grown, taken = [], set()
    for members in groups:
        by_cluster = itertools.groupby(sorted((kept[n].cluster, n) for n in members if n in kept), lambda one: one[0])
        former = max(([name for _, name in own] for _, own in by_cluster), key=len, default=None)
        if not former or kept[former[0]].cluster in taken:  # the smaller part of a group that has come apart
            yield members
            continue
        taken.add(kept[former[0]].cluster)
        laid = _led_by(former[0], members, kept, now)
        arrived = {
            name: one.pose
            for name, one in laid.items()
            if name not in kept or not shapes.same_place(one.pose, kept[name].pose)
        }
        if arrived:
            grown.append((laid, arrived))
        else:
            table |= laid
    lying = {name: one.pose for name, one in table.items()}
    lying |= {name: one.pose for laid, arrived in grown for name, one in laid.items() if name not in arrived}
    for laid, arrived in grown:
        lying = {name: pose for name, pose in lying.items() if name not in laid}
        if any(shapes.overlaps(lying, arrived)):
            yield list(laid)
        else:
            table |= laid
            lying |= {name: one.pose for name, one in laid.items()}


def _shelve(groups: list[list[str]], now: Answered, shapes: Shapes, above: Placed) -> Iterator[Placed]:
    """Each lot together, and in it the largest group first."""

    def order(members: list[str]) -> tuple[str, str, str, int]:
        first = shapes.fragments[members[0]]
        return first.lot, first.context, first.folder, -len(members)

    space = SPACING * shapes.typical_diameter
    boxes = [(placed, *shapes.extent(placed)) for placed in map(now.placed, sorted(groups, key=order))]
    sizes = [last - first + complex(space, space) for _, first, last in boxes]
    corner = shapes.extent(above)[1] if above else -1j * space
    area = sum(size.real * size.imag for size in sizes)
    width = max([math.sqrt(SHELVES_ASPECT * area), corner.real, *(size.real for size in sizes)])
    left, top = 0.0, max(0.0, corner.imag + space)
    bottom = top
    for (placed, first, _), size in zip(boxes, sizes, strict=True):
        if left + size.real > width:
            left, top = 0.0, bottom
        yield carried(placed, Pose(shift=complex(left, top) - first))
        left, bottom = left + size.real, max(bottom, top + size.imag)
