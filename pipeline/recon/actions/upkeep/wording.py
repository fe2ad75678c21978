"""Decisions and statements in plain words, the same on the command line and in the page."""

from collections.abc import Callable
from datetime import datetime

from recon.core.statement import Statement
from recon.project.decisions import Decision

_NAMED_IN_A_LOCK = 4
_SENTENCES = {
    "accept": "{} joins {}",
    "reject": "{} does not join {} like this",
    "never": "{} never joins {}",
    "join": "{} joins {}, in a position that is not known",
    "maybe": "{} may join {}",
    "exclude": "{} is excluded",
    "edge": "A side of {} is the wall's edge",
    "up": "The way up of {} is known",
    "place": "{} has its place on the old picture",
    "misplace": "{} does not lie there on the old picture",
}
_STATEMENTS = {
    "same": "{} is the same fragment as {}",
    "different": "{} is not {}",
    "back": "{} is the back of {}",
    "broke": "{} broke, and {} is a part of it",
    "parted": "{} was several pieces that touched, and {} is one of them",
    "use": "{} is the sighting to use",
    "loose": "{} is not glued",
}


def describe(decision: Decision, label: Callable[[str], str] = str) -> str:
    """`label` names a fragment from its id, as `Names.label` does."""
    first, *others = named = [label(name) for name in decision.ids[:_NAMED_IN_A_LOCK]]
    if decision.kind in ("lock", "together"):
        rest = len(decision.ids) - _NAMED_IN_A_LOCK
        last = f"{rest} more" if rest > 0 else named.pop()
        return f"{', '.join(named)} and {last} {'are pinned' if decision.kind == 'lock' else 'belong'} together"
    return _SENTENCES[decision.kind].format(first, *others)


def describe_statement(one: Statement, label: Callable[[str], str] = str) -> str:
    first, other = label(one.one), label(one.other)
    if one.kind == "unsure":
        return f"Is {first} {'the back of' if one.is_mirrored else 'the same fragment as'} {other}?"
    return _STATEMENTS[one.kind].format(first, other)


def local_time(decision: Decision) -> str:
    return datetime.fromisoformat(decision.time).astimezone().strftime("%Y-%m-%d %H:%M")
