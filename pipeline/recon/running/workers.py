"""One way to spread work: over this computer's cores, or over a Dask cluster."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import cv2
from threadpoolctl import threadpool_limits

from recon.running.cluster import Cluster

Task = TypeVar("Task")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Workers:
    submit: Callable[..., Any]
    count: int

    def map(self, work: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
        """Results in the order of the tasks. Tasks are drawn only a few ahead, which bounds memory.

        `work` must be a module-level function and its task must carry all it needs: a remote worker sees no files.
        """
        pending: deque[Any] = deque()
        try:
            for task in tasks:
                pending.append(self.submit(partial(_repeatably, work), task))
                if len(pending) > 2 * self.count:
                    yield _awaited(pending.popleft())
            while pending:
                yield _awaited(pending.popleft())
        finally:
            for future in pending:
                future.cancel()


def _awaited(future: Any) -> Any:
    while isinstance(future, Future) and not wait([future], 0.2).done:
        pass  # in short waits, since Ctrl-C does not end one on Windows
    return future.result()


def _repeatably(work: Callable[[Task], Result], task: Task) -> Result:
    cv2.ipp.setUseIPP(False)  # for this thread: Intel's routines round differently from one run to the next
    return work(task)


@contextmanager
def open_workers(
    jobs: int | None = None, scheduler: str | None = None, is_late: Callable[[], bool] = bool
) -> Iterator[Workers]:
    """`jobs` local threads (default: one for each core), or the workers of the Dask scheduler at an address."""
    if scheduler:
        with closing(Cluster(scheduler, is_late)) as cluster:
            yield Workers(cluster.submit, cluster.threads)
        return
    count = jobs or os.cpu_count() or 1
    # Threads suffice, because the kernels, NumPy and OpenCV all release the interpreter lock.
    with threadpool_limits(1, user_api="blas"), ThreadPoolExecutor(count) as pool:
        yield Workers(pool.submit, count)


@contextmanager
def one_thread_each(workers: Workers, tasks: int) -> Iterator[None]:
    """Where every worker has a task, OpenCV's own threads only get in their way."""
    before = cv2.getNumThreads()
    cv2.setNumThreads(1 if tasks > 2 * workers.count > 2 else before)
    try:
        yield
    finally:
        cv2.setNumThreads(before)
