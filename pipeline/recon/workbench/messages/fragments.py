"""Fragments, photos, and which sightings are one fragment."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal

import numpy as np

from recon.actions.review import Identities
from recon.actions.reviewing.correcting import state_of
from recon.actions.upkeep.wording import describe_statement
from recon.core.fragment import Fragment, Sighting, headings_of
from recon.core.photo import PhotoObject
from recon.core.statement import Statement
from recon.files.register_words import EXPECTED, quantity_of
from recon.project import PhotoRecord
from recon.project.inventory import turn_axis
from recon.project.photo_scales import PhotoScale
from recon.review.shapes import Shapes
from recon.workbench.messages.base import Line, Message, turn_of
from recon.workbench.messages.drawings import Drawing, Drawings
from recon.workbench.messages.notices import NoticeCard, in_page_words, notice
from recon.workbench.pictures import full_size_of


class SightingCard(Message):
    id: str
    back: bool
    turn: float
    axis: float | None  # the fragment's, in degrees, as this sighting shows it


class FragmentCard(Message):
    id: str
    name: str  # its inventory number, or else its id
    source: str
    digest: str
    inventory: str
    context: str
    note: str
    flags: list[str]
    folder: str
    lot: str
    columns: list[tuple[str, str]]  # the rest of its row of the register, without the empty cells
    area: float  # in the layout's unit, which is assumed where its photo has no scale
    area_mm2: float | None
    ground: str
    colour: tuple[float, float, float] | None  # of its ground, in CIE Lab
    sightings: list[SightingCard]  # the one in use first
    diameter: float
    reach: float  # from its origin to the farthest point of its rim
    pixels: int  # across its largest picture
    sides: list[Line]


class PhotoObjectCard(Message):
    id: str
    aside: str | None
    flags: list[str]
    outline: Line
    state: str  # goes back with a correction, which is refused if someone else has made one meanwhile


class PhotoCard(Message):
    key: str
    source: str
    size: tuple[int, int]
    version: str
    objects: list[PhotoObjectCard]
    px_per_mm: float | None
    scale_from: str
    bar_mm: float | None  # the length of a block, as the user has given it
    backs: bool
    warnings: list[str]


class ColumnCard(Message):
    heading: str
    is_number: bool


class Material(Message):
    version: str  # of the fragments, whose frames all poses refer to
    unit: str
    columns: list[ColumnCard]  # of the register, where they have a value
    fragments: list[FragmentCard]
    photos: list[PhotoCard]


class IdentityQuestion(Message):
    one: str
    other: str
    back: bool
    turn: float
    text: str


class StatementCard(Message):
    number: int
    text: str


class GluedOffer(Message):
    sightings: list[str]
    source: str
    ids: list[str]
    notice: NoticeCard  # what may be so, and the answers


class IdentityList(Message):
    notices: list[str]  # as the command line has them
    questions: list[IdentityQuestion]
    glued: list[GluedOffer]
    statements: list[StatementCard]


def material(
    shapes: Shapes, photos: Sequence[PhotoRecord], scales: Mapping[str, PhotoScale], drawn: Drawings
) -> Material:
    return Material(
        version=shapes.version,
        unit=shapes.plane.unit,
        columns=_columns(list(shapes.fragments.values())),
        fragments=[_fragment(one, shapes, drawing) for one, drawing in drawn.of_fragments(shapes)],
        photos=[
            _photo(one, scales[one.key], outlines) for one, outlines in drawn.of_photos(photos) if one.key in scales
        ],
    )


def identities(known: Identities, label: Callable[[str], str]) -> IdentityList:
    return IdentityList(
        notices=list(map(str, known.notices)),
        questions=[
            IdentityQuestion(
                one=asked.one,
                other=asked.other,
                back=asked.is_mirrored,
                turn=turn_of(asked.transform),
                text=describe_statement(asked, label),
            )
            for asked in known.questions
        ],
        glued=[
            GluedOffer(sightings=one.sightings, source=one.source, ids=list(one.transforms), notice=notice(told))
            for one in known.glued
            for told in known.notices
            if told.kind in ("glued", "broken") and told.sightings[0] == one.sightings[0]
        ],
        statements=[statement(one, label) for one in known.said],
    )


def statement(one: Statement, label: Callable[[str], str]) -> StatementCard:
    return StatementCard(number=one.number, text=describe_statement(one, label))


def _columns(fragments: Sequence[Fragment]) -> list[ColumnCard]:
    cells = {heading: cell for one in fragments for heading, cell in one.register.items()}
    return [
        ColumnCard(heading=one, is_number=isinstance(cells[one], int | Decimal) or quantity_of(one) in EXPECTED)
        for one in headings_of(fragments)
        if one in cells
    ]


def _sighting(seen: Sighting, one: Fragment) -> SightingCard:
    axis = one.measures.axis if seen.id == one.in_use.id else None
    if axis is None and one.measures.axis is not None and seen.to_source is not None:
        axis = float(turn_axis(str(one.measures.axis), np.linalg.inv(seen.to_source), one.outline[0]))
    return SightingCard(id=seen.id, back=seen.back, turn=turn_of(seen.to_source), axis=axis)


def _fragment(one: Fragment, shapes: Shapes, drawing: Drawing) -> FragmentCard:
    figure = shapes.figures[one.id]
    plain = ("id", "name", "source", "digest", "inventory", "context", "note", "flags", "folder", "lot")
    card = FragmentCard(
        **{name: getattr(one, name) for name in plain},
        columns=[(heading, str(cell)) for heading, cell in one.columns.items() if cell is not None],
        area=round(drawing.area, 1),
        area_mm2=round(drawing.area, 1) if one.px_per_mm else None,
        ground=drawing.ground,
        colour=one.ornament.regions[0].colour.astype(float).round(1).tolist() if one.ornament else None,
        sightings=[_sighting(seen, one) for seen in one.sightings or [one.in_use]],
        diameter=figure.diameter,
        reach=figure.reach,
        pixels=full_size_of(shapes, one),
        sides=[],
    )
    card.sides = drawing.sides  # afterwards, since checking all their points again is slow
    return card


def _object(found: PhotoObject, outline: Line) -> PhotoObjectCard:
    card = PhotoObjectCard(
        id=found.id, aside=found.set_aside, flags=list(found.flags), outline=[], state=state_of(found)
    )
    card.outline = outline
    return card


def _photo(one: PhotoRecord, scale: PhotoScale, outlines: Sequence[Line]) -> PhotoCard:
    typed = "the scale that you gave" if scale.source.startswith("--") else scale.source
    return PhotoCard(
        key=one.key,
        source=one.source,
        size=one.size,
        version=one.content[:16],
        objects=list(map(_object, one.objects, outlines)),
        px_per_mm=scale.px_per_mm,
        scale_from=f"the same fragments in {scale.carried_from}" if scale.carried_from else typed,
        bar_mm=one.settings.scale_bar,
        backs=one.settings.backs,
        warnings=[in_page_words(warning).text for warning in one.warnings],
    )
