"""Notices and errors for the page: with buttons where the command line has commands."""

import errno
import re
from collections.abc import Iterable
from typing import Literal, TypeAlias

from pydantic import Field

from recon.actions.upkeep.notice import Action, Notice, Remedy
from recon.errors import ReconError
from recon.workbench.messages.base import Message

PageAction: TypeAlias = Literal["assemble", "add upload", "discard upload"]


class Button(Message):
    """It opens a view of the page, or else sends its action to be done."""

    label: str
    view: str = ""
    action: Action | PageAction | None = None
    arguments: list[str] = Field(default_factory=list)
    asks_for: str = ""  # a last argument that only the user knows


class NoticeCard(Message):
    text: str
    buttons: list[Button]


# What a sentence tells the command line's user to type, and where the page does the same. The first that fits holds.
_PLACES = (
    (r"--scale-bar|--px-per-mm", Button(label="Set the scale", view="photos")),
    (r"--reference", Button(label="Add the old picture", view="pictures")),
    (r"--encoding", Button(label="Choose the encoding", view="import")),
    (r"recon assemble.* --|--within|--complete|--rules|--jobs", Button(label="Change the options", view="assemble")),
    (r"recon assemble", Button(label="Assemble", action="assemble")),
    (r"recon restore", Button(label="Restore a backup", view="start")),
    (r"recon ingest|recon correct (drop|restore|reset|use)|--backdrop", Button(label="Open Photos", view="photos")),
    (r"recon correct|Identity", Button(label="See the sightings", view="identity")),
    (r"recon decide", Button(label="See the decisions", view="decisions")),
    (r"recon review", Button(label="Go to the questions", view="queue")),
    (r"recon imports", Button(label="See the history", view="history")),
)
_FLAG = r"(?<![\w-])--[a-z][a-z-]*"
_INSTRUCTION = re.compile(rf"`recon |\b(give|add|name|ingest|try|leave)\b.*{_FLAG}", re.IGNORECASE)
_ALSO_A_NOTICE = re.compile(r"more of that kind\.$|there is a scale bar;|^Known and unknown scales")
_UPLOAD_FOLDER = re.compile(r"(?:[A-Za-z]:)?[/\\][^\n]*?uploads[/\\]\w+-[0-9a-f]{12}[/\\](?:photos[/\\])?")


def in_page_words(text: str, view: str = "") -> NoticeCard:
    """`view` is where to look if the text names no command."""
    text, buttons, kept = _UPLOAD_FOLDER.sub("", text), {}, ""
    for clause in re.findall(r".+?(?:[.?;] |\n|$)", text, re.DOTALL):
        if not _INSTRUCTION.search(clause):
            kept += re.sub(_FLAG, _flag_in_words, clause)
        elif button := next((button for pattern, button in _PLACES if re.search(pattern, clause)), None):
            buttons[button.label] = button
            kept = re.sub(r"; $", ". ", kept)
        else:  # only the command line can do it
            kept += clause
    kept = kept.strip() or text
    fallback = [Button(label="Show me", view=view)] if view else []
    sentence = kept[0].upper() + kept[1:] if kept.split(" ")[0].isalpha() else kept
    return NoticeCard(text=sentence + "." * sentence[-1].isalnum(), buttons=list(buttons.values()) or fallback)


def _flag_in_words(flag: re.Match[str]) -> str:
    return {"--px-per-mm": "scale"}.get(flag[0], f"“{flag[0][2:].replace('-', ' ')}”")


def notice(one: Notice) -> NoticeCard:
    photos = dict.fromkeys([*one.photos, *(name.rpartition("-")[0] for name in one.sightings[:1])])
    shown = [Button(label=f"Open the photo {key}", view=f"photos/{key}") for key in list(photos)[:2]]
    return NoticeCard(text=one.text, buttons=[*map(_button, one.remedies), *shown])


def _button(remedy: Remedy) -> Button:
    if remedy.action == "correct list":
        return Button(label=remedy.label, view="identity")
    return Button(label=remedy.label, action=remedy.action, arguments=list(remedy.arguments), asks_for=remedy.asks_for)


def warnings(texts: Iterable[str], typed: Iterable[Notice], view: str) -> list[NoticeCard]:
    """Without those that repeat the project's notices, which the page lists anyway."""
    repeated = set(map(str, typed))
    own = (text for text in texts if text not in repeated and not _ALSO_A_NOTICE.search(text))
    return [in_page_words(text, view) for text in own]


def error_text(error: Exception) -> str:
    if isinstance(error, ReconError):
        return str(error)
    if isinstance(error, OSError):
        full = error.errno == errno.ENOSPC
        remedy = "Free some disk space" if full else "Check that it exists and that no other program has it open"
        return f"{error.filename or 'A file'}: {error.strerror or error}. {remedy}, then try again."
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Close other programs, then try again."
    return f"That failed unexpectedly ({error!r}). Your work is safe."
