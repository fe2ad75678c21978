import io
import socket
import tempfile
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from recon.actions.reviewing import uploads
from recon.actions.reviewing.uploads import Batch
from recon.project import Project
from recon.render.exports.request import FOR_PUBLICATION, OF_THE_REGISTER, Format
from recon.workbench.guard import LARGEST_BODY
from tests.patience import wait_until
from tests.workbench.conftest import STILL, Client, in_force

FACES, BACKS, BACKUP, PICTURE = (f"{purpose}-{'0' * 12}" for purpose in ("faces", "backs", "backup", "picture"))


def files_in(folder):
    return {path for path in folder.rglob("*") if path.is_file()}


@given(st.text(st.characters() | st.sampled_from("/\\.: "), max_size=300))
@example("../../up")
@example("C:\\Windows\\con")
@example("/etc/nul.x/..")
def test_any_name_is_written_inside_its_batch_and_replaces_nothing(name):
    with tempfile.TemporaryDirectory() as folder:
        batch = Batch(Path(folder), FACES)
        for _ in range(2):
            path = batch.place_for(f"{name}x.JPG", 1)
            assert path.resolve().is_relative_to(batch.folder.resolve()) and not path.exists()
            assert not any(set(part) & set('<>:"|?*\\') for part in path.relative_to(batch.folder).parts)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch()
        assert len(batch.files()) == 2


def test_what_breaks_a_limit_or_a_guard_is_refused_in_words_and_not_written(serve, turned, tmp_path, monkeypatch):
    monkeypatch.setitem(uploads.ALLOWANCES, "faces", replace(uploads.ALLOWANCES["faces"], most_bytes=1_000_000))
    desk = serve(turned)
    before = files_in(tmp_path)
    with Client(desk) as page:
        assert {"faces": 1_000_000}.items() <= {
            one["purpose"]: one["bytes"] for one in page.ask("uploads/limits")
        }.items()
        assert "big.jpg is over the limit of 1 MB" in page.upload(FACES, "big.jpg", bytes(1_000_001)).text
        assert "run.exe is not a photo" in page.upload(FACES, "run.exe", b"x").text
        assert page.upload("../faces", "a.jpg", b"x").status_code == 422
        assert page.upload(FACES, "a.jpg", iter([b"of no stated length"])).status_code == 413
    with Client(desk, Origin="http://example.test") as stranger:
        assert stranger.upload(FACES, "a.jpg", b"x").status_code == 403
    assert files_in(tmp_path) == before


def test_an_upload_is_streamed_to_the_disk_and_one_that_breaks_off_leaves_nothing(serve, turned):
    port, sent = serve(turned).access.port, 3 << 20
    with socket.create_connection(("127.0.0.1", port)) as connection:
        head = f"POST /api/uploads/file?batch={FACES}&name=a.jpg HTTP/1.1\r\nHost: 127.0.0.1:{port}\r\n"
        head += f"Origin: http://127.0.0.1:{port}\r\nContent-Length: {2 * LARGEST_BODY}\r\n\r\n"
        connection.sendall(head.encode() + bytes(sent))
        wait_until(lambda: sum(path.stat().st_size for path in files_in(turned / "uploads")) > sent / 2)
    wait_until(lambda: not files_in(turned / "uploads"))


def test_a_folder_of_photos_is_added_and_what_is_known_or_unreadable_is_named(serve, turned, trays):
    with Client(serve(turned), "Ada") as page:
        page.upload(FACES, "crate 7/other.jpg", (trays / "more" / "other.jpg").read_bytes())
        page.upload(FACES, "copy.jpg", (trays / "scans" / "faces.jpg").read_bytes())
        page.upload(FACES, "broken.jpg", b"no picture")
        (waiting,) = page.ask("overview")["notices"]  # as if the tab had been closed here
        assert [button["action"] for button in waiting["buttons"]] == ["add upload", "discard upload"]
        outcome = page.work("photos", batch=FACES)
        assert page.ask("overview")["notices"] == []
    assert (outcome["text"], outcome["view"]) == ("Found 3 fragments in 1 photo", "photos/other")
    told = [notice["text"] for notice in outcome["notices"]]
    assert "broken.jpg" in told[0] and told[1] == "The project already has copy.jpg."
    assert {one.folder for one in Project.open(turned).fragments()} == {"scans", "crate 7"}
    assert not (turned / "uploads").exists()


def test_backs_are_named_when_they_are_added_or_afterwards(serve, turned, trays):
    def counts():
        (photo,) = (one for one in Project.open(turned).photos() if one.key == "other")
        return len(Project.open(turned).fragments()), photo.settings.backs

    with Client(serve(turned), "Ada") as page:
        page.upload(BACKS, "other.jpg", (trays / "more" / "other.jpg").read_bytes())
        page.work("photos", batch=BACKS)
        assert counts() == (2, True)
        notices = page.ask("overview")["notices"]
        assert any(one["buttons"][0]["asks_for"] == "FACE" for one in notices), notices
        page.work("backs", key="other", backs=False)
        assert counts() == (5, False)
        page.undo()
        assert counts() == (2, True)


def test_an_old_picture_is_added_to_the_last_options(serve, pictured, find):
    with Client(serve(pictured), "Ada") as page:
        (known,) = page.ask("options")["pictures"]
        page.work("assemble", options=page.ask("options")["options"] | {"pictures": []})
        assert page.ask("wall/list") == []
        page.upload(PICTURE, "1931.jpg", (find / "reference.jpg").read_bytes())
        assert "on the old picture" in page.work("picture", batch=PICTURE)["text"]
        assert [(wall["file"], wall["name"]) for wall in page.ask("wall/list")] == [(known["file"], "1931.jpg")]


def test_a_backup_from_the_page_restores_with_its_history_and_table(serve, turned, tmp_path):
    with Client(serve(turned), "Ada") as page:
        version = page.ask("fragments")["version"]
        page.tell("decisions", kind="exclude", poses=[["faces-01", STILL]], version=version)
        page.tell("table/move", poses=[["faces-02", [0, 1, 900, 50]]], beside=None, seen=0, version=version)
        (file,) = page.work("backup", with_photos=True)["files"]
        backup = page.get("/api/file", params={"path": file["path"]}).content

    place = {"parent": str(tmp_path), "batch": BACKUP}
    with Client(serve(), "Ada") as page:
        for content, state in ((b"no zip", "failed"), (backup, "done")):
            assert not (tmp_path / "again").exists()
            page.post("/api/start/backup", params=place | {"folder": "again", "name": "b.zip"}, content=content)
            assert page.ended(page.tell("start/restore", **place, name="again"))["state"] == state
        assert page.ask("table")["pieces"][-1][:2] == ["faces-02", pytest.approx([0, 1, 900, 50])]
        assert page.undo()["text"] == "Undone: faces-02 is moved on the table"
        assert [one["name"] for one in page.ask("start")["recent"]] == ["again", "turned"]
    assert [one.kind for one in in_force(tmp_path / "again")] == ["exclude"]


def test_every_format_is_exported_and_can_be_saved(serve, project):
    plain = {"groups": [], "mirror": False, "paper": None, "semicolons": False, "labels": None, "one_file": False}
    script = (Path(uploads.__file__).parents[2] / "workbench/static/views/results.js").read_text(encoding="utf-8")
    publishing = (Path(uploads.__file__).parents[2] / "workbench/static/views/study/publish.js").read_text("utf-8")
    assert all(f'"{kind}"' in publishing for kind in FOR_PUBLICATION)
    with Client(serve(project), "Ada") as page:
        for kind in (kind for kind in Format if kind not in (*OF_THE_REGISTER, *FOR_PUBLICATION)):
            assert f'["{kind}", ' in script
            for file in page.work("export", **plain, format=kind)["files"]:
                assert (
                    page.get("/api/file", params={"path": file["path"]}).content
                    == (project / file["path"]).read_bytes()
                )
        job = page.ended(page.tell("work/export", **plain, format="csv"))
        with zipfile.ZipFile(io.BytesIO(page.get("/api/files", params={"job": job["number"]}).content)) as archive:
            assert archive.read("groups.csv") == (project / "exports" / "groups.csv").read_bytes()
        assert page.get("/api/sheet?paper=a3&colour=black").content.startswith(b"%PDF")
