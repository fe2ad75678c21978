"""What distance, slant and light cost, on one simulated wall of 15 mm plaster: `python -m benchmarks.photographing`."""

import tempfile
from dataclasses import replace
from pathlib import Path

from recon.actions.assemble.steps import assemble
from recon.actions.ingest.steps import ingest
from recon.ingest.viewpoint import TOO_CLOSE, TOO_STEEP
from recon.project import Project
from recon.simulate.dataset import Recipe, write_set
from recon.simulate.scoring import evaluate
from recon.simulate.trays import Setup

WALL = Recipe(fragments=36, seed=22, styles=("figured", "ornamented"), missing=0.1)
USUAL = Setup(thickness=15, distance=800)
SETUPS = {
    **{f"from {distance / 10:.0f} cm": replace(USUAL, distance=distance) for distance in (800, 500, 300)},
    **{f"tilted by {tilt} degrees": replace(USUAL, tilt=tilt) for tilt in (10, 25)},
    "hard light with glare": replace(USUAL, light="hard", glare=True),
    "white card in hard light": replace(USUAL, backdrop="white", light="hard"),
    "half of them touching": replace(USUAL, touching=0.5),
}


def describe(folder: Path, setup: Setup) -> str:
    count = write_set(folder / "set", replace(WALL, setup=setup))
    ingest([folder / "set" / "scans"], folder / "project")
    assemble(folder / "project")
    figures = evaluate(folder / "project" / "results" / "layout.json", folder / "set" / "truth.json")
    said = {warning for photo in Project.open(folder / "project").photos() for warning in photo.warnings}
    warned = [name for name, warning in (("too close", TOO_CLOSE), ("too steep", TOO_STEEP)) if warning in said]
    shown = ", ".join(f"{name} {figures[name]}" for name in ("spurious", "outline_px", "precision", "recall"))
    return f"{figures['found']} of {count} found, {shown}; warnings: {', '.join(warned) or 'none'}"


def main() -> None:
    for name, setup in SETUPS.items():
        with tempfile.TemporaryDirectory() as scratch:
            print(f"{name}: {describe(Path(scratch), setup)}", flush=True)


if __name__ == "__main__":
    main()
