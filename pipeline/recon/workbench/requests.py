"""What the page may send."""

from typing import Annotated, Literal, TypeAlias

from fastapi import Depends, Request
from pydantic import AfterValidator, BaseModel, Field

from recon.actions.review import Workbench
from recon.errors import ReconError
from recon.geometry.poses import Pose
from recon.review.shapes import Shapes

Number: TypeAlias = Annotated[float, Field(ge=-1e9, le=1e9, allow_inf_nan=False)]
Point: TypeAlias = tuple[Number, Number]
# JSON can carry half of a surrogate pair, which neither SQLite nor a terminal takes.
Text: TypeAlias = Annotated[str, AfterValidator(lambda text: text.encode(errors="replace").decode())]
Poses: TypeAlias = list[tuple[Text, tuple[Number, Number, Number, Number]]]


def _workbench(request: Request) -> Workbench:
    return request.app.state.workbench


Bench = Annotated[Workbench, Depends(_workbench)]


class OnTable(BaseModel):
    version: str  # of the fragments, whose frames the poses refer to

    def placed(self, poses: Poses, shapes: Shapes) -> dict[str, Pose]:
        if self.version != shapes.version or any(name not in shapes for name, _ in poses):
            raise ReconError("The fragments have changed since this page was loaded.", "Reload it and try again.")
        turns = [complex(cos, sin) or 1 for _, (cos, sin, _, _) in poses]
        return {name: Pose(t / abs(t), complex(x, y)) for t, (name, (_, _, x, y)) in zip(turns, poses, strict=True)}


class NewDecision(OnTable):
    kind: Literal["accept", "reject", "maybe", "lock", "exclude", "edge", "never", "together", "up"]
    poses: Annotated[Poses, Field(min_length=1)]
    side: int = 0
    note: Text = ""
    author: Text = ""


class Undo(BaseModel):
    number: int
    author: Text = ""


class Note(BaseModel):
    number: int
    note: Text


class Snap(OnTable):
    moving: Annotated[Poses, Field(min_length=1)]
    fixed: Annotated[Poses, Field(min_length=1)]


class Fits(OnTable):
    around: Poses
    fragment: str | None = None
    point: Point | None = None


class Correction(BaseModel):
    action: Literal["drop", "restore", "split", "redraw", "reset"]
    id: Text
    points: list[Point] = []


class CorrectionUndo(BaseModel):
    before: dict[Text, list[tuple[Literal["drop", "restore", "split", "redraw"], Text, list[Point] | None]]]
    after: str


class NewStatement(BaseModel):
    kind: Literal["same", "different", "back", "use", "loose"]
    ids: Annotated[list[Text], Field(min_length=1)]


class StatementUndo(BaseModel):
    numbers: Annotated[list[int], Field(min_length=1)]


class Glued(BaseModel):
    id: Text
    author: Text = ""


class OnWall(OnTable):
    file: Text
    poses: Poses


class PlaceAnswer(OnWall):
    poses: Annotated[Poses, Field(min_length=1, max_length=1)]
    accepted: bool
    author: Text = ""


class AtSpot(OnWall):
    point: Point


class Alignment(BaseModel):
    file: Text
    corners: list[Point]  # none, to forget it
    size: tuple[Annotated[Number, Field(gt=0)], Annotated[Number, Field(gt=0)]]


class Drawing(BaseModel):
    rings: list[list[Point]]
