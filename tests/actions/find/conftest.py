import numpy as np
import pytest
from typer.testing import CliRunner

import recon
from recon.cli import app
from recon.geometry.polylines import resample
from recon.geometry.transforms import apply
from recon.project import Project
from tests.workbench.conftest import assembled, find, ingested, loose, project  # noqa: F401


class Wall:
    """The small wall as it truly lies, which its sure layout shows."""

    def __init__(self, folder):
        self.layout = recon.load_layout(folder)
        self.fragments = {one.id: one for one in Project.open(folder).fragments()}
        self.joins = sorted(self.layout.joins, key=lambda join: -join.seam_length)

    def placed(self, name, points):
        return apply(self.layout.placements[name].transform, points)

    def error(self, found):
        """In millimetres."""
        outline = self.fragments[found.b].outline
        return abs(self.placed(found.a, apply(found.transform, outline)) - self.placed(found.b, outline)).max()

    def taps(self, join, share=0.5):
        """A point on each rim, this far along their seam."""
        own, other = (resample(self.fragments[name].outline, 300) for name in (join.a, join.b))
        apart = np.linalg.norm(self.placed(join.a, own)[:, None] - self.placed(join.b, other), axis=2)
        along = np.roll(np.arange(300), -apart.min(axis=1).argmax())
        seam = along[apart.min(axis=1)[along] < 1]
        spot = seam[int(share * len(seam))]
        return [tuple(own[spot]), tuple(other[apart[spot].argmin()])]


@pytest.fixture(scope="session")
def wall(assembled):  # noqa: F811
    return Wall(assembled)


def run(folder, *words):
    done = CliRunner().invoke(app, [*map(str, words), "--project", str(folder)], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done
