"""What every step of one `recon assemble` has at hand."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from recon.actions.assemble.options import AssembleOptions
from recon.actions.upkeep.recognise import recognise
from recon.match.weights import weights_digest
from recon.project import Project
from recon.project.cache import Cache
from recon.running.deadline import Deadline
from recon.running.progress import Progress, silent
from recon.running.workers import Workers, open_workers
from recon.solve.parameters import Parameters


@dataclass(frozen=True, eq=False)
class Run:
    project: Project
    cache: Cache
    options: AssembleOptions
    deadline: Deadline
    progress: Progress
    workers: Workers  # may be a cluster
    local: Workers
    parameters: Parameters
    on_sweep: Callable[[Any], object] = bool  # for benchmarks


@contextmanager
def open_run(project: Project, options: AssembleOptions, progress: Progress = silent) -> Iterator[Run]:
    """The time limit counts from here."""
    deadline, cache = Deadline(options.time_limit), Cache(project.folder, weights_digest())
    with open_workers(options.jobs, options.scheduler, deadline.passed) as workers, open_workers(options.jobs) as local:
        yield Run(project, cache, options, deadline, progress, workers, local, Parameters())


def finish_interrupted(run: Run) -> None:
    """With the lock held, do what a kill or a power cut has left undone."""
    from recon.actions.upkeep.revising import repair

    repair(run.project)  # a cut-out that cannot be made again is named when it is needed
    recognise(run.project, run.progress)
