"""One way to spread work: over this computer's cores, or over a Dask cluster."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import cv2
from threadpoolctl import threadpool_limits

from recon.errors import ReconError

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
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            for future in pending:
                future.cancel()


def _repeatably(work: Callable[[Task], Result], task: Task) -> Result:
    cv2.ipp.setUseIPP(False)  # for this thread: Intel's routines round differently from one run to the next
    return work(task)


@contextmanager
def open_workers(jobs: int | None = None, scheduler: str | None = None) -> Iterator[Workers]:
    """`jobs` local threads (default: one for each core), or the workers of the Dask scheduler at an address."""
    if scheduler:
        with _connect(scheduler) as client:
            threads = sum(client.nthreads().values())
            yield Workers(lambda work, task: client.submit(work, task, pure=False), threads)
        return
    count = jobs or os.cpu_count() or 1
    # Threads suffice, because the kernels, NumPy and OpenCV all release the interpreter lock.
    with threadpool_limits(1, user_api="blas"), ThreadPoolExecutor(count) as pool:
        yield Workers(pool.submit, count)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ReconError(
            "--scheduler needs Dask, which is not installed.",
            'Install recon with its "dask" extra, or leave out --scheduler.',
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ReconError(
            f"No Dask scheduler answers at {address} ({error}).",
            "Start one with `dask scheduler` and give the address that it prints.",
        ) from None
    try:
        client.wait_for_workers(1, timeout=30)
    except TimeoutError:
        client.close()
        raise ReconError(
            f"The Dask scheduler at {address} has no workers.", f"Start some with `dask worker {address}`."
        ) from None
    return client
