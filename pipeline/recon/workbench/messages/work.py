"""What work has come to, and what went wrong."""

from datetime import datetime
from pathlib import Path
from typing import Literal, TypeAlias

from pydantic import Field

from recon.project.history import Step, StepStatus
from recon.workbench.messages.base import Message, PoseNumbers
from recon.workbench.messages.joins import DecisionCard, Solved
from recon.workbench.messages.notices import NoticeCard

JobState: TypeAlias = Literal["waiting", "running", "stopping", "done", "failed", "stopped"]


class FileCard(Message):
    path: str  # within the project
    bytes: int
    time: str


class DisagreementCard(Message):
    code: str
    subject: str
    ours: str
    theirs: str
    remedy: str  # where a merge cannot take their word


class MergeCard(Message):
    batch: str  # the upload, which is merged again to settle one
    source: str
    disagreements: list[DisagreementCard]


class Outcome(Message):
    text: str
    notices: list[NoticeCard] = Field(default_factory=list)
    view: str = ""  # where it shows
    files: list[FileCard] = Field(default_factory=list)
    solved: Solved | None = None
    merged: MergeCard | None = None
    question: tuple[str, str, PoseNumbers] | None = None  # that is open again
    note: str = ""  # that its answer had


class Problem(NoticeCard):
    earlier: list[DecisionCard] = Field(default_factory=list)  # answers that the request would have overruled


class JobCard(Message):
    number: int
    kind: str
    title: str
    author: str
    state: JobState
    stage: str
    done: int
    total: int
    remark: str


class JobReport(JobCard):
    outcome: Outcome | None
    problem: Problem | None


class StepCard(Message):
    number: int
    text: str
    view: str
    author: str
    time: str
    status: StepStatus
    can_undo: bool
    is_anothers: bool  # so they should not be overruled unawares


def file(path: Path, project: Path) -> FileCard:
    status = path.stat()
    time = datetime.fromtimestamp(status.st_mtime).strftime("%Y-%m-%d %H:%M")
    return FileCard(path=path.relative_to(project).as_posix(), bytes=status.st_size, time=time)


def step(one: Step, can_undo: bool, is_anothers: bool) -> StepCard:
    return StepCard(
        **{name: getattr(one, name) for name in ("number", "text", "view", "author", "status")},
        time=datetime.fromisoformat(one.time).astimezone().strftime("%Y-%m-%d %H:%M"),
        can_undo=can_undo,
        is_anothers=is_anothers,
    )
