"""Decisions in plain words, the same on the command line and in the page."""

from datetime import datetime

from recon.project.decisions import Decision

_NAMED_IN_A_LOCK = 4


def describe(decision: Decision) -> str:
    first, *others = decision.ids
    if decision.kind == "lock":
        named, rest = decision.ids[:_NAMED_IN_A_LOCK], len(decision.ids) - _NAMED_IN_A_LOCK
        last = f"{rest} more" if rest > 0 else named.pop()
        return f"{', '.join(named)} and {last} are pinned together"
    if others:
        verb = {"accept": "joins", "reject": "does not join", "maybe": "may join"}[decision.kind]
        return f"{first} {verb} {others[0]}"
    return f"{first} is excluded" if decision.kind == "exclude" else f"A side of {first} is the wall's edge"


def local_time(decision: Decision) -> str:
    return datetime.fromisoformat(decision.time).astimezone().strftime("%Y-%m-%d %H:%M")
