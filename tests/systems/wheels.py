"""Resolves the README's install command for each system in its table, and fails unless uv picks only wheels.

It needs the network, so `make wheels` runs it, and pytest does not.
"""

import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from uv import find_uv_bin

ROOT = Path(__file__).parents[2]
# Found before any thread starts: the search fills sysconfig's table, which another thread could read half-filled.
UV = find_uv_bin()
AS_UV_PIP_SPELLS_IT = {"--no-build": "--only-binary=:all:", "--no-binary-package": "--no-binary"}
# By the README's name for it: uv's platforms, each with the oldest macOS that the row covers.
SYSTEMS = {
    "Windows on Intel or AMD; not on Arm": [("x86_64-pc-windows-msvc", "")],
    "macOS 14 or later, on Apple silicon": [("aarch64-apple-darwin", "14.0")],
    "macOS 14 or later, on Intel": [("x86_64-apple-darwin", "14.0")],
    "macOS 13 on Apple silicon; not on Intel, nor macOS 12": [("aarch64-apple-darwin", "13.0")],
    "Linux with glibc 2.28 or later": [("x86_64-manylinux_2_28", ""), ("aarch64-manylinux_2_28", "")],
}


def read_readme():
    """The command's options for the resolver, its Python, and each system's range of Pythons."""
    readme = (ROOT / "README.md").read_text("utf-8")
    *options, target = shlex.split(re.search(r"^uv tool install (.*)$", readme, re.MULTILINE)[1])
    assert target == "."
    at = options.index("--python")
    python = options[at + 1]
    del options[at : at + 2]
    options = [AS_UV_PIP_SPELLS_IT.get(word, word) for word in options]
    table = re.search(r"^\| System \|.*\n.*\n((?:\|.*\n)+)", readme, re.MULTILINE)[1]
    rows = (line.strip("|").split("|") for line in table.splitlines())
    return options, python, {name.strip(): re.findall(r"3\.\d+", versions) for name, versions in rows}


def resolve(requirements, options, python, platform, macos):
    command = [UV, "pip", "compile", "-", "--quiet", "--no-header", "--no-annotate", *options]
    command += ["--python-version", python, "--python-platform", platform]
    environment = os.environ | ({"MACOSX_DEPLOYMENT_TARGET": macos} if macos else {})
    return subprocess.run(command, input=requirements, cwd=ROOT, env=environment, capture_output=True, text=True)


def find_fault(options, *system):
    picked = resolve(".[heic,raw]", options, *system)
    if picked.returncode:
        return picked.stderr
    pins = "\n".join(line for line in picked.stdout.splitlines() if "==" in line)
    assert "numba==" in pins
    wheels = resolve(pins, ["--only-binary", ":all:", "--no-deps"], *system)
    return wheels.stderr if wheels.returncode else ""


def main():
    options, python, table = read_readme()
    systems = [
        (version, *platform)
        for name, ends in table.items()
        for platform in SYSTEMS[name]
        for version in sorted({python, *ends})
    ]
    with ThreadPoolExecutor(4) as pool:
        faults = list(pool.map(lambda system: find_fault(options, *system), systems))
    for system, fault in zip(systems, faults, strict=True):
        print("Python", *system, f"FAILS\n{fault}" if fault else "has only wheels")
    return int(any(faults))


if __name__ == "__main__":
    sys.exit(main())
