from typing import get_args
from unittest.mock import MagicMock

import pytest

from recon.actions.upkeep.notice import Action
from recon.project import Project
from recon.workbench.messages.notices import in_page_words
from recon.workbench.routes import corrections
from tests.workbench.conftest import STILL, Client, in_force


@pytest.mark.parametrize(
    ("said", "shown", "button"),
    [
        ("No layout is there. Run `recon assemble` first.", "No layout is there.", "Assemble"),
        ("a.jpg: it says 300 dpi; give --scale-bar, or --px-per-mm 11.8", "a.jpg: it says 300 dpi.", "Set the scale"),
        (
            "Decision 3 is already undone. `recon decide list` shows them.",
            "Decision 3 is already undone.",
            "See the decisions",
        ),
        ("/a b/uploads/table-0123456789ab/photos/t.csv, line 2: no.", "t.csv, line 2: no.", "Show me"),
        ("the photo is blurred", "The photo is blurred.", "Show me"),
    ],
)
def test_commands_become_buttons(said, shown, button):
    notice = in_page_words(said, "photos")
    assert (notice.text, [one.label for one in notice.buttons]) == (shown, [button])


def test_the_page_can_do_every_remedy(monkeypatch):
    for module in ("correcting", "deciding"):
        monkeypatch.setattr(corrections, module, MagicMock())
    for action in set(get_args(Action)) - {"correct list"}:
        assert corrections._mend(MagicMock(), action, ["1", "2"]), action


def test_a_notice_is_mended_by_its_button_and_that_can_be_undone(serve, turned):
    def buttons():
        return {one["action"]: one for notice in page.ask("overview")["notices"] for one in notice["buttons"]}

    with Client(serve(turned), "Ada") as page:
        page.tell("decisions", kind="exclude", poses=[["faces-01", STILL]], version=page.ask("fragments")["version"])
        page.work("outline", action="drop", id="faces-01")
        for action, fragments, decisions in (("correct restore", 2, 1), ("decide undo", 1, 0)):
            page.work("mend", action=action, arguments=buttons()[action]["arguments"])
            assert (buttons(), len(Project.open(turned).fragments()), len(in_force(turned))) == (
                {},
                fragments,
                decisions,
            )
            page.undo()
