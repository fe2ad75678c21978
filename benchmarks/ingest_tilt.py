"""The same simulated fragments on marker sheets, straight and tilted: `python -m benchmarks.ingest_tilt`."""

import json
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

from recon.actions.assemble.steps import assemble
from recon.actions.ingest.steps import ingest
from recon.geometry.transforms import apply
from recon.ingest.scale.marker_sheet import PAPERS
from recon.simulate.dataset import Recipe, seam_reach, shatter
from recon.simulate.photo.backdrops import CARDS
from recon.simulate.scoring import evaluate
from recon.simulate.sheet_photo import photograph_on_sheets

RECIPE = Recipe(fragments=30, size=200)


def score(folder: Path, tilt_degrees: float) -> dict[str, float | None]:
    rng = np.random.default_rng(RECIPE.seed)
    shards = shatter(rng, RECIPE, "figured", RECIPE.fragments)
    (folder / "scans").mkdir()
    truth: list[dict] = []
    photos = photograph_on_sheets(rng, shards, PAPERS["a4"], RECIPE.px_per_mm, tilt_degrees, CARDS["green"])
    for number, photo in enumerate(photos):
        Image.fromarray(photo.pixels).save(folder / "scans" / f"{number}.jpg", quality=92)
        for shard, to_photo in photo.placed:
            outline, transform = apply(to_photo, shard.outline), shard.to_wall @ np.linalg.inv(to_photo)
            entry = {"id": str(len(truth)), "source": f"{number}.jpg", "group": 0}
            truth.append(entry | {"outline": outline.tolist(), "transform": transform.tolist()})
    (folder / "truth.json").write_text(json.dumps({"reach": seam_reach(RECIPE.wear), "fragments": truth}))
    ingest([folder / "scans"], folder / "project")
    assemble(folder / "project")
    return evaluate(folder / "project" / "results" / "layout.json", folder / "truth.json")


def main() -> None:
    for tilt in (0, 15):
        with tempfile.TemporaryDirectory() as scratch:
            print(f"tilted by {tilt} degrees: {score(Path(scratch), tilt)}", flush=True)


if __name__ == "__main__":
    main()
