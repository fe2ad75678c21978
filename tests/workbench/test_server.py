import http.client
import sys

import httpx
import pytest

from recon.errors import ReconError
from recon.project import Project
from recon.project.decisions import DecisionStore
from recon.workbench import serving
from tests.workbench.conftest import STILL, Client


def exclusion(page):
    material = page.get("/api/fragments").json()
    return {"kind": "exclude", "poses": [[material["fragments"][0]["id"], STILL]], "version": material["version"]}


def test_only_its_own_page_is_answered(serve, ingested):
    desk = serve(ingested)
    port = desk.access.port
    with Client(desk) as page:
        decision = exclusion(page)
        for forged in (
            {"Host": f"example.test:{port}", "Origin": f"http://example.test:{port}"},
            {"Host": f"127.0.0.1.example.test:{port}"},
            {"Host": "127.0.0.1:1", "Origin": "http://127.0.0.1:1"},
            {"Origin": "http://example.test"},
            {"Origin": "http://127.0.0.1:1"},
            {"Origin": "null"},
            {"Sec-Fetch-Site": "cross-site"},
        ):
            assert page.get("/api/state", headers=forged).status_code == 403, forged
            assert page.post("/api/decisions", json=decision, headers=forged).status_code == 403, forged
        assert httpx.post(page.base_url.join("/api/decisions"), json=decision, trust_env=False).status_code == 403
        assert DecisionStore(ingested).all() == []
        assert page.post("/api/decisions", json=decision).status_code == 200
        assert "default-src 'self'" in page.get("/").headers["content-security-policy"]


def test_with_a_token_nothing_is_served_without_it(serve, ingested):
    desk = serve(ingested, token="sesame")
    port = desk.access.port
    with Client(desk) as page:
        for path in ("/", "/static/main.js", "/api/state", "/?token=", "/?token=s%C3%A9same"):
            assert page.get(path).status_code == 401, path
        assert page.get("/?token=sesame").headers["location"] == "/"
        for host, status in (("192.0.2.7", 200), ("example.test", 403)):
            headers = {"Host": f"{host}:{port}", "Origin": f"http://{host}:{port}", "Cookie": f"recon-{port}=sesame"}
            assert page.get("/api/state", headers=headers).status_code == status
        assert page.get("/api/state").status_code == 200


def test_nothing_outside_the_project_is_served(serve, ingested, tmp_path):
    (tmp_path / "private.txt").write_text("private")
    desk = serve(ingested)
    for path in (
        "/static/../app.py",
        "/static/..%2fapp.py",
        "/static/..%5capp.py",
        "/api/photo?key=../../private.txt",
        "/api/picture?size=64&id=../../private.txt",
        "/project.sqlite",
        "/api/file?path=project.sqlite",
        "/api/file?path=exports/../../private.txt",
        f"{desk.access.report_path}../project.sqlite",
        "/report/guessed/report.html",
    ):
        connection = http.client.HTTPConnection("127.0.0.1", desk.access.port)  # sends the path as it is written
        connection.request("GET", path)
        assert connection.getresponse().status == 404, path
        connection.close()
    if sys.platform != "win32":
        (ingested / "results").mkdir(exist_ok=True)
        (ingested / "results" / "instance.lp").symlink_to(tmp_path / "private.txt")
        with Client(desk) as page:
            assert "not in the project" in page.get("/api/facts").text
            assert page.get(f"{desk.access.report_path}instance.lp").status_code == 404


def test_bad_requests_are_refused_in_words_and_store_nothing(serve, ingested):
    with Client(serve(ingested)) as page:
        good = exclusion(page)
        for change, words in (
            ({"version": "old"}, "Reload"),
            ({"poses": [["nobody", STILL]]}, "Reload"),
            ({"poses": []}, "malformed"),
            ({"kind": "delete"}, "malformed"),
            ({"kind": "accept"}, "cannot join itself"),
            ({"kind": "lock"}, "alone"),
            ({"kind": "edge", "side": 99}, "no side"),
        ):
            response = page.post("/api/decisions", json=good | change)
            assert response.is_client_error and words in response.text, change
        crossing = page.post("/api/instance", json={"rings": [[[0, 0], [4, 4], [4, 0], [0, 5]]]})
        assert "piece 0" in crossing.text
        for action in ("split", "redraw"):
            assert page.post("/api/corrections", json={"action": action, "id": good["poses"][0][0]}).status_code == 409
    assert DecisionStore(ingested).all() == []


def test_decisions_are_saved_while_another_command_holds_the_project(serve, ingested):
    with Client(serve(ingested)) as page, Project.open(ingested).locked():
        assert page.post("/api/decisions", json=exclusion(page)).json()["number"] == 1


def test_a_port_in_use_is_explained():
    with serving.listen(0, lan=False) as taken:
        assert taken.getsockname()[0] == "127.0.0.1"
        with pytest.raises(ReconError, match="leave out --port"):
            serving.listen(taken.getsockname()[1], lan=False)


def test_only_this_computer_may_look_at_its_folders(serve, project, tmp_path):
    desk = serve(project, token="sesame")
    elsewhere = {"Host": f"192.0.2.7:{desk.access.port}", "Origin": f"http://192.0.2.7:{desk.access.port}"}
    for token, headers, status in (
        ("sesame", {}, 403),
        (desk.access.owner_token, elsewhere, 403),
        (desk.access.owner_token, {}, 200),
    ):
        with Client(desk, "Ben", Cookie=f"{desk.access.cookie}={token}", **headers) as page:
            for route in ("start", f"start/folders?path={tmp_path}", "phone/addresses"):
                assert page.get(f"/api/{route}").status_code == status, route
            assert (page.ask("results")["folder"] is None) == (status == 403)
            if status == 403:
                body = {"path": str(tmp_path), "parent": str(tmp_path), "name": "x", "batch": "backup-" + "0" * 12}
                for route in ("open", "new", "sample", "restore", "backup", "quit"):
                    assert page.post(f"/api/start/{route}", json=body).status_code == 403, route
                options = page.ask("options")["options"] | {"scheduler": "tcp://127.0.0.1:1"}
                assert page.post("/api/work/assemble", json={"options": options}).status_code == 403
    assert not (tmp_path / "x").exists() and not desk.jobs.all


def test_the_report_is_shown_as_if_from_another_site(serve, project):
    with Client(serve(project)) as page:
        report = page.get(page.ask("results")["report"], headers={"Sec-Fetch-Site": "cross-site"})
    assert report.content == (project / "results" / "report.html").read_bytes()
    policy = report.headers["content-security-policy"]
    assert policy.startswith("sandbox") and "allow-same-origin" not in policy
