"""Making sure that every sighting has been compared with the others. Most commands find that it has."""

from recon.project import Project, likenesses
from recon.running.progress import Progress, silent


def recognise(
    project: Project, progress: Progress = silent, jobs: int | None = None, scheduler: str | None = None
) -> None:
    """With the lock held. After a kill, the next call does it again."""
    with project.transaction() as database:
        if not likenesses.has_uncompared(database):
            return
    from recon.actions.upkeep.comparing import compare_new_sightings

    compare_new_sightings(project, progress, jobs, scheduler)
