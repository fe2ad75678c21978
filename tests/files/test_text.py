import pytest

from recon.errors import ReconError
from recon.solve.clingo.programs import read_program

TEXT = "% Palù\npoly(0,0,0,0).\n"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_every_way_of_saving_reads_the_same(tmp_path, encoding, newline):
    (tmp_path / "a.lp").write_bytes(TEXT.replace("\n", newline).encode(encoding))
    assert read_program(tmp_path / "a.lp").text == TEXT


def test_what_is_not_text_is_named(tmp_path):
    (tmp_path / "photo.lp").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01")
    for path, cause in [(tmp_path / "photo.lp", "not a text file"), (tmp_path, "folder"), (tmp_path / "no", "Cannot")]:
        with pytest.raises(ReconError, match=cause) as caught:
            read_program(path)
        assert str(path) in caught.value.problem
