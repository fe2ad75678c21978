"""A scene at full resolution, with transparency and its scale, as a tiled TIFF."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import tifffile

from recon.arrays import Image
from recon.files.output import output_file
from recon.render.draw.painting import Patch, Strip, strips
from recon.render.draw.scene import Scene
from recon.running.workers import Workers

_TILE = 256
_PLAIN_TIFF_BYTES = 3_900_000_000  # a plain TIFF ends at 4 GB, but more programs read it
_BUFFER_BYTES = 32_000_000


def write_scene_tiff(path: Path, scene: Scene, patches: Iterable[Patch], workers: Workers) -> None:
    """`patches` are those of the scene's full view, from the top down."""
    view = scene.view()

    def tiles() -> Iterator[Image]:
        for rows in workers.map(Strip.paint, strips(patches, view, _TILE)):
            yield from (rows[:, left : left + _TILE] for left in range(0, view.width, _TILE))

    per_cm = None if scene.px_per_mm is None else round(scene.px_per_mm * 10, 4)
    with output_file(path) as scratch:
        tifffile.imwrite(
            scratch,
            tiles(),
            shape=(view.height, view.width, 4),
            dtype="uint8",
            bigtiff=view.height * view.width * 4 > _PLAIN_TIFF_BYTES,
            photometric="rgb",
            extrasamples=["unassalpha"],
            tile=(_TILE, _TILE),
            compression="zlib",
            predictor=True,
            resolution=None if per_cm is None else (per_cm, per_cm),
            resolutionunit="none" if per_cm is None else "centimeter",
            software="recon",
            metadata=None,
            maxworkers=workers.count,
            buffersize=_BUFFER_BYTES,
        )
