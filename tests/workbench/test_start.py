import pytest

from recon.project import Project
from tests.workbench.conftest import Client, busy


def test_a_new_project_never_takes_a_folder_that_holds_anything(serve, turned, tmp_path):
    (tmp_path / "scans").mkdir()
    (tmp_path / "scans" / "tray.jpg").touch()
    with Client(serve()) as page:
        assert page.pulse()["project"] is None and page.get("/api/fragments").status_code == 409
        for name, words in (("turned", "already holds"), ("scans", "not empty"), ("../up", "name"), (" ", "name")):
            assert words in page.post("/api/start/new", json={"parent": str(tmp_path), "name": name}).text
        inside = page.ask("start/folders", path=tmp_path / "not there")["inside"]
        assert [(one["name"], one["is_project"]) for one in inside] == [("scans", False), ("turned", True)]
        start = page.ask("start")
        page.tell("start/new", parent=start["parent"], name=start["name"])
        assert page.pulse()["project"]["name"] == "new" and Project.open(tmp_path / "new").fragments() == []
        assert page.ask("table")["pieces"] == [] and page.ask("state")["questions"] == []


def test_a_page_of_another_project_changes_nothing_and_work_is_not_cut_off(serve, turned, project):
    desk = serve(turned)
    with Client(desk) as page:
        shown = {"X-Recon-Project": page.pulse()["project"]["id"]}
        with busy(desk) as job:
            assert "still under way" in page.post("/api/start/open", json={"path": str(project)}).text
        job.ended.wait()
        page.tell("start/open", path=str(project))
        assert page.pulse()["jobs"] == []
        assert "Reload" in page.post("/api/table/tidy", json={}, headers=shown).text


def test_the_sample_is_added_and_then_assembled(serve, tmp_path):
    desk = serve()
    with Client(desk) as page, pytest.MonkeyPatch.context() as patch:
        patch.setattr(desk.jobs, "_work", lambda: None)  # tests/cli runs the sample itself
        page.tell("start/sample", path=str(tmp_path))
        assert page.pulse()["project"]["name"] == "recon-sample"
        adding, assembling = desk.jobs.all
        adding.run()
        assert adding.outcome.text == "Found 20 fragments in 2 photos" and assembling.kind == "assemble"
        assert page.ask("fragments")["unit"] == "mm"
