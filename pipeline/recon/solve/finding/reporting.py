"""Found positions as the users see them."""

import numpy as np

from recon.layout import Suggestion
from recon.match.contour import STEP
from recon.match.plaster import Plaster
from recon.solve.evidence_words import evidence_in_words
from recon.solve.finding.finder import Found
from recon.solve.fit.arrangement import contact_length
from recon.solve.frames import Frames
from recon.solve.given.register import register_in_words


def as_suggestions(frames: Frames, found: Found, plaster: Plaster | None) -> list[Suggestion]:
    seams, words = found.seams, evidence_in_words(found.seams, found.company)
    if plaster:
        words = [own + more for own, more in zip(words, register_in_words(plaster, seams), strict=True)]
    columns = (
        *([frames.fragments[number].id for number in seams[end].tolist()] for end in "ab"),
        found.probability.tolist(),
        frames.transforms(seams),
        (contact_length(seams) * STEP * frames.span).tolist(),
        (np.maximum(seams["gap"], 0) * frames.span).tolist(),
        words,
    )
    return [Suggestion(*row) for row in zip(*columns, strict=True)]
