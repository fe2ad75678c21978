"""Rulers, short bars and their look-alikes, drawn large and then photographed."""

import cv2
import numpy as np

MM = 24  # pixels, as they are drawn
PAPER, INK = (232, 232, 226), (25, 25, 25)
MILLIMETRES = {1: 3.0, 5: 4.5, 10: 6.0}  # every so many ticks: their length in mm
HALVES = {1: 1.8, 2: 3.0, 10: 4.2, 20: 5.5}
SIXTEENTHS = {1: 2.5, 2: 3.5, 4: 4.5, 8: 5.5, 16: 7.0}
TENTHS = {1: 3.0, 5: 4.5, 10: 6.5}


def blank(length, breadth, colour=PAPER):
    return np.full((round(breadth * MM), round(length * MM), 3), colour, np.uint8)


def graduate(card, gap=1.0, lengths=MILLIMETRES, ink=INK, width=0.2, foot=0.0):
    """Along its upper edge, with a figure at each of the longest ticks."""
    for tick, x in enumerate(np.arange(3 * MM, card.shape[1] - 3 * MM, gap * MM)):
        length = max(length for every, length in lengths.items() if tick % every == 0)
        card[round(foot * MM) : round((foot + length) * MM), round(x) : round(x) + round(width * MM)] = ink
        if tick % max(lengths) == 0 and len(lengths) > 1:
            place = round(x - MM), round((foot + length + 3.5) * MM)
            cv2.putText(card, str(tick // max(lengths)), place, 0, 2.8, ink, 6, cv2.LINE_AA)
    return card


def both_edges(upper, lower):
    return graduate(graduate(blank(110, 28), *lower)[::-1, ::-1].copy(), *upper)


def steel():
    card = blank(100, 19, (150, 152, 155)).astype(np.float32)
    brushed = cv2.blur(np.random.default_rng(0).normal(0, 70, card.shape[:2]), (150, 2))
    card += (brushed + 45 * np.sin(np.arange(card.shape[1]) / 500))[..., None]
    return graduate(card.clip(0, 255).astype(np.uint8), 0.5, HALVES, (45, 45, 45), 0.16)


def short_bar(blocks, height=6, margin=2):
    """Blocks of 10 mm: `#` is dark, `|` is ruled in millimetres, `=` is striped in them, and a space is blank."""
    card = blank(10 * len(blocks), height)
    for index, kind in enumerate(blocks):
        block = card[:, 10 * MM * index : 10 * MM * (index + 1)]
        x = np.arange(10 * MM)
        block[:, {"#": x >= 0, "|": (x + 2) % MM < 4, "=": x // MM % 2 == 1, " ": x < 0}[kind]] = INK
    card = cv2.copyMakeBorder(card, 3, 3, 3, 3, cv2.BORDER_CONSTANT, value=INK)
    return cv2.copyMakeBorder(card, *[margin * MM] * 4, cv2.BORDER_CONSTANT, value=PAPER)


def graph_paper(length=110, breadth=80):
    card = blank(length, breadth)
    for lines in (card, card.transpose(1, 0, 2)):
        for line, at in enumerate(range(0, len(lines), MM)):
            lines[at : at + (8 if line % 10 == 0 else 5 if line % 5 == 0 else 3)] = (200, 110, 60)
    return card


def stripes(length=110, breadth=80):
    card = blank(length, breadth)
    card[:, np.arange(card.shape[1]) // MM % 2 == 0] = (40, 50, 120)
    return card


def barcode():
    card = blank(60, 16)
    bars = np.repeat(np.arange(70) % 2 == 0, np.random.default_rng(1).integers(1, 4, 70) * 8)
    card[2 * MM : 12 * MM, 4 * MM + np.flatnonzero(bars)] = INK
    return card


RULERS = {
    "millimetres": lambda: graduate(blank(100, 22)),
    "only centimetres marked": lambda: graduate(blank(100, 22), 1, {1: 2.8, 10: 5}),
    "short": lambda: graduate(blank(37, 14), foot=1),
    "half millimetres": lambda: graduate(blank(100, 22), 0.5, HALVES, width=0.16),
    "with sixteenths": lambda: both_edges((1, MILLIMETRES), (25.4 / 16, SIXTEENTHS)),
    "with tenths": lambda: both_edges((1, MILLIMETRES), (2.54, TENTHS)),
    "steel": steel,
    "tape": lambda: graduate(graduate(blank(120, 19, (235, 200, 40)), width=0.3)[::-1].copy(), width=0.3),
    "white on black": lambda: graduate(blank(100, 22, INK), ink=PAPER),
}
SHORT_BARS = ["# #", "#|", "|#|#", "#=#", "=# #"]
LOOK_ALIKES = {
    "sixteenths": lambda: graduate(blank(110, 22), 25.4 / 16, SIXTEENTHS),
    "thirty-seconds": lambda: graduate(blank(110, 22), 25.4 / 32, {1: 1.8} | {2 * n: v for n, v in SIXTEENTHS.items()}),
    "tenths of an inch": lambda: graduate(blank(110, 22), 2.54, TENTHS),
    "every two millimetres": lambda: graduate(blank(110, 22), 2, {1: 3.5, 5: 6}),
    "comb": lambda: graduate(blank(100, 22), 1, {1: 5}),
    "graph paper": graph_paper,
    "strip of graph paper": lambda: graph_paper(breadth=7),
    "striped cloth": stripes,
    "striped ribbon": lambda: stripes(breadth=9),
    "barcode": barcode,
}


def lay(tray, card, px_per_mm, degrees, middle):
    """Returns the card's corners in the photo."""
    layer = np.pad(card, ((0, 0), (0, 0), (0, 1)), constant_values=255)
    layer = cv2.resize(layer, None, fx=2 * px_per_mm / MM, fy=2 * px_per_mm / MM, interpolation=cv2.INTER_AREA)
    size = np.array(layer.shape[1::-1])
    move = cv2.getRotationMatrix2D(tuple(size / 2), degrees, 1)
    move[:, 2] += 2 * np.array(middle) - size / 2
    layer = cv2.warpAffine(layer, move, tuple(2 * np.array(tray.pixels.shape[1::-1])))
    layer = cv2.resize(layer, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA).astype(np.float32)
    tray.pixels += layer[..., :3] - tray.pixels * layer[..., 3:] / 255
    return (size * [(0, 0), (1, 0), (1, 1), (0, 1)] @ move[:, :2].T + move[:, 2]) / 2
