"""What the page shows of fragments' identities: open questions, glued pieces, and the user's statements."""

import cv2
import numpy as np

from recon.actions.upkeep.glued import Offer
from recon.actions.upkeep.wording import describe_statement
from recon.arrays import Image
from recon.core.fragment import Fragment
from recon.core.statement import Statement
from recon.geometry.polylines import centroid
from recon.geometry.transforms import apply, rotation, scaling, translation
from recon.workbench.messages import Json, turn_of

_SIDE = 320  # pixels


def question(one: Statement) -> Json:
    turn = turn_of(one.transform)
    return {"one": one.one, "other": one.other, "back": one.is_mirrored, "turn": turn, "text": describe_statement(one)}


def statement(one: Statement) -> Json:
    return {"number": one.number, "text": describe_statement(one)}


def offer(one: Offer) -> Json:
    return {"sightings": one.sightings, "source": one.source, "ids": list(one.transforms)}


def sighting_picture(view: Fragment, cutout: Image, turn: float) -> bytes:
    """A square PNG."""
    about_middle = rotation(turn) @ translation(*-centroid(view.cutout_outline))
    zoom = (_SIDE / 2 - 2) / np.abs(apply(about_middle, view.cutout_outline)).max()
    pixels = cv2.GaussianBlur(cv2.cvtColor(cutout, cv2.COLOR_RGBA2mRGBA), (0, 0), max(0.4 / zoom, 0.1))
    square = cv2.warpAffine(
        pixels, (translation(_SIDE / 2, _SIDE / 2) @ scaling(zoom) @ about_middle)[:2], (_SIDE,) * 2
    )
    return bytes(cv2.imencode(".png", cv2.cvtColor(cv2.cvtColor(square, cv2.COLOR_mRGBA2RGBA), cv2.COLOR_RGBA2BGRA))[1])
