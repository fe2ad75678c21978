import io
import os
import signal
import subprocess
import sys

import cv2
import numpy as np
import pypdf
import pytest
from playwright.sync_api import expect

from recon.project import Project
from recon.workbench import serving
from tests.patience import PATIENCE_SECONDS
from tests.workbench.browser.visitor import PHONE
from tests.workbench.conftest import Client, busy, in_force, joined_pairs


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")
def test_from_an_empty_folder_to_a_printed_template(open_page, find, tmp_path):
    folder = tmp_path / "empty"
    folder.mkdir()
    command = [sys.executable, "-m", "recon", "review", "--port", "0", "--no-browser"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        command, cwd=folder, env=os.environ | {"HOME": str(tmp_path), "XDG_DATA_HOME": str(tmp_path)}, **pipes
    ) as process:
        try:
            template = do_the_job(open_page(process.stdout.readline().split()[-1]), find, folder / "Villa")
            process.send_signal(signal.SIGINT)
            output, errors = process.communicate(timeout=PATIENCE_SECONDS)
        finally:
            process.kill()
    assert process.returncode == 0 and "Stopped" in output and "Traceback" not in errors
    assert '"x"03' in "".join(page.extract_text() for page in template.pages)
    assert [one.px_per_mm for one in Project.open(folder / "Villa").fragments()] == pytest.approx([5] * 8, rel=0.01)
    assert [one.kind for one in in_force(folder / "Villa")] == ["maybe"]


def is_report_picture(request):
    return "/report/" in request.url and ".jpg" in request.url and request.response().ok


def do_the_job(ada, find, project):
    page, guide = ada.page, ada.page.locator(".guide")
    page.get_by_label("Its name").fill("Villa")
    ada.press("Start the project")
    expect(guide).to_contain_text("Next: Add photos")
    ada.drop(find / "scans")
    ada.told("Found 8 fragments in 1 photo")

    guide.get_by_role("link", name="Set the scale").click()
    page.get_by_label("Length of one block").fill("10")
    ada.press("Save the scale")
    ada.told("is set")

    ada.open("Fragments", "Import a table")
    page.get_by_label("Choose a table").set_input_files(find / "inventory.csv")
    expect(page.get_by_role("table")).to_contain_text('<b>"x"03')
    assert not any(one.inventory for one in Project.open(project).fragments())
    ada.press("Import")
    ada.told("Imported inventory.csv: 16 changes")
    expect(page.locator(".tile strong").first).to_have_text('<b>"x"02')

    assert ada.assemble() == f"{len(joined_pairs(project))} joins made"
    guide.get_by_role("link", name="Go to the questions").click()
    ada.answer("m", "may join")
    guide.get_by_role("link", name="Go to the results").click()
    with page.expect_popup() as report, page.context.expect_event("requestfinished", is_report_picture):
        page.get_by_role("link", name="Open the report").click()
    report.value.fill("#search", "=1+1")
    expect(report.value.locator("#found")).to_contain_text("=1+1")
    ada.press("Make the template")
    link = page.locator(".made").get_by_role("link", name="to print")
    response = page.request.get(link.evaluate("(link) => link.href"))
    assert response.headers["content-disposition"].startswith("inline")
    return pypdf.PdfReader(io.BytesIO(response.body()))


def test_a_phone_comes_in_by_the_code_and_sees_the_outlines_of_its_photo(
    serve, visit, open_page, turned, trays, monkeypatch
):
    monkeypatch.setattr(serving, "network_names", lambda: ["localhost"])  # so that the test stays on loopback
    ada = visit(serve(turned, token="sesame"), "phone")
    code = ada.page.request.get(ada.page.locator("img.code").evaluate("(image) => image.src")).body()
    address = cv2.QRCodeDetector().detectAndDecode(cv2.imdecode(np.frombuffer(code, np.uint8), cv2.IMREAD_GRAYSCALE))[0]
    assert address == f"http://localhost:{ada.desk.access.port}/?token=sesame#camera"
    with Client(ada.desk) as stranger:
        assert stranger.upload("faces-" + "0" * 12, "a.jpg", b"x").status_code == 401
    ada.open("All photos")

    phone = open_page(address, PHONE)
    phone.page.get_by_label("Name of the next tray").fill("Tray 9")
    camera = phone.page.locator("input[capture=environment]")
    camera.set_input_files(
        {"name": "image.jpg", "mimeType": "image/jpeg", "buffer": (trays / "more/other.jpg").read_bytes()}
    )
    expect(phone.page.locator(".taken")).to_contain_text("3 fragments in Tray 9.jpg")
    expect(phone.page.locator(".taken polygon")).to_have_count(3)
    expect(ada.page.locator(".tile").first).to_contain_text("Tray 9.jpg")
    phone.page.goto(address.replace("?token=sesame#camera", "#start"))
    expect(phone.page.locator("main")).to_contain_text("opened on the computer that recon runs on")


def test_long_work_shows_its_stage_is_queued_outlives_the_tab_and_can_be_stopped(visit, project):
    ada = visit(project, "results")
    with busy(ada.desk):
        expect(ada.page.locator(".guide")).to_contain_text("Long work: counting sherds (1 of 4)")
        ada.press("Make a backup")
        expect(ada.page.locator(".guide")).to_contain_text("1 waiting")
        again = visit(ada.desk, "results", beside=ada)
        ada.page.close()
        again.press("Stop")
        again.told("The backup is made")
    with again.page.expect_download() as download:
        again.page.locator(".made").get_by_role("link").click()
    assert download.value.path().read_bytes() == next((project / "backups").glob("*.zip")).read_bytes()
