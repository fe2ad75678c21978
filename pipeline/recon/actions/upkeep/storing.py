"""Putting a cut-out into the project, for ingest and for corrections alike."""

import hashlib
from dataclasses import replace

from recon.core.fragment import Fragment
from recon.core.photo import Cutout, PhotoObject
from recon.files.whole import write_whole
from recon.geometry.polylines import centroid
from recon.project import PhotoRecord, Project, photos
from recon.project.catalogue import Catalogue
from recon.project.cutouts import attach_gains


def store_cutout(project: Project, photo: PhotoRecord, found: PhotoObject, cutout: Cutout) -> Fragment:
    """The file is named by its digest, so it harms nothing until the database refers to it."""
    from recon.ingest.colour.exposure import local_gains, ornament_with_gains, with_gains

    gains = local_gains(photo.gains, photo.lighting, centroid(found.outline) / photo.size)
    png = attach_gains(cutout.png, gains)
    geometry = found.outline.tobytes() + cutout.to_cutout.tobytes() + repr(photo.scale.px_per_mm).encode()
    digest = hashlib.sha256(png + geometry).hexdigest()[:24]
    write_whole(project.cutout_path(digest), png)
    sides = tuple(with_gains(side, gains) for side in cutout.sides)
    ornament, scale = ornament_with_gains(cutout.ornament, gains), photo.scale.px_per_mm
    return Fragment(found.id, photo.source, found.outline, sides, cutout.to_cutout, scale, digest, ornament=ornament)


def store_missing_ornaments(project: Project) -> None:
    """A project of format 1 has none, so they are read from the cut-outs, once."""
    with project.transaction() as database:
        if not photos.without_ornaments(database):
            return
        catalogue = Catalogue(database)
        lacking = [catalogue.view(name) for name in photos.without_ornaments(database)]
    from recon.ingest.describe.ornament import read_ornament

    described = [replace(one, ornament=read_ornament(project.cutout(one), one.cutout_outline)) for one in lacking]
    with project.transaction(writing=True) as database:
        photos.write_ornaments(database, described)
