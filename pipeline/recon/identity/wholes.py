"""Sightings that are several other fragments: glued since, broken since, or traced as one where they touched."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby

import numpy as np

from recon.arrays import Array, Matrix
from recon.core.kinship import Kinship
from recon.core.statement import Statement
from recon.identity.album import Album
from recon.identity.corners import CornerIndex
from recon.identity.evidence import between_unit_frames
from recon.identity.glued import fitted_together, parts_of
from recon.identity.rims import scale_of

# Pieces are glued after they are known, so a large batch is not searched for the corners of its own sightings.
_SMALL_BATCH = 300
_LARGEST_PART = 0.95  # of its whole's diameter


def find_wholes(
    album: Album, corners: Sequence[Array], fresh: Sequence[int], shown: Sequence[bool], kinship: Kinship
) -> Iterator[Statement]:
    """After the `fresh` sightings have been compared. Only those `shown` are wholes or parts."""
    free = np.array(shown)
    again = [one for one in fresh if free[one] and min(album.kin(kinship, one)) != one]
    for _, members in groupby(again, album.photo.__getitem__):
        yield from fitted_together(album, list(members), kinship)
    alone = [one for one in fresh if free[one] and min(album.kin(kinship, one)) == one]
    if not alone:
        return
    # What a retake no longer shows may have broken, or may have been two pieces that touched.
    retaken = {album.photo[other] for one in again for other in album.kin(kinship, one)}
    earlier = np.flatnonzero(free & np.isin(album.photo, list(retaken))).tolist()
    left = [one for one in earlier if len(album.kin(kinship, one)) == 1]
    new = set(fresh)
    suspected = _suspected_parts(album, new, free, kinship)
    sought = [one for one in np.flatnonzero(free).tolist() if one not in new or len(new) <= _SMALL_BATCH]
    index = CornerIndex({one: corners[one] for one in sought})

    @lru_cache(1)
    def beside(photo: int) -> Array:
        """The sightings of all the fragments in a photo."""
        there = np.zeros(len(album), bool)
        there[[kin for one in np.flatnonzero(album.photo == photo).tolist() for kin in album.kin(kinship, one)]] = True
        return there

    for whole in dict.fromkeys([*suspected, *((*alone, *left) if sought else ())]):
        if free[whole]:
            # What a retake lacks is sought among the new pieces at any size.
            batch = new if whole in new else ()
            known = [(part, start) for part, start in suspected.get(whole, ()) if free[part]]
            parts = parts_of(album, index, whole, free & ~beside(album.photo[whole]), kinship, known, batch)
            free[album.kin(kinship, whole)] &= not any(part.kind == "within" for part in parts)
            yield from parts


def _suspected_parts(
    album: Album, fresh: set[int], free: Array, kinship: Kinship
) -> dict[int, list[tuple[int, Matrix]]]:
    """From the open questions. By one sighting of each whole: its parts, with their unit frames to its own."""
    suspected: dict[int, list[tuple[int, Matrix]]] = defaultdict(list)
    for question in kinship.questions():
        if question.transform is None or question.is_mirrored or not question.pair <= album.number.keys():
            continue
        one, other = album.number[question.one], album.number[question.other]
        for part, seen, to_seen in ((one, other, question.transform), (other, one, np.linalg.inv(question.transform))):
            whole = next((kin for kin in album.kin(kinship, seen) if kin in suspected), seen)
            to_whole = kinship.transforms_to(album.names[whole])[album.names[seen]]
            if to_whole is not None and free[whole]:
                start = between_unit_frames(album.look(part), album.look(whole), to_whole @ to_seen)
                if scale_of(start) < _LARGEST_PART:
                    suspected[whole].append((part, start))
    return {whole: parts for whole, parts in suspected.items() if fresh & {whole, *(part for part, _ in parts)}}
