import pytest

from recon.actions.decide.ledger import Ledger
from recon.project import Project
from recon.project.history import History, Step
from tests.workbench.conftest import STILL, Client, in_force


def exclude(page, name):
    return page.tell("decisions", kind="exclude", poses=[[name, STILL]], version=page.ask("fragments")["version"])


def next_undo(page):
    step = page.pulse()["project"]["undo"]
    return step and (step["text"], step["is_anothers"])


def test_each_person_undoes_their_own_step_and_a_newcomer_is_told_whose_it_is(serve, turned):
    desk = serve(turned)
    with Client(desk, "Ada") as ada, Client(desk, "Ben") as ben:
        exclude(ada, "faces-01")
        assert next_undo(ben) == ("faces-01 is excluded", True)
        exclude(ben, "faces-02")
        assert (next_undo(ada), next_undo(ben)) == (("faces-01 is excluded", False), ("faces-02 is excluded", False))
        shown = ada.pulse()["project"]["undo"]["number"]
        ada.undo()
        assert "already been undone" in ada.post("/api/history/undo", json={"number": shown}).text
    assert [(one.author, one.ids) for one in in_force(turned)] == [("Ben", ["faces-02"])]


def test_a_step_that_a_command_has_undone_is_passed_by(serve, turned):
    with Client(serve(turned), "Ada") as page:
        exclude(page, "faces-01")
        exclude(page, "faces-02")
        Ledger.open(turned).undo()
        assert next_undo(page) == ("faces-01 is excluded", False)


def test_every_kind_of_step_is_undone_in_order_after_a_restart(serve, turned):
    def state():
        material, table = page.ask("fragments"), page.ask("table")
        fragments = [(one["id"], one["inventory"], one["digest"], one["sightings"]) for one in material["fragments"]]
        lying = sorted((name, [round(part, 3) + 0 for part in pose]) for name, pose, _ in table["pieces"])
        return fragments, material["photos"], lying, [(one.kind, one.note) for one in in_force(turned)]

    def table(batch="table-" + "0" * 12):
        page.upload(batch, "register.csv", b"fragment,inventory\nfaces-02,P 2\n")
        page.work("import", batch=batch, kind="inventory", encoding=None, erase=True)

    def move():
        poses, version = [["faces-02", [0, 1, 9, 900]]], page.ask("fragments")["version"]
        page.tell("table/move", poses=poses, beside=None, seen=9, version=version)

    steps = (
        lambda: page.work("scale-by-points", keys=["faces"], ends=[[0, 0], [300, 400]], length_mm=100),
        lambda: page.work("number", id="faces-01", number="P 1", seen=""),
        table,
        lambda: page.work("statement", kind="use", ids=["backs-01"]),
        lambda: page.work("unsay", numbers=[one["number"] for one in page.ask("identity")["statements"]]),
        move,
        lambda: page.tell("table/tidy"),
        lambda: exclude(page, "faces-02"),
        lambda: page.tell("note", number=1, note="modern", seen=""),
        lambda: page.tell("undo", number=1),
        lambda: page.work("outline", action="drop", id="faces-01"),
    )
    with Client(serve(turned), "Ada") as page:
        states = [state()]
        for step in steps:
            step()
            states.append(state())
            assert states[-1] != states[-2]
    assert [one.px_per_mm for one in Project.open(turned).fragments()] == [pytest.approx(5)]
    with Client(serve(turned), "Ada") as page:
        for before in reversed(states[:-1]):
            page.undo()
            assert state() == before
        assert next_undo(page) is None


def test_a_note_or_a_number_that_was_changed_meanwhile_is_not_replaced_unseen(serve, turned):
    desk = serve(turned)
    with Client(desk, "Ada") as ada, Client(desk, "Ben") as ben:
        exclude(ada, "faces-01")
        ada.tell("note", number=1, note="modern", seen="")
        assert "modern" in ben.post("/api/note", json={"number": 1, "note": "old", "seen": ""}).json()["text"]
        ada.work("number", id="faces-01", number="P 1", seen="")
        assert "P 1" in ben.ended(ben.tell("work/number", id="faces-01", number="P 7", seen=""))["problem"]["text"]
    assert (in_force(turned)[0].note, Project.open(turned).fragments()[0].inventory) == ("modern", "P 1")


def test_an_answer_is_saved_though_other_fragments_have_changed_meanwhile(serve, turned):
    with Client(serve(turned), "Ada") as page:
        version = page.ask("fragments")["version"]
        page.work("outline", action="drop", id="faces-01")
        for name, status in (("faces-01", 409), ("faces-02", 200)):
            decision = {"kind": "exclude", "poses": [[name, STILL]], "version": version}
            assert page.post("/api/decisions", json=decision).status_code == status


def test_the_history_forgets_only_its_oldest_steps(tmp_path, monkeypatch):
    monkeypatch.setattr("recon.project.history._LARGE_STEPS_KEPT", 2)
    history = History(tmp_path)
    for size in (1, 30_000, 1, 30_000, 1, 30_000, 1):
        history.add(Step("move", "", {"poses": "x" * size}, "table", "Ada", ""))
    assert [step.number for step in history.done()] == [7, 6, 5, 4, 3]
