"""Small synthetic trays whose true outlines are known."""

from functools import cache

import cv2
import numpy as np
import shapely
from PIL import Image

from recon.core.photo import Photo, Settings
from recon.geometry.polylines import resample
from recon.ingest.survey import survey_photo
from recon.simulate.noise import cloud

BLUE, WHITE, BLACK, GREY = (44, 84, 156), (238, 238, 236), (24, 24, 25), (118, 118, 120)
PAINTS = [(170, 60, 45), (205, 165, 70), (215, 205, 185), (80, 110, 70), (60, 45, 40), (190, 140, 120)]
PLACES = [(150, 130), (400, 140), (650, 130), (160, 350), (410, 360), (640, 350)]


def shard(rng, x, y, radius=75):
    """An irregular outline with a few corners and rough sides."""
    angles = (np.arange(6) + rng.uniform(-0.3, 0.3, 6)) * np.pi / 3 + rng.uniform(0, 6)
    corners = np.column_stack([np.cos(angles), np.sin(angles)]) * rng.uniform(0.75, 1.15, (6, 1)) * radius
    return resample(corners, 50) + rng.normal(0, radius / 70, (50, 2)) + np.array([x, y])


def box(left, top, width, height):
    return np.array([[0, 0], [width, 0], [width, height], [0, height]], float) + np.array([left, top]) - 0.5


@cache
def _noise(shape):
    return 1.5 * np.random.default_rng(5).standard_normal(shape, np.float32)


class Tray:
    def __init__(self, backdrop=BLUE, seed=0, size=(800, 600), shadow=0.35):
        self.rng = np.random.default_rng(seed)
        self.pixels = np.full((size[1], size[0], 3), backdrop, np.float32)
        self.shadow = shadow
        self.truth = []

    def cover(self, outline):
        """Exact to a sixteenth of each pixel's area."""
        cover = np.zeros(self.pixels.shape[:2], np.float32)
        rim, corners = np.zeros(cover.shape, np.uint8), [np.rint(outline).astype(np.int32)]
        cv2.fillPoly(cover, corners, 1)
        rows, columns = np.nonzero(cv2.polylines(rim, corners, True, 1, 5))
        down, across = (np.mgrid[:4, :4].reshape(2, -1, 1) - 1.5) / 4
        cover[rows, columns] = shapely.contains_xy(shapely.Polygon(outline), columns + across, rows + down).mean(axis=0)
        return cover

    def paint(self, outline, colour):
        cover = self.cover(outline)
        left, top, width, height = cv2.boundingRect((cover > 0).view(np.uint8))
        window = np.s_[top : top + height, left : left + width]
        self.pixels[window] += (np.float32(colour) - self.pixels[window]) * cover[window][..., None]

    def lay(self, outline, colour, band=None):
        """A fragment, with a shadow and perhaps a band of other paint that runs out to its rim."""
        shade = cv2.GaussianBlur(np.roll(self.cover(outline), (5, 4), axis=(0, 1)), (0, 0), 4)
        self.pixels *= cv2.merge([1 - self.shadow * shade] * 3)
        self.paint(outline, colour)
        if band is not None:
            x, y = outline.mean(axis=0)
            stripe = shapely.LineString([(x - 200, y - 60), (x + 200, y + 60)]).buffer(14)
            for part in shapely.get_parts(stripe.intersection(shapely.Polygon(outline).buffer(0))):
                self.paint(np.array(part.exterior.coords), band)
        self.truth.append(outline)
        return self

    def fill(self, paints=PAINTS, band=None):
        for place, colour in zip(PLACES, paints, strict=False):
            self.lay(shard(self.rng, *place), colour, band)
        return self

    def write(self, text, x, y, size=0.9):
        ink = cv2.putText(np.zeros(self.pixels.shape[:2], np.uint8), text, (x, y), 0, size, 255, 2, cv2.LINE_AA)
        self.pixels += (20 - self.pixels) * (ink[..., None] / 255)

    def label(self, text="US 104/2"):
        self.paint(box(600, 500, 170, 66), (245, 245, 240))
        self.write(text, 618, 542)
        return self

    def scale_bar(self, block=31.3, card=True, ink=(15, 15, 15)):
        if card:
            self.paint(box(30, 505, 8 * block + 20, 56), (245, 245, 240))
        for index in range(0, 8, 2):
            self.paint(box(40 + index * block, 515, block, 24), ink)
        return self

    def colour_card(self):
        greys = [(level,) * 3 for level in (243, 200, 160, 122, 85, 52)]
        colours = [*np.random.default_rng(1).integers(40, 220, (18, 3)), *greys]
        self.paint(box(360, 470, 176, 120), (20, 20, 20))
        for index, colour in enumerate(colours):
            left, top = 366 + index % 6 * 28, 476 + index // 6 * 28
            self.pixels[top : top + 24, left : left + 24] = colour
        return self

    def wrinkle(self, depth=0.08):
        folds = cloud(self.rng, (self.pixels.shape[0], self.pixels.shape[1] // 5), 14)
        self.pixels *= 1 + depth * cv2.resize(folds, self.pixels.shape[1::-1], interpolation=cv2.INTER_CUBIC)[..., None]
        return self

    def mottle(self):
        """Real paint is never quite even."""
        inside = sum(self.cover(outline) for outline in self.truth)
        self.pixels *= 1 + (0.04 * cloud(self.rng, self.pixels.shape, 5) * inside)[..., None]
        return self

    def dust(self, grains=120):
        for x, y in self.rng.uniform((0, 0), self.pixels.shape[1::-1], (grains, 2)).astype(int):
            cv2.circle(self.pixels, (x, y), int(self.rng.integers(0, 3)), (200, 195, 180), -1)
        return self

    def photo(self, gain=1.0, falloff=0.0, blur=0.5):
        y, x = np.ogrid[-1 : 1 : self.pixels.shape[0] * 1j, -1 : 1 : self.pixels.shape[1] * 1j]
        light = (1 - falloff * ((x - 0.4) ** 2 + y**2) / 3).astype(np.float32)
        lit = cv2.GaussianBlur(self.pixels, (0, 0), blur) * cv2.merge(
            [light * float(g) for g in np.broadcast_to(gain, 3)]
        )
        return cv2.add(lit, _noise(lit.shape), dtype=cv2.CV_8U)

    def save(self, path, **taking):
        path.parent.mkdir(parents=True, exist_ok=True)
        Image.fromarray(self.photo(**taking)).save(path, quality=92)
        return path


def survey(rgb, **settings):
    return survey_photo(Photo(rgb), Settings(**settings))


def kept(result):
    return [found for found in result.objects if not found.set_aside]


def reasons(result):
    return sorted(found.set_aside for found in result.objects if found.set_aside)


def worst_error(found, truth):
    """The largest mean distance, either way, between a true outline and the nearest found one."""
    assert len(found) == len(truth)

    def distance(a, b):
        return shapely.distance(shapely.points(resample(a, 100)), shapely.LinearRing(b)).mean()

    return max(min(max(distance(f.outline, true), distance(true, f.outline)) for f in found) for true in truth)
