"""One long piece of work at a time, in the background, with progress that the page can ask for."""

import logging
import threading
from collections.abc import Callable
from typing import Any

from recon.errors import ContradictionError, ReconError
from recon.running.progress import Progress

Work = Callable[[Progress, Callable[[dict[str, Any]], None]], object]  # hands in its result, maybe before its end
_SHOWING_SECONDS = 5  # in case the page has been closed


class Job:
    def __init__(self) -> None:
        self._starting = threading.Lock()
        self.status: dict[str, Any] = {"running": False}  # replaced whole, so that readers need no lock
        self._told, self._shown = False, threading.Event()

    def start(self, work: Work) -> None:
        """Does nothing while earlier work is running, since a second device then wants to watch the same."""
        with self._starting:
            if not self.status["running"]:
                self.status = {"running": True, "step": "Starting", "done": 0, "total": 0}
                threading.Thread(target=self._run, args=(work,), daemon=True).start()

    def poll(self) -> dict[str, Any]:
        """The status. A page that has been told the result asks again only when it has shown it."""
        status = self.status
        if self._told:
            self._shown.set()
        self._told = "result" in status
        return status

    def _report(self, step: str, done: int, total: int) -> None:
        self.status = self.status | {"step": step, "done": int(done), "total": int(total)}

    def _hand_in(self, result: dict[str, Any]) -> None:
        """The rest of the work waits, or it would take the processor from the page."""
        self._told = False
        self._shown.clear()
        self.status = self.status | {"result": result}
        self._shown.wait(_SHOWING_SECONDS)

    def _run(self, work: Work) -> None:
        try:
            work(self._report, self._hand_in)
            self.status = {"running": False, "result": self.status["result"]}
        except ContradictionError as error:  # its own remedy is for the command line
            self.status = {"running": False, "error": f"{error.problem} Undo one in the notice at the top."}
        except (ReconError, OSError) as error:
            self.status = {"running": False, "error": str(error)}
        except Exception as error:  # the page must not wait for ever
            logging.getLogger(__name__).exception("Solving failed")
            self.status = {"running": False, "error": f"Solving failed ({error!r}). Your decisions are safe."}
