"""The light table, and the old pictures on it."""

from collections.abc import Collection, Iterator

from recon.actions.review import Snapshot
from recon.geometry.transforms import apply
from recon.review.fits import Fit
from recon.review.light_table import Table
from recon.review.places import wall_origins
from recon.workbench.messages.base import Line, Message, Point, PoseNumbers, line, pose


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


class WallCard(Message):
    file: str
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


def walls(now: Snapshot, shown: Collection[str]) -> list[WallCard]:
    corners = wall_origins(now.layout, now.shapes)
    return [
        WallCard(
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
        for number, wall in enumerate(now.layout.walls)
    ]


def light_table(now: Snapshot, table: Table) -> LightTable:
    return LightTable(
        **dict(marks(now, table)),
        version=now.shapes.version,
        move=max((one.move for one in table.values()), default=0),
        pieces=[(name, pose(one.pose), one.cluster) for name, one in table.items()],
        doubtful=list(dict.fromkeys(_doubtful_seams(now, table))),
        walls=walls(now, table),
    )


def _doubtful_seams(now: Snapshot, table: Table) -> Iterator[tuple[str, str]]:
    for join in (join for draft in now.layout.drafts for join in draft.joins if join.doubtful):
        a, b = table.get(join.a), table.get(join.b)
        if a and b and a.cluster == b.cluster and not now.answered.groups.connected(join.a, join.b):
            drafted = now.shapes.relative_pose(join.a, join.b, join.transform)
            if now.shapes.same_pose(join.a, join.b, drafted, a.pose.inverse() @ b.pose):
                yield join.a, join.b


def fit(one: Fit) -> FitCard:
    return FitCard(
        id=one.fragment, pose=pose(one.pose), probability=one.probability, against=one.against, seams=one.seams
    )
