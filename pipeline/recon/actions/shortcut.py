"""`recon shortcut`: a file on the desktop that opens the workbench in a window of its own.

Closing that window stops the workbench, and an error stays in it to be read.
"""

import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

import platformdirs

from recon.errors import ReconError
from recon.files.output import output_file
from recon.project import Project

_MARK = "Made by recon shortcut"
_NOT_IN_A_FILE_NAME = re.compile(r'[\x00-\x1f<>:"/\\|?*]')
_WAIT_AFTER_AN_ERROR = "{ echo 'Press Enter to close this window.'; read -r line; }"


def make_shortcut(project: Path | None = None, lan: bool = False, system: str = sys.platform) -> list[Path]:
    """Returns the launchers. Without a `project` they open the start page."""
    # -P, or a recon.py in the home folder would be run. The program's path is not resolved: that would leave a venv.
    command, name = [sys.executable, "-P", "-m", "recon", "review"], "recon"
    if project is not None:
        folder = Project.open(project).folder.resolve()
        command, name = (
            [*command, "--project", str(folder)],
            f"recon - {_NOT_IN_A_FILE_NAME.sub('_', folder.name)[:80]}",
        )
    if lan:
        command, name = [*command, "--lan"], f"{name} (network)"
    desktop = Path(platformdirs.user_desktop_dir())
    if system == "win32":
        return [_write(desktop / f"{name}.cmd", _batch_file(command))]
    if system == "darwin":
        return [_write(desktop / f"{name}.command", f"#!/bin/sh\n# {_MARK}\n{_shell_line(command)}\n")]
    # GNOME shows nothing on its desktop, so the launcher goes among the applications too.
    menu = Path(platformdirs.user_data_dir()) / "applications"
    folders = [desktop, menu] if desktop.is_dir() else [menu]
    launchers = [_write(folder / f"{name}.desktop", _desktop_entry(name, command)) for folder in folders]
    _trust(launchers[0])
    return launchers


def _write(path: Path, text: str) -> Path:
    if path.exists() and not (path.is_file() and _MARK.encode() in path.read_bytes()):
        raise ReconError(f"{path} exists, and was not made by recon.", "Rename or move it, then try again.")
    with output_file(path) as scratch:
        scratch.write_bytes(text.encode("utf-8", "surrogateescape"))
        scratch.chmod(0o755)
    return path


def _batch_file(command: Sequence[str]) -> str:
    # No path holds a quote. A percent sign would start a variable, and a last backslash would escape the quote.
    words = ('"' + re.sub(r"\\$", r"\\\\", word.replace("%", "%%")) + '"' for word in command)
    lines = [
        "@echo off",
        f"rem {_MARK}",
        "chcp 65001 >nul",  # the rest of the file is UTF-8
        "setlocal DisableDelayedExpansion",
        "title recon",
        'cd /d "%USERPROFILE%"',
        " ".join(words),
        "if errorlevel 1 pause",
    ]
    return "\r\n".join([*lines, ""])


def _shell_line(command: Sequence[str]) -> str:
    return f"cd; {shlex.join(command)} || {_WAIT_AFTER_AN_ERROR}"


def _desktop_entry(name: str, command: Sequence[str]) -> str:
    """As the Desktop Entry Specification has it: the argument is quoted, and then the whole value is escaped."""
    quoted = re.sub(r'(["`$\\])', r"\\\1", _shell_line(command)).replace("%", "%%")
    escaped = quoted.replace("\\", "\\\\").replace("\n", "\\n").replace("\r", "\\r")
    lines = [
        "[Desktop Entry]",
        f"# {_MARK}",
        "Type=Application",
        f"Name={name}",
        "Comment=Reassemble broken wall paintings",
        f'Exec=/bin/sh -c "{escaped}"',
        "Icon=applications-graphics",
        "Terminal=true",
        "Categories=Graphics;",
    ]
    return "\n".join([*lines, ""])


def _trust(launcher: Path) -> None:
    """Ubuntu's desktop otherwise wants "Allow Launching" to be chosen first."""
    if gio := shutil.which("gio"):
        subprocess.run([gio, "set", launcher, "metadata::trusted", "true"], capture_output=True, check=False)
