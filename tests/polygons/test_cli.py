import sys
from xml.etree import ElementTree

import pytest
from PIL import Image

from recon.cli import main
from tests.polygons.oracle import DATA

EXAMPLE = DATA / "example1.lp"


@pytest.fixture
def recon(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["recon", *map(str, arguments)])
        with pytest.raises(SystemExit) as exit:
            main()
        return exit.value.code, *capsys.readouterr()

    return run


def test_solve_prints_facts_however_the_file_is_saved(recon, tmp_path):
    code, out, _ = recon("solve", EXAMPLE)
    assert (code, out.count("poly_out(")) == (0, 16)
    assert "poly_out(2,0,14,8).\n" in out
    for encoding in ("utf-8-sig", "utf-16"):
        (tmp_path / "a.lp").write_text(EXAMPLE.read_text(), encoding, newline="\r\n")
        assert recon("solve", tmp_path / "a.lp")[:2] == (0, out)


@pytest.mark.parametrize(("flags", "count"), [([], 1), (["-n", 2], 2), (["-n", 9], 4), (["-n", 0], 4), (["--all"], 4)])
def test_listing_layouts(recon, flags, count):
    assert recon("solve", DATA / "example1-no-box.lp", *flags)[1].count("% Layout") == count


def test_listing_matches(recon):
    assert recon("solve", EXAMPLE, "--matches")[1].count("good_match(") == 12


def test_drawings_show_every_piece_with_its_name_as_text(recon, tmp_path):
    (tmp_path / "a.lp").write_text((DATA / "example1-no-box.lp").read_text().replace("poly(3,", 'poly("<b>&",'))
    for name in ("a.svg", "a.PNG"):
        assert recon("solve", tmp_path / "a.lp", "--all", "--draw", tmp_path / name)[0] == 0
    svg = ElementTree.parse(tmp_path / "a.svg")
    assert len(svg.findall("{*}polygon")) == 16
    assert [text.text for text in svg.findall("{*}text")].count('"<b>&"') == 4
    with Image.open(tmp_path / "a.PNG") as picture:
        common = {"#{:02x}{:02x}{:02x}".format(*colour) for n, colour in picture.getcolors(1 << 24) if n > 5000}
    assert {polygon.get("fill") for polygon in svg.findall("{*}polygon")} <= common


def test_each_ending_has_its_own_exit_code(recon, tmp_path):
    (tmp_path / "none.lp").write_text(EXAMPLE.read_text().replace("rangeY(0,16)", "rangeY(0,17)"))
    code, out, err = recon("solve", tmp_path / "none.lp")
    assert (code, out) == (3, "")
    assert "does not fill" in err
    (tmp_path / "runaway.lp").write_text("poly(0,0..1000000000,0,0).")
    assert recon("solve", tmp_path / "runaway.lp", "--time-limit", 0.4)[0] == 1
    assert recon("solve", DATA / "square-1000-200.lp", "--time-limit", 0.001)[0] == 4
    assert recon("solve", tmp_path / "absent.lp")[0] == 1
    assert recon("solve", EXAMPLE, "--draw", tmp_path / "a.jpg")[:2] == (1, "")


def test_generate_is_seeded_and_solvable(recon, tmp_path):
    first, again, other = (recon("generate", "--size", 30, "-p", 6, "--seed", seed)[1] for seed in (1, 1, 2))
    assert first == again
    assert first.splitlines()[2:] != other.splitlines()[2:]
    recon("generate", "--size", 30, "-p", 6, "--seed", 1, "-o", tmp_path / "a.lp")
    assert recon("solve", tmp_path / "a.lp")[1].count("poly_out(") == 3 * 14
    assert "room for 0 to 4" in recon("generate", "--size", 3, "-p", 5)[2]
