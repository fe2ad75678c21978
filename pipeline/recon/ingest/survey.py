"""The steps from a decoded photo to its objects, scale and lighting."""

from recon.arrays import Array
from recon.ingest.backdrop import estimate_backdrop
from recon.ingest.exposure import telling_colour
from recon.ingest.outlines import mask_outlines, rough_outlines, tidy
from recon.ingest.records import Lighting, Photo, PhotoObject, Scale, Settings, Survey
from recon.ingest.reduced import Reduced
from recon.ingest.segmenting import segment
from recon.ingest.tracing import trace_edge


def survey_photo(photo: Photo, settings: Settings, mask: Array | None = None) -> Survey:
    size = photo.rgb.shape[1], photo.rgb.shape[0]
    mask = photo.alpha if mask is None else mask
    lighting = Lighting()
    if mask is not None:
        rings = mask_outlines(mask)
    else:
        reduced = Reduced.of(photo.rgb)
        backdrop = estimate_backdrop(reduced.pixels, None, settings.backdrop)
        lighting = Lighting(telling_colour(backdrop))
        rough = rough_outlines(segment(reduced.pixels, backdrop), 150)
        rings = [trace_edge(photo.rgb, reduced.to_source(r), reduced.factor, backdrop).ring for r in rough]
    objects = [PhotoObject(o) for ring in rings if (o := tidy(ring, size)) is not None]
    return Survey(size, tuple(objects), Scale(), lighting, ())
