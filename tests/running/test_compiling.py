import os
import shutil
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import recon
from benchmarks.compiling import signatures_used
from recon.running.signatures import usual_signatures
from tests.patience import wait_until

HEAD = "from recon.running.compiled import kernel\n"
START = """
import logging, sys, psutil
from recon.outer import f
from recon.running.ahead import compiling_ahead
logging.basicConfig(level=20)
"""


@pytest.fixture
def package(tmp_path):
    """A recon of two kernels, in which the one calls the other."""
    source, package = Path(recon.__file__).parent, tmp_path / "recon"
    shutil.copytree(source / "running", package / "running", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(source / "arrays.py", package)
    (package / "__init__.py").touch()
    (package / "outer.py").write_text(f"{HEAD}from recon.inner import g\n@kernel\ndef f(x): return g(x)\n")
    (package / "inner.py").write_text(f"{HEAD}@kernel\ndef g(x): return x + 1\n")
    listed = '["recon.outer", "f", ["int64"]]\n["recon.gone", "f", []]\n["recon.outer", "f", ["int64", "int64"]]\n'
    (package / "running" / "usual_kernels.jsonl").write_text(listed)
    return package


def start(package, script):
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [sys.executable, "-c", START + script]
    return subprocess.Popen(command, cwd=package.parent, env=environment, text=True, **pipes)


def outcome(process):
    """What it printed, and whether it compiled."""
    printed, logged = process.communicate("\n")
    assert process.returncode == 0, logged
    return printed.split(), "Compiling" in logged


def test_a_kernel_is_compiled_again_when_its_helper_changes_and_says_so(package):
    said = []
    for value in (1, 1, 22):
        (package / "inner.py").write_text(f"{HEAD}@kernel\ndef g(x): return x + {value}\n")
        said.append(outcome(start(package, "print(f(0))")))
    assert said == [(["1"], True), (["1"], False), (["22"], True)]


def test_a_helper_compiles_the_listed_kernels_once_though_some_lines_are_out_of_date(package):
    script = "with compiling_ahead(2):\n helpers = psutil.Process().children()\n psutil.wait_procs(helpers)\n"
    runs = [outcome(start(package, script + "print(len(helpers), f(1))")) for _ in range(2)]
    assert runs == [(["1", "2"], False), (["0", "2"], False)]


def test_a_kernel_that_another_process_is_compiling_is_waited_for_and_then_loaded(package):
    first = start(package, "with f.lock():\n print(flush=True)\n input()\n print(f(1))")
    first.stdout.readline()
    second = start(package, "f.dispatcher()\nprint(flush=True)\nprint(f(1))")
    second.stdout.readline()
    assert [outcome(first), outcome(second)] == [(["2"], True), (["2"], False)]


@pytest.mark.parametrize("is_killed", [False, True])
def test_no_helper_outlives_its_command(package, is_killed):
    (package / "stuck.py").write_text("import threading\nthreading.Event().wait()\n")
    (package / "running" / "usual_kernels.jsonl").write_text('["recon.stuck", "f", []]\n')
    command = start(package, "with compiling_ahead(2):\n print(flush=True)\n input()")
    command.stdout.readline()
    (helper,) = psutil.Process(command.pid).children()
    if is_killed:
        command.kill()
    command.communicate(None if is_killed else "\n")

    def has_ended():
        try:
            return helper.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(has_ended)


def test_with_one_core_no_helper_starts(package):
    script = "with compiling_ahead(1):\n print(len(psutil.Process().children()))"
    assert outcome(start(package, script)) == (["0"], False)


def test_the_list_has_nearly_all_the_kernels_that_the_sample_needs(tmp_path):
    """A few are called or not by how the processor rounds. To mend it: `python -m benchmarks.compiling --record`."""
    used, listed = set(signatures_used(tmp_path)), usual_signatures()
    assert len(used - {one.line for one in listed}) <= len(used) / 10
    for one in (one for one in listed if one.line in used):
        loaded = len(one.kernel.dispatcher().signatures)
        one.compile()
        assert len(one.kernel.dispatcher().signatures) == loaded
