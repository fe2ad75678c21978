"""The parsers that are our own give a result or a ReconError for anything, and refuse what is too large."""

import json
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recon.actions.assemble.options import AssembleOptions
from recon.actions.decide.table import read_decision_rows
from recon.core.fragment import Fragment, by_sighting
from recon.errors import ReconError
from recon.files import limits
from recon.files.workbooks import write_workbook
from recon.geometry.transforms import apply, rotation, translation
from recon.ingest.colour.names import parse_colour
from recon.polygons.reading import read_instance
from recon.render.layout_file import read_layout
from recon.render.positions import position_cell, read_position
from recon.solve.clingo.programs import parse_program, read_program
from recon.solve.rules.checks import check_rules

MANY = settings(max_examples=300)
SQUARE = np.array([[0.0, 0], [90, 0], [90, 90], [0, 90]])
A, B = (Fragment(name, "t.jpg", SQUARE, (), np.eye(3), None, "") for name in ("t-01", "t-02"))
LAYOUT = json.loads((Path(__file__).parent / "project" / "format-1" / "results" / "layout.json").read_bytes())
LAYOUT["fragments"] = [one | {"outline": one["outline"][:4]} for one in LAYOUT["fragments"]]
LAYOUT["suggestions"] = LAYOUT["suggestions"][:3]
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["a", "id", "format"]), inner),
    max_leaves=6,
)


def soup(*words):
    return st.lists(st.sampled_from(words) | st.text(max_size=2), max_size=25).map("".join)


def mutated(content):
    def change(edits):
        changed = bytearray(content)
        for place, byte in edits:
            changed[place] = byte
        return bytes(changed)

    return st.lists(st.tuples(st.integers(0, len(content) - 1), st.integers(0, 255)), max_size=6).map(change)


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


@MANY
@given(
    soup("decision,a,b\n", "yes", "t-01", ",", ";", '"', "\n", "\r", "\0", "\t", "'="),
    st.sampled_from([None, "utf-16", "cp1253", "idna", "hex"]),
)
def test_tables(scratch, text, encoding):
    (scratch / "a.csv").write_bytes(text.encode())
    with suppress(ReconError):
        assert all(row.a for row in read_decision_rows(scratch / "a.csv", encoding)[0])


@pytest.fixture(scope="module")
def workbook(scratch):
    write_workbook(scratch / "whole.xlsx", {"s": (["decision", "a", "b"], [["yes", "x", "y"]])})
    return (scratch / "whole.xlsx").read_bytes()


@given(st.integers(0, 10_000), st.integers(1, 255))
def test_workbooks(scratch, workbook, place, flip):
    content = bytearray(workbook)
    content[place % len(content)] ^= flip
    (scratch / "a.xlsx").write_bytes(content)
    with suppress(ReconError):
        assert [row.kind for row in read_decision_rows(scratch / "a.xlsx")[0]] == ["accept"]


@MANY
@given(
    soup(
        "poly(0,",
        "joined(",
        '"t-01"',
        '"',
        "1",
        "..",
        "(",
        ")",
        ").",
        ",",
        ";",
        ":-",
        " ",
        "\n",
        "%",
        "%*",
        "*%",
        "-",
        "X",
        "#const n=",
        "é",
    )
)
def test_programs(text):
    with suppress(ReconError):
        program = parse_program(text, Path("a.lp"))
        assert check_rules(program, [A, B])[0].text.count("\n") == text.count("\n")
        if program.plain_facts is not None:
            read_instance(program)


@MANY
@given(st.sampled_from(["format", "unit", "fragments", "suggestions", "drafts", "decisions"]), st.integers(0, 12), JSON)
def test_layouts_and_options(scratch, key, place, value):
    document = json.loads(json.dumps(LAYOUT))
    if key in ("fragments", "suggestions") and place:
        entry = document[key][0]
        entry[sorted(entry)[place % len(entry)]] = value
    else:
        document[key] = value
    (scratch / "layout.json").write_text(json.dumps(document))
    options = {"format": 1, "min_probability": 0.5, "exhaustive": None, "rules": False, "within": None}
    (scratch / "assemble.json").write_text(json.dumps(options | {sorted(options)[place % 5]: value}))
    with suppress(ReconError):
        assert read_layout(scratch / "layout.json").groups is not None
    with suppress(ReconError):
        assert 0 < AssembleOptions.recalled(scratch).min_probability < 1


@MANY
@given(st.floats(0, 7), st.floats(-500, 500), st.data())
def test_positions_and_colours(turn, shift, data):
    transform, known = translation(shift, 40) @ rotation(turn), by_sighting([A, B])
    cell = position_cell(A, B, transform)
    assert np.abs(apply(read_position(cell, A, B, known), SQUARE) - apply(transform, SQUARE)).max() < 0.3
    garbled = data.draw(mutated(cell.encode())).decode(errors="replace")
    with suppress(ReconError):
        assert np.isfinite(read_position(garbled, A, B, known)).all()
    with suppress(ReconError):
        assert len(parse_colour(data.draw(soup("#", "ff", "blue", "0")))) == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("poly(0,0..2000000000,0,0).", "limit of 10,000,000"),
        ("p(X) :- X = 1..2000000.", "limit of 1,000,000"),
        ("#const n=9999. p(1..n,1..n).", "limit of 10,000,000"),
        ("p(" + "f(" * 200_000 + "1" + ")" * 200_001 + ".", "limit of 400 levels"),
        ("p(" + "1+" * 200_000 + "1).", "limit of 400 levels"),
        ("p(" + "-" * 200_000 + "1).", "limit of 400 levels"),
        ("a :- b.\n" * 600_000, "limit of 4 MB"),
        ("%" * (limits.FACTS_BYTES + 1), "limit of 32 MB"),
    ],
    ids=range(8),
)
def test_an_oversized_program_is_refused_with_its_limit(tmp_path, text, message):
    (tmp_path / "a.lp").write_text(text)
    with pytest.raises(ReconError, match=message):
        read_program(tmp_path / "a.lp")


def test_brackets_in_comments_and_strings_are_no_nesting():
    deep = "(" * 1000
    assert parse_program(f'%* {deep} *% a("{deep}") :- b. % {deep}\n', Path("a.lp")).plain_facts is None
