"""Reading the project's copy of an old picture."""

from pathlib import Path

from recon.arrays import Image
from recon.errors import ReconError
from recon.files.whole import is_sound
from recon.project.references import FOLDER


def load_picture(folder: Path, file: str) -> Image:
    from recon.ingest.read.decoding import read_photo

    path = folder / FOLDER / file
    if not is_sound(path) or not path.resolve().is_relative_to(folder.resolve()):
        remedy = "Give it again with `recon assemble --reference`, or run `recon restore` with a backup."
        raise ReconError(f"{path} is missing.", remedy)
    return read_photo(path.read_bytes(), str(path)).rgb
