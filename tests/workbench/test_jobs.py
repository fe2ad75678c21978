import logging

from recon.actions.assemble.options import AssembleOptions, Within
from recon.errors import ReconError
from recon.workbench.jobs import Jobs
from recon.workbench.messages.work import Outcome
from tests.patience import PATIENCE_SECONDS
from tests.workbench.conftest import Client, busy, joined_pairs, largest


def test_jobs_run_in_turn_and_a_failure_holds_up_no_other():
    jobs, order = Jobs(), []

    def work(job):
        order.append(job.title)
        if job.title == "bad":
            raise ReconError("It is broken.", "Mend it.")
        return Outcome(text=job.title)

    submitted = [jobs.submit("test", title, "Ada", work) for title in ("first", "bad", "last")]
    assert submitted[-1].ended.wait(PATIENCE_SECONDS)
    assert order == ["first", "bad", "last"]
    assert [job.state for job in submitted] == ["done", "failed", "done"]


def test_a_job_passes_on_what_the_command_line_would_print(caplog):
    caplog.set_level(logging.INFO, "recon")
    job = Jobs().do_at_once("test", "Work", "Ada", lambda _: logging.getLogger("recon").info("Compiling."))
    assert job.remark == "Compiling."


def test_work_is_queued_behind_a_running_job_and_either_can_be_stopped(serve, project):
    desk, name = serve(project), largest(project).id
    with Client(desk, "Ada") as page, busy(desk) as running:
        dropping = page.tell("work/outline", action="drop", id=name)
        numbering = page.tell("work/number", id=name, number="P 9", seen=largest(project).inventory)
        again = [page.tell("work/assemble", options=None)["number"] for _ in range(2)]
        shown = [(job["state"], job["stage"], job["done"], job["total"]) for job in page.pulse()["jobs"]]
        assert shown == [("running", "Counting sherds", 1, 4), *[("waiting", "", 0, 0)] * 3] and len(set(again)) == 1
        for number in (dropping["number"], again[0], running.number):
            page.tell("job/stop", number=number)
        assert page.ended(numbering)["state"] == "done"
        assert [job["state"] for job in page.pulse()["jobs"]] == ["stopped", "stopped", "done", "stopped"]
    assert (largest(project).id, largest(project).inventory) == (name, "P 9")


def test_assembling_that_is_stopped_leaves_a_project_that_assembles(serve, ingested, monkeypatch):
    desk = serve(ingested)
    with Client(desk, "Ada") as page:
        with busy(desk):
            stopped = desk.jobs.numbered(page.tell("work/assemble", options=None)["number"])
            report = stopped.progress

            def stop_while_matching(step, done, total):
                if step.startswith("Matching"):
                    desk.jobs.stop(stopped.number)
                report(step, done, total)

            monkeypatch.setattr(stopped, "progress", stop_while_matching)
        assert stopped.ended.wait(PATIENCE_SECONDS) and stopped.state == "stopped"
        assert not page.ask("overview")["assembled"]
        assert page.work("assemble", options=None)["text"] == f"{len(joined_pairs(ingested))} joins made"


def test_every_option_of_the_command_reaches_the_solver(serve, project, monkeypatch):
    given, rules = [], "rules-" + "0" * 12

    def assemble(folder, options, progress):
        given.append((options, options.rules.read_text()))
        raise ReconError("Enough.", "")

    monkeypatch.setattr("recon.actions.assemble.steps.assemble", assemble)
    chosen = {"min_probability": 0.9, "time_limit": 60, "exhaustive": False, "fresh": True, "jobs": 1}
    chosen |= {"scheduler": "unused", "ticks": True, "within": "context", "complete": True}
    with Client(serve(project), "Ada") as page:
        assert page.upload(rules, "mine.lp", b"% none").is_success
        page.ended(page.tell("work/assemble", options=page.ask("options")["options"] | chosen | {"new_rules": rules}))
    ((options, text),) = given
    assert options == AssembleOptions(**chosen | {"within": Within.context}, rules=options.rules) and text == "% none"
    assert {*chosen, "rules", "references"} == vars(options).keys()


def test_a_damaged_layout_is_assembled_again_from_the_page(serve, project):
    (project / "results" / "layout.json").write_text("{")
    with Client(serve(project), "Ada") as page:
        assert not page.ask("overview")["assembled"]
        assert page.work("assemble", options=None)["text"] == f"{len(joined_pairs(project))} joins made"
