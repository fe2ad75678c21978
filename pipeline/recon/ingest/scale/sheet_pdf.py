"""The marker sheet as a PDF to print."""

import io

import numpy as np
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

from recon.ingest.scale.marker_sheet import MARKER_MM, Paper, marker_cells

_CHECK_MM = 100


def sheet_pdf(paper: Paper, colour: tuple[int, int, int]) -> bytes:
    content = io.BytesIO()
    canvas = Canvas(content, pagesize=(paper.width * mm, paper.height * mm), invariant=True)
    canvas.setTitle(f"recon marker sheet, {paper.name}")
    canvas.setViewerPreference("PrintScaling", "None")
    canvas.scale(mm, mm)

    cell = MARKER_MM / 7
    for marker_id, corners in paper.markers.items():
        left, top = corners[0]
        path = canvas.beginPath()  # one path, so that no hairline shows between cells
        for row, column in np.argwhere(marker_cells(marker_id)):
            path.rect(left + column * cell, paper.height - top - (row + 1) * cell, cell, cell)
        canvas.drawPath(path, stroke=0, fill=1)

    (left, top), _, (right, bottom), _ = paper.field()
    canvas.setFont("Helvetica", 2.4)
    advice = f"recon marker sheet, {paper.name}. Print at actual size: the line must measure {_CHECK_MM} mm."
    level = paper.height - top + 1.6
    canvas.drawString(left + MARKER_MM + 6, level - 0.6, advice)
    canvas.setLineWidth(0.2)
    end = right - MARKER_MM - 6
    canvas.line(end - _CHECK_MM, level, end, level)
    for x in (end - _CHECK_MM, end):
        canvas.line(x, level - 0.9, x, level + 0.9)

    canvas.setFillColorRGB(*(value / 255 for value in colour))
    canvas.setStrokeGray(0.6)
    canvas.rect(left, paper.height - bottom, right - left, bottom - top, stroke=1, fill=1)
    canvas.save()
    return content.getvalue()
