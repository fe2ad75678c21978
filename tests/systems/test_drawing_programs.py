import base64
from xml.etree import ElementTree

import cv2
import numpy as np

from tests.project.releases import FORMAT_4, lay_out, succeed


def test_a_walls_picture_shows_in_a_reader_of_svg_1_1(tmp_path):
    """Illustrator and Inkscape 1.2 look for the link in the XLink namespace alone."""
    folder = lay_out(FORMAT_4 / "project", tmp_path)
    succeed("export", "--format", "svg", "--project", folder)
    (image,) = ElementTree.parse(folder / "exports" / "wall-001.svg").iter("{http://www.w3.org/2000/svg}image")
    kind, content = image.attrib["{http://www.w3.org/1999/xlink}href"].split(",")
    pixels = cv2.imdecode(np.frombuffer(base64.b64decode(content), np.uint8), cv2.IMREAD_COLOR)
    assert kind == "data:image/jpeg;base64" and pixels.std() > 5
