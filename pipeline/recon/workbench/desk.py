"""All that one `recon review` holds: the open project, if any, its jobs and its people."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from recon.actions.review import Workbench
from recon.actions.reviewing.projects import RecentProjects
from recon.actions.reviewing.uploads import discard_abandoned
from recon.errors import ReconError
from recon.project.thumbnails import sweep_thumbnails
from recon.running.latest import Latest
from recon.workbench.guard import Access
from recon.workbench.jobs import Jobs
from recon.workbench.messages.drawings import Drawings
from recon.workbench.people import People


@dataclass(eq=False)
class Desk:
    access: Access
    bench: Workbench | None = None
    author: str | None = None  # until a name is given in the page
    suggested: Path | None = None  # the folder for a new project, if the command named one
    recent: RecentProjects = field(default_factory=RecentProjects.of_user)
    stop: Callable[[], object] = bool  # the server
    sam: str | None = None  # the name or the folder of a model with which to trace boxes
    jobs: Jobs = field(default_factory=Jobs)
    people: People = field(default_factory=People)
    fragments_message: Latest[bytes] = field(default_factory=Latest)
    drawings: Drawings = field(default_factory=Drawings)  # from which that message is made
    run: str = field(default_factory=lambda: secrets.token_hex(6))  # another each time that recon is started

    def open(self, folder: Path) -> None:
        """Pages that still show another project are refused from now on, and reload."""
        bench = Workbench(folder, self.author)
        bench.snapshot()  # an unreadable project is better reported now
        discard_abandoned(bench.project.folder)
        sweep_thumbnails(folder, {one.digest for one in bench.shapes.fragments.values()})
        self.recent.remember(folder)
        self.jobs.forget_ended()  # what they made belongs to the other project
        self.bench, self.people = bench, People()

    def refuse_while_busy(self) -> None:
        if busy := self.jobs.unfinished:
            raise ReconError(f"{busy[0].title} is still under way.", "Wait for it to end, or stop it.")
