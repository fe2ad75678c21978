"""`recon sheet`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from recon.errors import ReconError


def sheet(
    out: Annotated[Path, typer.Argument(help="The PDF to write.")] = Path("marker-sheet.pdf"),
    paper: Annotated[Literal["a4", "a3", "letter"], typer.Option(case_sensitive=False, help="The paper size.")] = "a4",
    colour: Annotated[
        str, typer.Option(help='The colour of the area for fragments: a name or "#rrggbb".')
    ] = "steelblue",
) -> None:
    """Make a sheet to photograph fragments on. Its markers give the scale and remove perspective."""
    from recon.files.output import write_output
    from recon.ingest.colour.names import parse_colour
    from recon.ingest.scale.marker_sheet import PAPERS
    from recon.ingest.scale.sheet_pdf import sheet_pdf

    if out.suffix.lower() != ".pdf":
        raise ReconError(f"{out} is not the name of a PDF.", "Give a name that ends in .pdf.")
    write_output(out, sheet_pdf(PAPERS[paper], parse_colour(colour)))
    typer.echo(f"Wrote {out}. Print it at actual size, and check that its line measures 100 mm.")
    typer.echo("Lay the fragments inside the frame, keep the markers in view, then run: recon ingest")
