"""Putting a cut-out into the project, for ingest and for corrections alike."""

import hashlib

from recon.files import write_whole
from recon.fragment import Fragment
from recon.geometry.polylines import centroid
from recon.ingest.describe.ornament import read_ornament
from recon.ingest.exposure import local_gains, ornament_with_gains, with_gains
from recon.ingest.records import Cutout, PhotoObject
from recon.ornament import Ornament
from recon.project import PhotoRecord, Project
from recon.project.cutouts import attach_gains


def store_cutout(project: Project, photo: PhotoRecord, found: PhotoObject, cutout: Cutout) -> Fragment:
    """The file is named by its digest, so it harms nothing until the database refers to it."""
    gains = local_gains(photo.gains, photo.lighting, centroid(found.outline) / photo.size)
    png = attach_gains(cutout.png, gains)
    geometry = found.outline.tobytes() + cutout.to_cutout.tobytes() + repr(photo.scale.px_per_mm).encode()
    digest = hashlib.sha256(png + geometry).hexdigest()[:24]
    write_whole(project.cutout_path(digest), png)
    sides = tuple(with_gains(side, gains) for side in cutout.sides)
    ornament, scale = ornament_with_gains(cutout.ornament, gains), photo.scale.px_per_mm
    return Fragment(found.id, photo.source, found.outline, sides, cutout.to_cutout, scale, digest, ornament=ornament)


def ornament_of(project: Project, fragment: Fragment) -> Ornament:
    """A project of format 1 has none stored until it is ingested again, so it is read from the cut-out."""
    return fragment.ornament or read_ornament(project.cutout(fragment), fragment.cutout_outline)
