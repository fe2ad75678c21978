"""Writing groups as pictures or drawings, each in a file of its own."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from recon.core.fragment import CutoutLoader
from recon.render.draw.painting import Patch, patch_of, premultiplied, top_down
from recon.render.draw.png_file import write_scene_png
from recon.render.draw.scene import Piece, Scene, View
from recon.render.exports.drawings import write_dxf, write_svg
from recon.render.exports.openraster import write_openraster
from recon.render.exports.request import ExportRequest, Format
from recon.render.exports.tiff import write_scene_tiff
from recon.running.progress import Progress
from recon.running.workers import Workers, open_workers

_PICTURE_WRITERS = {Format.png: write_scene_png, Format.tiff: write_scene_tiff, Format.ora: write_openraster}
_DRAWING_WRITERS = {Format.svg: write_svg, Format.dxf: write_dxf}


def write_scenes(
    scenes: dict[Path, Scene], request: ExportRequest, load_cutout: CutoutLoader, progress: Progress, jobs: int | None
) -> None:
    total, done = sum(len(scene.pieces) for scene in scenes.values()), 0

    def advance(pieces: int) -> None:
        nonlocal done
        done += pieces
        progress("Exporting", done, total)

    with open_workers(jobs) as workers:
        for path, scene in scenes.items():
            if request.format in _PICTURE_WRITERS:
                _PICTURE_WRITERS[request.format](path, scene, _patches(scene, load_cutout, workers, advance), workers)
            else:
                _DRAWING_WRITERS[request.format](path, scene.mirrored() if request.mirror else scene)
                advance(len(scene.pieces))


def _patches(
    scene: Scene, load_cutout: CutoutLoader, workers: Workers, advance: Callable[[int], None]
) -> Iterator[Patch]:
    for patch in workers.map(partial(_patch, load_cutout, scene.view()), top_down(scene.pieces)):
        advance(1)
        yield patch


def _patch(load_cutout: CutoutLoader, view: View, piece: Piece) -> Patch:
    return patch_of(piece, premultiplied(load_cutout(piece.fragment)), view)
