import threading

from recon.workbench.job import Job


def test_the_rest_of_the_work_waits_until_the_page_has_shown_the_result(monkeypatch):
    monkeypatch.setattr("recon.workbench.job._SHOWING_SECONDS", 60)
    job, went_on = Job(), threading.Event()
    job.start(lambda _, show: (show({"made": []}), went_on.set()))
    while "result" not in job.poll():
        pass
    assert not went_on.wait(0.1)
    assert job.poll()["result"] == {"made": []}
    assert went_on.wait(30)


def test_the_work_ends_though_the_page_has_been_closed(monkeypatch):
    monkeypatch.setattr("recon.workbench.job._SHOWING_SECONDS", 0.01)
    went_on = threading.Event()
    Job().start(lambda _, show: (show({}), went_on.set()))
    assert went_on.wait(30)
