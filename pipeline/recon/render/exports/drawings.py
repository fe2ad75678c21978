"""Named outlines as SVG and DXF, in the layout's unit, with the drawing's corner at the origin."""

import base64
from pathlib import Path
from xml.etree import ElementTree

import cv2
import numpy as np
from ezdxf import colors, units, zoom
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new as new_dxf

from recon.files.output import output_file, write_output
from recon.geometry.transforms import scaling, translation
from recon.render.draw.lettering import full_name, one_line
from recon.render.draw.scene import DOUBTFUL, DRAFT_NOTICE, Backdrop, Piece, Scene, label_spot

_LETTER_WIDTH = 0.65  # of the font size, in a common sans-serif
_EMBEDDED_SIDE = 3000  # pixels


def write_svg(path: Path, scene: Scene) -> None:
    pen = float(np.median([np.ptp(piece.outline, axis=0).mean() for piece in scene.pieces])) / 200
    scene = scene.moved(translation(*pen - scene.corner))
    width, height = (f"{side:.3f}" for side in scene.size + 2 * pen)
    page = {"width": width + scene.unit, "height": height + scene.unit, "viewBox": f"0 0 {width} {height}"}
    svg = ElementTree.Element("svg", page, xmlns="http://www.w3.org/2000/svg")
    if scene.backdrop and scene.backdrop.pixels is not None:
        svg.set("xmlns:xlink", "http://www.w3.org/1999/xlink")
        ElementTree.SubElement(svg, "image", _embedded(scene.backdrop), id="picture")
    line = {
        "fill": "none",
        "stroke": "white" if scene.backdrop else "black",
        "stroke-width": f"{pen:.3f}",
        "stroke-linejoin": "round",
    }
    outlines = ElementTree.SubElement(svg, "g", line, id="outlines")
    names = ElementTree.SubElement(
        svg,
        "g",
        {"font-family": "sans-serif", "text-anchor": "middle"} | ({"fill": "white"} if scene.backdrop else {}),
        id="names",
    )
    for piece in scene.pieces:
        points = " ".join(f"{x:.3f},{y:.3f}" for x, y in piece.outline.tolist())
        polygon = ElementTree.SubElement(outlines, "polygon", points=points)
        ElementTree.SubElement(polygon, "title").text = full_name(piece.fragment)
        for name, x, y, size in _label(piece, downwards=1):
            place = {"x": f"{x:.3f}", "y": f"{y + size / 3:.3f}", "font-size": f"{size:.3f}"}
            ElementTree.SubElement(names, "text", place).text = name
    if scene.is_draft:
        doubts = ElementTree.SubElement(
            svg, "g", line | {"stroke": f"rgb{DOUBTFUL}", "stroke-width": f"{3 * pen:.3f}"}, id="doubtful"
        )
        ElementTree.SubElement(doubts, "title").text = DRAFT_NOTICE
        for stretch in (stretch for piece in scene.pieces for stretch in piece.doubtful):
            ElementTree.SubElement(doubts, "polyline", points=" ".join(f"{x:.3f},{y:.3f}" for x, y in stretch.tolist()))
    ElementTree.indent(svg)
    write_output(path, ElementTree.tostring(svg, "utf-8", xml_declaration=True))


def _embedded(backdrop: Backdrop) -> dict[str, str]:
    corner, size = backdrop.frame.min(axis=0), np.ptp(backdrop.frame, axis=0)
    zoom = _EMBEDDED_SIDE / size.max()
    pixels = backdrop.drawn(scaling(zoom) @ translation(*-corner), tuple(np.ceil(size * zoom).astype(int)))
    jpeg = base64.b64encode(cv2.imencode(".jpg", cv2.cvtColor(pixels, cv2.COLOR_RGBA2BGR))[1]).decode()
    place = {name: f"{value:.3f}" for name, value in zip(("x", "y", "width", "height"), (*corner, *size), strict=True)}
    # Illustrator and Inkscape 1.2 do not know SVG 2's plain href, and every reader knows this one.
    return place | {"preserveAspectRatio": "none", "xlink:href": f"data:image/jpeg;base64,{jpeg}"}


def write_dxf(path: Path, scene: Scene) -> None:
    scene = scene.moved(np.diag([1.0, -1, 1])).at_origin()  # in CAD, y points up
    drawing = new_dxf("R2010", units=units.MM if scene.unit == "mm" else 0)
    for layer in ("OUTLINES", "NAMES"):
        drawing.layers.add(layer)
    space = drawing.modelspace()
    if scene.backdrop:
        drawing.layers.add("PICTURE")
        space.add_lwpolyline(scene.backdrop.frame.round(3).tolist(), "xy", close=True, dxfattribs={"layer": "PICTURE"})
    for piece in scene.pieces:
        space.add_lwpolyline(piece.outline.round(3).tolist(), "xy", close=True, dxfattribs={"layer": "OUTLINES"})
        for name, x, y, size in _label(piece, downwards=-1):
            text = space.add_text(_without_codes(name), height=size * 0.7, dxfattribs={"layer": "NAMES"})
            text.set_placement((x, y), align=TextEntityAlignment.MIDDLE_CENTER)
    if scene.is_draft:
        drawing.layers.add("DOUBTFUL", true_color=colors.rgb2int(DOUBTFUL))
        for stretch in (stretch for piece in scene.pieces for stretch in piece.doubtful):
            space.add_lwpolyline(stretch.round(3).tolist(), "xy", dxfattribs={"layer": "DOUBTFUL"})
    zoom.window(space, (0, 0), scene.size.tolist())
    with output_file(path) as scratch:
        drawing.saveas(scratch)


def _label(piece: Piece, downwards: int) -> list[tuple[str, float, float, float]]:
    names = dict.fromkeys((piece.fragment.name, piece.fragment.id)) if piece.label is None else piece.label
    lines = [one_line(line) for line in names]
    x, y, radius = label_spot(piece.shape)
    size = max(1.8 * radius / (_LETTER_WIDTH * max([10, *map(len, lines)])), 0.01)
    return [
        (line, x, y + downwards * 1.2 * size * (row - (len(lines) - 1) / 2), size) for row, line in enumerate(lines)
    ]


def _without_codes(text: str) -> str:
    """In DXF text, %%d is a degree sign and ^J a line break."""
    return (text.replace("%", "%%%") if "%%" in text else text).replace("^", "^ ")
