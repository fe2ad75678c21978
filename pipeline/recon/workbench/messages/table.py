"""The light table, and the walls on it: old pictures and blank sheets."""

from collections.abc import Collection, Iterator

from recon.actions.review import Snapshot
from recon.actions.study.walls import Walls
from recon.core.restitution import Box, MarkKind
from recon.geometry.transforms import apply
from recon.review.fits import Fit
from recon.review.light_table import Table
from recon.review.places import wall_origins
from recon.workbench.messages.base import Line, Message, Point, Posed, PoseNumbers, line, pose, posed


class Marks(Message):
    """What the decisions and the layout say of the fragments, wherever they lie."""

    bodies: list[list[str]]  # held together by decisions
    unsupported: list[tuple[str, str]]  # joins that neither a loop nor a decision supports
    group_numbers: dict[str, int]
    excluded: list[str]
    edges: list[tuple[str, Line]]
    ups: list[tuple[str, Line]]


class PlaceCard(Message):
    id: str
    pose: PoseNumbers  # on the wall
    probability: float
    accepted: bool


class MarkCard(Message):
    key: str
    name: str
    kind: MarkKind
    box: Box  # on the wall
    is_level: bool
    colour: str


class PlacingCard(Message):
    name: str
    poses: list[Posed]  # on the wall
    is_certain: bool


class WallCard(Message):
    key: str
    is_old_picture: bool
    marks: list[MarkCard]
    placings: list[PlacingCard]  # by hand
    file: str  # of the picture or the drawing, if it has one
    name: str
    size: tuple[int, int]  # in pixels
    extent: Point | None  # on the wall; None where the picture is not aligned
    corner: Point | None  # its top left on the table
    places: list[PlaceCard]


class LightTable(Marks):
    version: str  # of the fragments
    move: int  # the latest
    pieces: list[tuple[str, PoseNumbers, int]]  # with its cluster; the uppermost last
    doubtful: list[tuple[str, str]]  # the joins of drafts that lie here
    walls: list[WallCard]


class FitCard(Message):
    id: str
    pose: PoseNumbers
    probability: float
    against: str | None = None  # None for a fit on an old picture
    seams: int = 1


def marks(now: Snapshot, shown: Collection[str]) -> Marks:
    layout, shapes, constraints, bodies = now.layout, now.shapes, now.constraints, now.answered.bodies
    alone = (one for one in layout.joins if one.unsupported and one.a in shapes and one.b in shapes)
    return Marks(
        bodies=[sorted(body) for body in bodies.subsets() if len(body) > 1],
        unsupported=[(one.a, one.b) for one in alone if not bodies.connected(one.a, one.b)],
        group_numbers={name: placed.group for name, placed in layout.placements.items() if name in shown},
        excluded=sorted({exclusion.fragment for exclusion in constraints.excluded}),
        edges=[(one.fragment, line(apply(shapes.to_local[one.fragment], one.stretch))) for one in constraints.edges],
        ups=[(one.fragment, line(apply(shapes.to_local[one.fragment], one.arrow))) for one in constraints.ups],
    )


def old_pictures(now: Snapshot, restored: Walls, shown: Collection[str]) -> list[WallCard]:
    return [one for one in _walls(now, restored, shown) if one.is_old_picture]


def _walls(now: Snapshot, restored: Walls, shown: Collection[str]) -> list[WallCard]:
    corners = wall_origins((on.wall for on in restored.every), now.shapes)
    return [
        WallCard(
            key=on.key,
            is_old_picture=on.is_old_picture,
            marks=[MarkCard(**vars(mark)) for mark in on.marks],
            placings=[
                PlacingCard(name=restored.name_of(min(one.poses)), poses=posed(one.poses), is_certain=one.is_certain)
                for one in on.placings
                if one.is_by_hand
            ],
            file=wall.file,
            name=wall.name,
            size=wall.size,
            extent=line(wall.frame.max(axis=0)[None])[0] if number in corners else None,
            corner=(corners[number].real, corners[number].imag) if number in corners else None,
            places=[
                PlaceCard(id=name, pose=pose(one.pose), probability=one.probability, accepted=bool(one.decision))
                for name, one in sorted(now.places.items())
                if one.wall == number and name in shown
            ],
        )
        for number, on in enumerate(restored.every)
        for wall in [on.wall]
    ]


def light_table(now: Snapshot, restored: Walls, table: Table) -> LightTable:
    return LightTable(
        **dict(marks(now, table)),
        version=now.shapes.version,
        move=max((one.move for one in table.values()), default=0),
        pieces=[(name, pose(one.pose), one.cluster) for name, one in table.items()],
        doubtful=list(dict.fromkeys(_doubtful_seams(now, table))),
        walls=_walls(now, restored, table),
    )


def _doubtful_seams(now: Snapshot, table: Table) -> Iterator[tuple[str, str]]:
    for join in (join for draft in now.layout.drafts for join in draft.joins if join.doubtful):
        a, b = table.get(join.a), table.get(join.b)
        if a and b and a.cluster == b.cluster and not now.answered.groups.connected(join.a, join.b):
            drafted = now.shapes.relative_pose(join.a, join.b, join.transform)
            if now.shapes.same_position(drafted, a.pose.inverse() @ b.pose):
                yield join.a, join.b


def fit(one: Fit) -> FitCard:
    return FitCard(
        id=one.fragment, pose=pose(one.pose), probability=one.probability, against=one.against, seams=one.seams
    )
