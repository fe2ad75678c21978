"""All the work on one photo, as a task that carries what it needs to any worker."""

from dataclasses import dataclass, field, replace

import cv2
from shapely.errors import ShapelyError

from recon.arrays import Array
from recon.core.photo import Correction, Cutout, Photo, PhotoObject, Settings, Survey
from recon.errors import ReconError
from recon.ingest.carrying_over import carry_over
from recon.ingest.correcting import is_piece, replay
from recon.ingest.cutting import cut_out
from recon.ingest.naming import name_objects
from recon.ingest.overlay import draw_overlay, encode_jpeg, make_preview
from recon.ingest.read.decoding import read_photo
from recon.ingest.survey import survey_photo

METHOD = 3  # raise it when a change to ingest makes stored results worth computing again


@dataclass(frozen=True, eq=False)
class PhotoTask:
    key: str
    source: str
    content: bytes
    page: int = 0
    mask: bytes | None = None
    settings: Settings = field(default_factory=Settings)
    known: tuple[PhotoObject, ...] = ()  # found by earlier ingests, so their ids are kept or stay retired
    corrections: tuple[Correction, ...] = ()
    before: tuple[PhotoObject, ...] = ()  # what the last ingest found in this very picture
    in_use: frozenset[str] = frozenset()  # the ids that have an inventory number, a note or a decision


@dataclass(frozen=True, eq=False)
class PhotoResult:
    survey: Survey  # its objects are named, and as they were found
    objects: tuple[PhotoObject, ...]  # after the user's corrections
    cutouts: dict[str, Cutout]  # by id
    preview: bytes
    overlay: bytes


def process_photo(task: PhotoTask) -> PhotoResult | ReconError:
    """Returns the error of an unusable photo, so that the other photos go on."""
    try:
        photo = read_photo(task.content, task.source, task.page)
        mask = None if task.mask is None else _read_mask(task.mask, task.source, photo)
        return _process(task, photo, mask)
    except ReconError as error:
        return error
    except (cv2.error, ValueError, ShapelyError) as error:
        return ReconError(f"No outlines could be traced in {task.source} ({error}).", "Take the photo again.")


def _process(task: PhotoTask, photo: Photo, mask: Array | None) -> PhotoResult:
    survey = survey_photo(photo, task.settings, mask)
    traced = carry_over(survey.objects, task.before, task.corrections, task.in_use, survey.size, final=mask is not None)
    found = name_objects(task.key, traced, task.known)
    objects = replay(found, task.corrections, survey.size)[0]
    preview = make_preview(photo)
    return PhotoResult(
        replace(survey, objects=tuple(found)),
        tuple(objects),
        {o.id: cut_out(photo.rgb, o.outline, survey.scale.rectify) for o in objects if is_piece(o)},
        encode_jpeg(preview),
        draw_overlay(preview, survey.size, objects, survey.scale),
    )


def _read_mask(content: bytes, source: str, photo: Photo) -> Array:
    drawn = read_photo(content, f"The mask of {source}")
    mask = cv2.cvtColor(drawn.rgb, cv2.COLOR_RGB2GRAY) if drawn.alpha is None else drawn.alpha
    if mask.shape != photo.rgb.shape[:2]:
        raise ReconError(
            f"The mask of {source} has {mask.shape[1]} x {mask.shape[0]} pixels, "
            f"but the photo has {photo.rgb.shape[1]} x {photo.rgb.shape[0]}.",
            "Paint the mask over the upright photo at its full size.",
        )
    return cv2.normalize(mask, None, 255, 0, cv2.NORM_INF)  # some programs write 0 and 1
