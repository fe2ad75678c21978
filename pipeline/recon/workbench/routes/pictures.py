"""The fragments and the photos, and their pictures."""

from typing import Annotated

import numpy as np
from fastapi import APIRouter, HTTPException, Query
from fastapi.responses import Response

from recon.actions.review import Workbench
from recon.workbench import pictures
from recon.workbench.desk import Desk
from recon.workbench.messages import fragments, ornament
from recon.workbench.messages.base import Line
from recon.workbench.routes.common import UNCHANGING, Bench, Who, Whole

Contrast = Annotated[int, Query(ge=1, le=8)]

routes = APIRouter(prefix="/api")


def material_json(desk: Desk, bench: Workbench) -> bytes:
    shapes, photos = bench.shapes, bench.photos

    def describe() -> bytes:
        return fragments.material(shapes, photos, bench.scales, desk.drawings).model_dump_json().encode()

    return desk.fragments_message.value((shapes, photos), describe)


@routes.get("/fragments", response_model=fragments.Material)
def material(who: Who) -> Response:
    return Response(material_json(who.desk, who.bench), media_type="application/json")


@routes.get("/picture")
def fragment_picture(
    bench: Bench, id: str, size: Annotated[int, Query(ge=16, le=4096)], contrast: Contrast = 1
) -> Response:
    shapes = bench.shapes
    if id not in shapes:
        raise HTTPException(404)
    png = pictures.picture(bench, shapes, shapes.fragments[id], size, contrast)
    return Response(png, media_type="image/png", headers=UNCHANGING)


@routes.get("/thumbnails")
def thumbnails(bench: Bench, version: str, sheet: Whole, contrast: Contrast = 1) -> Response:
    """Of a hundred fragments, in the order of `/api/fragments`."""
    shapes, count = bench.shapes, pictures.THUMBNAILS_ACROSS**2
    if version != shapes.version:
        raise HTTPException(404)
    shown = list(shapes.fragments.values())[sheet * count :][:count]
    png = pictures.thumbnail_sheet(bench, shapes, shown, contrast)
    return Response(png, media_type="image/png", headers=UNCHANGING)


@routes.get("/ornament")
def ornament_of(bench: Bench, id: str) -> ornament.OrnamentDrawing:
    shapes = bench.shapes
    if id not in shapes:
        raise HTTPException(404)
    return ornament.drawing(bench.ornament(id), shapes.to_local[id] @ np.linalg.inv(shapes.fragments[id].to_cutout))


@routes.get("/photo")
def photo_preview(bench: Bench, key: str, small: bool = False) -> Response:
    for photo in bench.photos:
        if photo.key == key:
            jpeg = bench.read(photo.preview)
            return Response(pictures.small_photo(jpeg) if small else jpeg, media_type="image/jpeg", headers=UNCHANGING)
    raise HTTPException(404)


@routes.get("/outline")
def exact_outline(bench: Bench, id: str) -> Line:
    for found in (found for photo in bench.photos for found in photo.objects):
        if found.id == id:
            return list(found.outline.tolist())
    raise HTTPException(404)


@routes.get("/sighting")
def sighting_picture(bench: Bench, id: str, turn: Annotated[float, Query(ge=-7, le=7)] = 0) -> Response:
    if not (seen := bench.sighting(id)):
        raise HTTPException(404)
    return Response(pictures.sighting_picture(*seen, turn), media_type="image/png")
