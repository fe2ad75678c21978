"""`recon doctor`."""

import platform
from typing import Annotated

import typer

from recon.cli.common import DEFAULT_PROJECT, ProjectOption
from recon.running.installation import version_line

_MARKS = {"ok": "ok   ", "note": "note ", "fault": "FAULT"}


def doctor(
    project: ProjectOption = DEFAULT_PROJECT,
    accept_loss: Annotated[
        bool, typer.Option("--accept-loss", help="With no backup, go on with what is left of a damaged project.")
    ] = False,
) -> None:
    """Check the installation and the project, and say what to mend."""
    from recon.actions.doctor import Finding, check_installation, check_project

    typer.echo(f"{version_line()}, Python {platform.python_version()}, {platform.platform(terse=True)}")
    findings = list(check_installation())
    sound = not any(finding.level == "fault" for finding in findings)
    if sound and accept_loss:
        from recon.actions.upkeep import damage

        findings += [Finding("note", remark) for remark in damage.accept_loss(project)]
    if sound and (project != DEFAULT_PROJECT or project.exists()):
        findings += check_project(project)
    for finding in findings:
        typer.echo(f"{_MARKS[finding.level]} {finding.text}")
    if any(finding.level == "fault" for finding in findings):
        raise typer.Exit(1)
    typer.echo("Nothing needs mending.")
