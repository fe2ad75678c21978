"""The `recon` command. Each module parses, calls an action and prints."""

import gc
import io
import logging
import sys
from typing import Annotated

import typer

from recon.cli import simulate
from recon.cli.assemble import assemble
from recon.cli.backup import backup, restore
from recon.cli.correct import app as correct_app
from recon.cli.decide import app as decide_app
from recon.cli.doctor import doctor
from recon.cli.export import export
from recon.cli.find import bench, find
from recon.cli.imports import app as imports_app
from recon.cli.ingest import ingest
from recon.cli.lots import lots
from recon.cli.merge import merge
from recon.cli.path_expansion import PathExpandingGroup
from recon.cli.plaque import about
from recon.cli.plaque import app as plaque_app
from recon.cli.polygons import generate, solve
from recon.cli.review import review
from recon.cli.sheet import sheet
from recon.cli.shortcut import shortcut
from recon.cli.wall import app as wall_app
from recon.errors import ReconError
from recon.files.whole import is_full
from recon.running.installation import lacks_runtime, loading_error, version_line

app = typer.Typer(
    cls=PathExpandingGroup,
    help="Reassemble broken wall paintings from photographs. Start with `recon ingest`, then `recon assemble`.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(version_line())
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


app.command()(ingest)
app.command()(assemble)
app.command()(find)
app.command()(bench)
app.command()(lots)
app.command()(review)
app.command()(shortcut)
app.add_typer(decide_app, name="decide")
app.add_typer(plaque_app, name="plaque")
app.add_typer(wall_app, name="wall")
app.command()(about)
app.command()(export)
app.command()(sheet)
app.add_typer(correct_app, name="correct")
app.add_typer(imports_app, name="imports")
app.command()(backup)
app.command()(restore)
app.command()(merge)
app.command()(doctor)
app.command()(simulate.simulate)
app.command()(simulate.evaluate)
app.command()(solve)
app.command()(generate)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a Windows code page cannot print every file name
    # Looking for cycles among the libraries' many objects slows both importing and leaving.
    gc.set_threshold(10_000)
    logging.getLogger("recon").addHandler(logging.StreamHandler())
    logging.getLogger("recon").setLevel(logging.INFO)
    try:
        app()
    except ReconError as error:
        _fail(error)
    except ImportError as error:
        _fail(loading_error(error))
    except OSError as error:
        if lacks_runtime(error):
            _fail(loading_error(error))
        full = is_full(error)
        remedy = "Free some disk space" if full else "Check that it exists and that no other program has it open"
        cause = f"{error.strerror or error}."
        _fail(ReconError(f"{error.filename}: {cause}" if error.filename else cause, f"{remedy}, then try again."))
    except MemoryError:
        _fail(ReconError("The computer ran out of memory.", "Close other programs, or try again with --jobs 1."))
    finally:
        gc.freeze()


def _fail(error: ReconError) -> None:
    typer.echo(f"Error: {error.problem}\n{error.remedy}", err=True)
    sys.exit(error.exit_code)
