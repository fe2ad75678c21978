"""What a tap or a box means among a photo's objects: a new fragment, more of a known one, or a thing set aside."""

from collections.abc import Sequence

import shapely

from recon.arrays import Image
from recon.core.photo import DROPPED, Correction, PhotoObject
from recon.errors import ReconError
from recon.geometry.shapes import largest_part, ring_of, solid
from recon.ingest.prompted.bites import Piece, leave_out_side, take_in
from recon.ingest.prompted.colours import span_of
from recon.ingest.prompted.missed import FITS, trace_missed
from recon.ingest.prompted.prompt import Prompt
from recon.ingest.prompted.sam import Sam
from recon.ingest.segment.outlines import overlap_share

_SAME_THING = 0.5  # intersection over union, of a new tracing and a thing that was set aside
_ALONGSIDE = 0.3  # share of an outline
_SLIVER = 0.05  # of a face, which a box round it may leave out
_WITHIN = 0.9  # the share of a box that lies on one fragment


def follow_prompt(
    rgb: Image, objects: Sequence[PhotoObject], prompt: Prompt, picked: str = "", sam: Sam | None = None
) -> Correction:
    """An `add`, which has no id yet, a `redraw` or a `restore`. A `picked` fragment is the one to mend.

    With `sam`, that traces what a box holds. It is never asked about a tap, where it often picks a painted motif.
    """
    pieces = {found.id: Piece.of(found) for found in objects if not found.set_aside}
    name = picked if picked in pieces else _fragment_meant(pieces, prompt)
    is_whole = prompt.is_box and not (
        name and pieces[name].face.difference(prompt.place).area > _SLIVER * pieces[name].face.area
    )
    face = _by_sam(sam, rgb, prompt, [one for own, one in pieces.items() if own != name]) if sam and is_whole else None
    if name:
        return Correction("redraw", name, ring_of(face)) if face else _mend(rgb, pieces, name, prompt)
    aside = [found for found in objects if found.set_aside and prompt.fit(solid(found.outline)) > FITS]
    meant = min(aside, key=lambda found: solid(found.outline).area, default=None)
    if meant and meant.set_aside == DROPPED and not prompt.is_box:
        return Correction("restore", meant.id)
    face = face or trace_missed(rgb, prompt, [piece.body for piece in pieces.values()], meant and solid(meant.outline))
    if face is None and meant:
        return Correction("restore", meant.id)
    if face is None:
        remedy = "Draw its outline by hand." if prompt.is_box else "Drag a box closely round it, or draw it by hand."
        raise ReconError("No fragment could be traced there.", remedy)
    for own, piece in pieces.items():
        if not prompt.is_box and _is_bite_of(face, piece):
            return _mend(rgb, pieces, own, prompt)
    for found in objects:
        if found.set_aside and overlap_share(solid(found.outline), face) > _SAME_THING:
            return Correction("redraw", found.id, ring_of(face))
    return Correction("add", "", ring_of(face))


def _by_sam(sam: Sam, rgb: Image, box: Prompt, others: Sequence[Piece]) -> shapely.Polygon | None:
    body = largest_part(sam.trace(rgb, box).difference(shapely.union_all([other.face for other in others])))
    return leave_out_side(Piece(body, body), others) if body and box.fit(body) > FITS else None


def _fragment_meant(pieces: dict[str, Piece], prompt: Prompt) -> str | None:
    def fit(name: str) -> float:
        body = pieces[name].body
        is_within = prompt.is_box and body.intersection(prompt.place).area > _WITHIN * prompt.place.area
        return 1.0 if is_within else prompt.fit(body)

    best = max(pieces, key=fit, default=None)
    return best if best and fit(best) > FITS else None


def _is_bite_of(shape: shapely.Polygon, piece: Piece) -> bool:
    """Pieces touch at a point or two, but paint that was taken for backdrop lies all along the cut."""
    if shape.area > piece.face.area / 2 or shape.distance(piece.body) > 1:
        return False
    return bool(shape.exterior.intersection(piece.body.buffer(1.5)).length > _ALONGSIDE * shape.length)


def _mend(rgb: Image, pieces: dict[str, Piece], name: str, prompt: Prompt) -> Correction:
    piece, others = pieces[name], [other for own, other in pieces.items() if own != name]
    if not prompt.is_box and (on := [own for own, other in pieces.items() if other.face.contains(prompt.place)]):
        raise ReconError(f"That spot is already within {on[0]}.", "Tap what its outline leaves out.")
    if prompt.place.distance(piece.face) > span_of(piece.face):
        raise ReconError(f"That is too far from {name} to be a part of it.", "Tap what its outline leaves out.")
    face = take_in(rgb, piece, others, prompt)
    if face is None:
        raise ReconError(f"No more of {name} could be traced there.", "Nudge its outline, or redraw it by hand.")
    return Correction("redraw", name, ring_of(face))
