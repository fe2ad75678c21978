"""OpenRaster, which GIMP and Krita open: a layer for each fragment."""

import io
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from xml.etree import ElementTree

import PIL.Image

from recon.files.output import output_file
from recon.render.draw.lettering import full_name, one_line
from recon.render.draw.painting import Patch, blank, top_down
from recon.render.draw.png_file import write_scene_png
from recon.render.draw.scene import Scene
from recon.running.workers import Workers

_THUMBNAIL_SIDE = 256
_MM_PER_INCH = 25.4


def write_openraster(path: Path, scene: Scene, patches: Iterable[Patch], workers: Workers) -> None:
    """`patches` are those of the scene's full view, from the top down."""
    view = scene.view()
    image = ElementTree.Element("image", version="0.0.5", w=str(view.width), h=str(view.height))
    if scene.px_per_mm:
        image.attrib["xres"] = image.attrib["yres"] = str(round(scene.px_per_mm * _MM_PER_INCH))
    layers: list[ElementTree.Element] = []
    shrinking = min(_THUMBNAIL_SIDE / max(view.width, view.height), 1)
    thumbnail = PIL.Image.new("RGBA", _scaled((view.width, view.height), shrinking))

    def stored(archive: zipfile.ZipFile) -> Iterator[Patch]:
        if scene.backdrop:
            below = blank(view)
            archive.writestr("data/picture.png", _png(below))
            layers.append(
                ElementTree.Element("layer", name=one_line(scene.backdrop.name), src="data/picture.png", x="0", y="0")
            )
            thumbnail.alpha_composite(below.resize(thumbnail.size))
        for piece, (patch, encoded) in zip(top_down(scene.pieces), workers.map(_with_png, patches), strict=True):
            source = f"data/layer-{len(layers) + 1}.png"
            archive.writestr(source, encoded)
            name = full_name(piece.fragment)
            layers.append(ElementTree.Element("layer", name=name, src=source, x=str(patch.left), y=str(patch.top)))
            small = patch.picture.resize(_scaled(patch.picture.size, shrinking), PIL.Image.Resampling.BOX)
            thumbnail.alpha_composite(small, (int(patch.left * shrinking), int(patch.top * shrinking)))
            yield patch

    with (
        output_file(path) as scratch,
        zipfile.ZipFile(scratch, "w") as archive,
        tempfile.TemporaryDirectory(dir=path.parent, prefix=".part-") as spare,
    ):
        archive.writestr("mimetype", "image/openraster")
        merged = Path(spare) / "mergedimage.png"  # an archive takes one file at a time, and the layers come first
        write_scene_png(merged, scene, stored(archive), workers)
        archive.write(merged, merged.name)
        ElementTree.SubElement(image, "stack").extend(layers[::-1])  # the uppermost layer is listed first
        archive.writestr("stack.xml", ElementTree.tostring(image, "utf-8", xml_declaration=True))
        archive.writestr("Thumbnails/thumbnail.png", _png(thumbnail))


def _scaled(size: tuple[int, int], factor: float) -> tuple[int, int]:
    return max(round(size[0] * factor), 1), max(round(size[1] * factor), 1)


def _with_png(patch: Patch) -> tuple[Patch, bytes]:
    return patch, _png(patch.picture)


def _png(picture: PIL.Image.Image) -> bytes:
    encoded = io.BytesIO()
    picture.save(encoded, "PNG", compress_level=1)
    return encoded.getvalue()
