"""A fragment that the user had to add may well be missed again in a retake. It is sought where its neighbours went."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from recon.actions.upkeep.revising import amend, new_id, original_of
from recon.arrays import Matrix, Points
from recon.core.photo import Correction, PhotoObject
from recon.core.statement import Statement
from recon.errors import ReconError
from recon.geometry.shapes import solid
from recon.geometry.transforms import apply
from recon.ingest.correcting import correct, mostly_shared
from recon.ingest.repeating import find_again, repeat_corrections
from recon.project import PhotoRecord, Project

_NEIGHBOURS = 3  # whose moves are tried


@dataclass(frozen=True, eq=False)
class Move:
    outline: Points  # of a piece in the old photo
    transform: Matrix  # from there to the new one


def carry_addition(
    project: Project, old: PhotoRecord, added: PhotoObject, corrections: Sequence[Correction], new: PhotoRecord,
    moves: Sequence[Move],
) -> None:  # fmt: skip
    """`corrections` are the one that added it, and those to it since."""
    nearest = sorted(moves, key=lambda move: solid(move.outline).distance(solid(added.outline)))[:_NEIGHBOURS]
    with suppress(ReconError):  # an original is lost, or the frame cuts it; it is then known by its old photo alone
        before, after = original_of(old).rgb, original_of(new).rgb
        found = (find_again(before, added.outline, after, move.transform) for move in nearest)
        if (transform := next((one for one in found if one is not None), None)) is None:
            return
        outline = apply(transform, added.outline)
        first = replace(corrections[0], object_id=new_id(project, new, outline), points=outline, number=0)
        (heir,) = correct([], first, new.size)
        if not any(mostly_shared(heir, other) for other in new.objects if not other.set_aside):
            later = repeat_corrections(added, corrections[1:], [heir], transform, old.size, new.size)
            amend(project, [first, *later], statements=[Statement("same", added.id, heir.id, transform)])
