"""A command starts at once only if it leaves the large libraries alone, so that is what these tests look at."""

import json
import subprocess
import sys

import recon

FOR_PICTURES = {"cv2", "imagecodecs", "tifffile", "skimage", "reportlab", "ezdxf", "fontTools", "jinja2"}
FOR_SOLVING = {"numba", "scipy", "clingo"}
FOR_OTHER_WORK = {"faiss", "scipy.optimize", "fastapi", "uvicorn", "distributed"}
LARGE = FOR_PICTURES | FOR_SOLVING | FOR_OTHER_WORK

_RUN_IN_TURN = """
import json, sys
from typer.testing import CliRunner
from recon.cli import app
for words in json.loads(sys.argv[1]):
    result = CliRunner().invoke(app, words, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    print(json.dumps(sorted(sys.modules)))
"""


def loaded_by(project, *commands):
    """For each command, the large libraries that a fresh process holds once it has run that one too."""
    lines = [[*map(str, words), "--project", str(project)] for words in commands]
    said = subprocess.check_output([sys.executable, "-c", _RUN_IN_TURN, json.dumps(lines)], text=True)
    return [LARGE.intersection(json.loads(line)) for line in said.splitlines()]


def test_commands_that_only_read_or_record_load_no_large_library(assembled, tmp_path):
    join = recon.load_layout(assembled).joins[0]
    (tmp_path / "register.csv").write_text(f"id,inventory,context\n{join.a},P 1,US 104\n", encoding="utf-8")
    commands = [
        *(["export", "--format", kind] for kind in ("csv", "xlsx", "register", "quantities")),
        ["plaque", "list"],
        ["plaque", "history"],
        ["about", "--title", "Room 4"],
        ["decide", "reject", join.a, join.b],
        ["decide", "list"],
        ["decide", "undo"],
        ["correct", "inventory", tmp_path / "register.csv"],
        ["imports", "list"],
        ["backup"],
    ]
    assert loaded_by(assembled, *commands) == [set()] * len(commands)


def test_the_solver_is_loaded_to_check_an_accepted_join_and_not_again_for_what_cannot_contradict_it(assembled):
    first, *others = recon.load_layout(assembled).joins
    far = next(one for one in others if not {one.a, one.b} & {first.a, first.b})
    checking, finding = loaded_by(assembled, ["decide", "accept", first.a, first.b], ["find", first.a, "--json"])
    assert checking >= FOR_SOLVING and finding <= FOR_SOLVING | {"cv2"}
    *unrelated, related = loaded_by(
        assembled, ["decide", "list"], ["decide", "reject", far.a, far.b], ["decide", "exclude", first.a]
    )
    assert unrelated == [set(), set()] and related >= FOR_SOLVING
