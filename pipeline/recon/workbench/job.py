"""One long piece of work at a time, in the background, with progress that the page can ask for."""

import logging
import threading
from collections.abc import Callable
from typing import Any

from recon.errors import ContradictionError, ReconError
from recon.running.progress import Progress


class Job:
    def __init__(self) -> None:
        self._starting = threading.Lock()
        self.status: dict[str, Any] = {"running": False}  # replaced whole, so that readers need no lock

    def start(self, work: Callable[[Progress], dict[str, Any]]) -> None:
        """Does nothing while earlier work is running, since a second device then wants to watch the same."""
        with self._starting:
            if not self.status["running"]:
                self._report("Starting", 0, 0)
                threading.Thread(target=self._run, args=(work,), daemon=True).start()

    def _report(self, step: str, done: int, total: int) -> None:
        self.status = {"running": True, "step": step, "done": int(done), "total": int(total)}

    def _run(self, work: Callable[[Progress], dict[str, Any]]) -> None:
        try:
            self.status = {"running": False, "result": work(self._report)}
        except ContradictionError as error:  # its own remedy is for the command line
            self.status = {"running": False, "error": f"{error.problem} Undo one in the notice at the top."}
        except (ReconError, OSError) as error:
            self.status = {"running": False, "error": str(error)}
        except Exception as error:  # the page must not wait for ever
            logging.getLogger(__name__).exception("Solving failed")
            self.status = {"running": False, "error": f"Solving failed ({error!r}). Your decisions are safe."}
