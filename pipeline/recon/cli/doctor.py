"""`recon doctor`."""

import platform

import typer

from recon.cli.common import DEFAULT_PROJECT, ProjectOption
from recon.running.installation import version_line

_MARKS = {"ok": "ok   ", "note": "note ", "fault": "FAULT"}


def doctor(project: ProjectOption = DEFAULT_PROJECT) -> None:
    """Check the installation and the project, and say what to mend."""
    from recon.actions.doctor import check_installation, check_project

    typer.echo(f"{version_line()}, Python {platform.python_version()}, {platform.platform(terse=True)}")
    findings = list(check_installation())
    sound = not any(finding.level == "fault" for finding in findings)
    if sound and (project != DEFAULT_PROJECT or project.exists()):
        findings += check_project(project)
    for finding in findings:
        typer.echo(f"{_MARKS[finding.level]} {finding.text}")
    if any(finding.level == "fault" for finding in findings):
        raise typer.Exit(1)
    typer.echo("Nothing needs mending.")
