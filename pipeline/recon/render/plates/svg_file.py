"""A page as SVG, with layers that Inkscape and Illustrator know."""

import base64
import io
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from recon.files.output import write_output
from recon.render.draw.lettering import one_line
from recon.render.draw.scene import Scene
from recon.render.plates.page import WHITE, Colour, Lines, Page, Painter, Text

_NAMESPACES = {
    "xmlns": "http://www.w3.org/2000/svg",
    "xmlns:xlink": "http://www.w3.org/1999/xlink",
    "xmlns:inkscape": "http://www.inkscape.org/namespaces/inkscape",
}
_FONTS = "'Bitstream Vera Sans', 'DejaVu Sans', Verdana, sans-serif"  # all about as wide as the lettering was measured
_ANCHORS = {0: "start", 0.5: "middle", 1: "end"}


def write_svg_page(path: Path, page: Page, painter: Painter) -> None:
    width, height = (f"{side:g}" for side in page.size)
    svg = Element("svg", _NAMESPACES, width=f"{width}mm", height=f"{height}mm", viewBox=f"0 0 {width} {height}")
    SubElement(svg, "rect", id="paper", width=width, height=height, fill=_hex(WHITE))
    for name, shapes in page.layers.items():
        if name == "restored" and not shapes:
            continue
        layer = SubElement(svg, "g", {"inkscape:groupmode": "layer", "inkscape:label": name}, id=name.replace(" ", "-"))
        for shape in shapes:
            if isinstance(shape, Text):
                _add_text(layer, shape)
            elif isinstance(shape, Lines):
                _add_lines(layer, shape)
            else:
                _add_photo(layer, shape, painter)
    indent(svg)
    write_output(path, tostring(svg, "utf-8", xml_declaration=True))


def _hex(colour: Colour) -> str:
    return f"#{bytes(colour).hex()}"


def _add_text(layer: Element, text: Text) -> None:
    style = {"font-family": _FONTS, "font-size": f"{text.size_mm:.3f}", "text-anchor": _ANCHORS[text.align]}
    SubElement(layer, "text", style, x=f"{text.x:.3f}", y=f"{text.y:.3f}").text = one_line(text.text)


def _add_lines(layer: Element, shape: Lines) -> None:
    style = {"fill": _hex(shape.fill) if shape.fill else "none"}
    if shape.width_mm:
        style |= {"stroke": _hex(shape.colour), "stroke-width": f"{shape.width_mm:g}", "stroke-linejoin": "round"}
    if shape.dash_mm:
        style["stroke-dasharray"] = f"{shape.dash_mm:g}"
    group = SubElement(layer, "g", style)
    for line in shape.lines:
        points = " ".join(f"{x:.3f},{y:.3f}" for x, y in line.tolist())
        SubElement(group, "polygon" if shape.closed or shape.fill else "polyline", points=points)


def _add_photo(layer: Element, scene: Scene, painter: Painter) -> None:
    patch, encoded = painter.paint(scene), io.BytesIO()
    patch.picture.save(encoded, "PNG", compress_level=3)
    place = {key: f"{at:.4f}" for key, at in zip(("x", "y", "width", "height"), painter.box_of(patch), strict=True)}
    source = f"data:image/png;base64,{base64.b64encode(encoded.getvalue()).decode()}"
    SubElement(layer, "image", place | {"xlink:href": source})
