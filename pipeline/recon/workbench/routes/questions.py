"""The questions: a different one for each person, and a list from which any can be reached."""

from collections.abc import Collection, Sequence
from typing import Annotated, Literal

from fastapi import APIRouter
from pydantic import Field

from recon.actions.review import Snapshot, Workbench
from recon.geometry.poses import Pose
from recon.project.decisions import Decision
from recon.review.posed_layout import posed_layout
from recon.review.positions import Reason
from recon.review.queue import Question, Queue, Ranking, question_key
from recon.workbench.messages import joins
from recon.workbench.messages.base import Message, pose
from recon.workbench.messages.joins import Asked, QuestionCard
from recon.workbench.people import Window
from recon.workbench.routes.common import Among, PoseNumbers, Text, Who, as_pose, matching

_COMING_UP = 4
_CHECKED_FOR_THE_NEXT = 30  # positions; few, since someone is waiting
_CHECKED_FOR_A_LIST = 600
_NEARLY_AS_GOOD = 6  # questions, among which one is preferred whose pieces nobody else is holding

routes = APIRouter(prefix="/api/questions")


class Turn(Among):
    keep: tuple[Text, Text, PoseNumbers] | None  # the question to stay on
    skipped: list[str]  # keys


class NextQuestion(Message):
    asked: Asked | None
    coming: list[QuestionCard]
    left: int
    promising: int
    with_others: list[str]  # who has the open questions, where none is left for this person
    also_with: list[str]  # who has this very one


class Listing(Among):
    which: Literal["open", "maybe"]
    search: Text
    count: Annotated[int, Field(ge=1, le=1_000_000)]


class Listed(Message):
    a: str
    b: str
    pose: PoseNumbers
    key: str
    probability: float | None
    remark: str


class QuestionList(Message):
    questions: list[Listed]
    has_more: bool


@routes.post("/next")
def next_question(who: Who, body: Turn) -> NextQuestion:
    bench, skipped = who.bench, set(body.skipped)
    now = bench.snapshot()
    ranking = now.ranking(body.names(now.shapes))
    kept = body.keep if body.keep and all(name in now.shapes for name in body.keep[:2]) else None
    with who.desk.people.hearing(who.tab, who.browser, who.name) as (window, others):
        free = _free_questions(ranking, skipped, others)
        if kept:
            asked = _asked(bench, now, kept[0], kept[1], as_pose(kept[2]))
        elif free.questions:
            first = free.questions[0]
            asked = _asked(bench, now, first.suggestion.a, first.suggestion.b, first.pose, first)
        else:
            asked = None
        window.question = frozenset((asked.a, asked.b) if asked else ())
    held = () if asked else ranking.first(len(others), lambda one: one.key not in skipped).questions
    return NextQuestion(
        asked=asked,
        coming=[joins.question(one) for one in free.questions if not asked or one.key != asked.key][:_COMING_UP],
        left=free.left,
        promising=free.promising,
        with_others=_holders(others, list(map(_pair, held))),
        also_with=_holders(others, [window.question]) if asked else [],
    )


@routes.post("/list")
def list_questions(who: Who, body: Listing) -> QuestionList:
    now = who.bench.snapshot()
    among = body.names(now.shapes)
    if body.search.strip():
        among = {name for name in matching(now.shapes, body.search) if among is None or name in among}
    if body.which == "maybe":
        put_off = _put_off(now, among)
        return QuestionList(questions=put_off[: body.count], has_more=len(put_off) > body.count)
    ranking, others = now.ranking(among), [one for one in who.desk.people.here() if one.tab != who.tab]
    found = ranking.first(body.count + 1, most_checked=_CHECKED_FOR_A_LIST).questions

    def listed(one: Question) -> Listed:
        holders = ", ".join(_holders(others, [_pair(one)]))
        remark = f"{holders} has it" if holders else "answered “maybe”" * one.put_off
        a, b, probability = one.suggestion.a, one.suggestion.b, one.suggestion.probability
        return Listed(a=a, b=b, pose=pose(one.pose), key=one.key, probability=probability, remark=remark)

    has_more = len(found) > body.count or not ranking.is_complete
    return QuestionList(questions=list(map(listed, found[: body.count])), has_more=has_more)


def _free_questions(ranking: Ranking, skipped: Collection[str], others: Sequence[Window]) -> Queue:
    """Those that nobody else has. Two people cannot hold the same piece, so such questions wait a little too."""
    pairs = {one.question for one in others}
    in_hand = frozenset[str]().union(*pairs)
    free = ranking.first(
        _NEARLY_AS_GOOD, lambda one: one.key not in skipped and _pair(one) not in pairs, _CHECKED_FOR_THE_NEXT
    )
    free.questions.sort(key=lambda one: (one.put_off, not in_hand.isdisjoint(_pair(one))))
    return free


def _asked(bench: Workbench, now: Snapshot, a: str, b: str, at: Pose, ranked: Question | None = None) -> Asked:
    answers = answers_at(now, a, b, at)
    suggested = ranked or _suggested(now, a, b, at, put_off=any(one.kind == "maybe" for one in answers))
    excluded = {exclusion.fragment for exclusion in now.constraints.excluded}
    is_implied = now.answered.bodies.connected(a, b) or not excluded.isdisjoint((a, b))
    return Asked(
        a=a,
        b=b,
        pose=pose(at),
        key=suggested.key if suggested else question_key(a, b, at),
        suggestion=joins.question(suggested) if suggested else None,
        neighbours=(joins.neighbours(now, a, without=b), joins.neighbours(now, b, without=a)),
        answers=[joins.decision(one, bench.label) for one in answers],
        is_settled=is_implied or any(one.kind != "maybe" for one in answers),
        version=now.shapes.version,
    )


def _suggested(now: Snapshot, a: str, b: str, at: Pose, put_off: bool) -> Question | None:
    posed = posed_layout(now.layout, now.shapes)
    if (row := posed.row_at(a, b, at)) is None:
        return None
    suggestion, reason = posed.suggestions[row], _reason(now, a, b, at)
    reason = "supported" if reason == "unsupported" and suggestion.in_loop else reason
    return Question(suggestion, posed.poses[row], reason, put_off)


def _reason(now: Snapshot, a: str, b: str, at: Pose) -> Reason:
    if not now.answered.groups.connected(a, b):
        return "connects"
    return "unsupported" if now.shapes.same_position(at, now.answered.between(a, b)) else "rival"


def answers_at(now: Snapshot, a: str, b: str, at: Pose) -> list[Decision]:
    def is_about_it(one: Decision) -> bool:
        if one.kind not in ("accept", "reject", "maybe", "never") or not one.applies or set(one.ids) != {a, b}:
            return False
        pair = one.pair(*sorted(one.members, key=lambda member: member.id != a))
        return one.kind == "never" or now.shapes.same_position(at, now.shapes.relative_pose(a, b, pair.transform))

    return list(filter(is_about_it, now.in_force))


def _put_off(now: Snapshot, among: Collection[str] | None) -> list[Listed]:
    """From the decisions, since a later layout may no longer suggest them."""
    decisions, listed = {one.number: one for one in now.in_force}, []
    for pair in (pair for pair in reversed(now.maybes) if among is None or pair.a in among or pair.b in among):
        at, said = now.shapes.relative_pose(pair.a, pair.b, pair.transform), decisions[pair.decision]
        suggested = _suggested(now, pair.a, pair.b, at, put_off=True)
        listed.append(
            Listed(
                a=pair.a,
                b=pair.b,
                pose=pose(at),
                key=question_key(pair.a, pair.b, at),
                probability=suggested.suggestion.probability if suggested else None,
                remark=": ".join(filter(None, [said.author, said.note])),
            )
        )
    return listed


def _pair(one: Question) -> frozenset[str]:
    return frozenset((one.suggestion.a, one.suggestion.b))


def _holders(windows: Sequence[Window], pairs: Collection[frozenset[str]]) -> list[str]:
    return sorted({one.name for one in windows if one.question in pairs})
