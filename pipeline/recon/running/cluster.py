"""The workers of a Dask scheduler. A cluster that goes away costs only the tasks that were running."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from functools import cache
from typing import Any

from threadpoolctl import threadpool_limits

from recon.errors import ReconError
from recon.running.installation import installation_digest

_POLL_SECONDS = 0.25
_CHECK_EVERY_SECONDS = 1.0
_WITHOUT_WORKERS_SECONDS = 10  # how long a cluster may have none
_ANSWER_SECONDS = 5  # how long one question to the scheduler is awaited
_SILENCE_SECONDS = 120  # how long none may be answered: a busy scheduler is slow, while a stopped one hangs up
_CARRY_ON = "Finished work is kept: run the command again, with a working cluster or without --scheduler."


class Cluster:
    def __init__(self, address: str, is_late: Callable[[], bool]) -> None:
        """Once `is_late`, a task that is awaited is done on this computer, so that the caller can stop."""
        self._address, self._is_late = address, is_late
        self._client = _connect(address)
        self._last_worker = self._last_answer = time.monotonic()
        try:
            self._await_workers()
            self.threads = max(1, sum(self._client.nthreads().values()))
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        with suppress(Exception):  # the scheduler may be gone
            self._client.close(timeout=2)

    def submit(self, work: Callable[[Any], Any], task: object) -> "_Pending":
        try:
            return _Pending(
                self, self._client.submit(_checked, installation_digest(), work, task, pure=False), work, task
            )
        except Exception:
            self.check()
            raise

    def check(self) -> bool:
        """Whether to stop waiting. Raises where the cluster is lost."""
        if self._is_late():
            return True
        try:
            workers = self._client.status == "running" and self._client.sync(
                self._client.scheduler.ncores, callback_timeout=_ANSWER_SECONDS
            )
        except TimeoutError:
            if time.monotonic() - self._last_answer < _SILENCE_SECONDS:
                return False
            workers = False
        except Exception:
            workers = False
        if workers is False:
            raise ReconError(f"The Dask scheduler at {self._address} no longer answers.", _CARRY_ON)
        self._last_answer = time.monotonic()
        if workers:
            self._last_worker = time.monotonic()
        elif time.monotonic() - self._last_worker > _WITHOUT_WORKERS_SECONDS:
            raise ReconError(f"The Dask scheduler at {self._address} has lost its last worker.", _CARRY_ON)
        return False

    def _await_workers(self) -> None:
        end = time.monotonic() + 3 * _WITHOUT_WORKERS_SECONDS
        while not self._client.nthreads() and not self._is_late():
            if time.monotonic() > end:
                raise ReconError(
                    f"The Dask scheduler at {self._address} has no workers.",
                    f"Start some with `dask worker {self._address}`.",
                )
            time.sleep(_POLL_SECONDS)
        try:
            digests = set(self._client.run(installation_digest).values())
        except (ImportError, AttributeError):  # they have an older recon, or none
            raise _other_version() from None
        if digests - {installation_digest()}:
            raise _other_version()
        self._last_worker = time.monotonic()


class _Pending:
    def __init__(self, cluster: Cluster, future: Any, work: Callable[[Any], Any], task: object) -> None:
        self._cluster, self._future, self._work, self._task = cluster, future, work, task

    def result(self) -> Any:
        from distributed import CancelledError, KilledWorker

        # Only the waiting is timed. A time-out on Dask's own future would also break off the fetching of its result.
        fetched: Future[Any] = Future()
        threading.Thread(target=self._fetch, args=[fetched], daemon=True).start()
        while not wait([fetched], _CHECK_EVERY_SECONDS).done:
            if self._cluster.check():
                return self._work(self._task)
        try:
            return fetched.result()
        except (CancelledError, KilledWorker, OSError, RuntimeError, AttributeError) as error:
            if self._cluster.check():
                return self._work(self._task)
            raise ReconError(f"The cluster could not finish a task ({error}).", _CARRY_ON) from None

    def _fetch(self, fetched: Future[Any]) -> None:
        try:
            fetched.set_result(self._future.result())
        except BaseException as error:
            fetched.set_exception(error)

    def cancel(self) -> None:
        with suppress(Exception):
            self._future.release()


def _checked(digest: str, work: Callable[[Any], Any], task: object) -> Any:
    """A worker may join at any time."""
    if installation_digest() != digest:
        raise _other_version()
    _use_one_blas_thread()
    return work(task)


@cache
def _use_one_blas_thread() -> None:
    """As on the user's own computer, since more threads round sums differently."""
    threadpool_limits(1, user_api="blas")


def _other_version() -> ReconError:
    return ReconError(
        "A worker of the cluster has another version of recon, or another model.",
        "Install the same one everywhere, and start the workers again. `recon --version` must print the same.",
    )


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ReconError(
            "--scheduler needs Dask, which is not installed.",
            'Install recon with its "dask" extra, or leave out --scheduler.',
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # a loss is reported once, in our own words
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ReconError(
            f"No Dask scheduler answers at {address} ({error}).",
            "Start one with `dask scheduler` and give the address that it prints.",
        ) from None
