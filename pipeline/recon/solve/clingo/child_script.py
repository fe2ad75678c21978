"""The script that `recon.solve.clingo.child` runs: one JSON job in, one JSON event a line out.

It imports nothing of recon, so that it starts quickly.
"""

import json
import os
import signal
import sys
import threading
import time
from typing import Any

import clingo
import clingo.ast
import psutil

MEMORY_LIMIT = min(4 << 30, psutil.virtual_memory().total // 2)
_output = threading.Lock()


def _send(kind: str, value: object) -> None:
    with _output:
        print(json.dumps([kind, value]), flush=True)


def _exit_with_parent() -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    os._exit(1)


def _exit_when_too_large() -> None:
    process = psutil.Process()
    while process.memory_info().rss < MEMORY_LIMIT:
        time.sleep(0.1)
    _send("memory", MEMORY_LIMIT)
    os._exit(1)


def _run(job: dict[str, Any]) -> None:
    _send("started", None)
    control = clingo.Control(job["arguments"], logger=lambda _, message: _send("message", message))
    control.add(job["own_text"])  # clingo's messages call this <block>, and the user's text <string>
    with clingo.ast.ProgramBuilder(control) as builder:
        clingo.ast.parse_string(job["user_text"], builder.add)
    control.ground([("base", [])])
    _send("grounded", None)
    if job["wanted"] == "atoms":
        _send("atoms", [[str(atom.symbol), atom.is_fact] for atom in control.symbolic_atoms])
        _send("conflicting", control.is_conflicting)
    elif job["wanted"] == "models":
        control.solve(on_model=lambda model: _send("model", [str(symbol) for symbol in model.symbols(shown=True)]))
    _send("done", None)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    job = json.loads(sys.stdin.buffer.readline())
    for watch in (_exit_with_parent, _exit_when_too_large):
        threading.Thread(target=watch, daemon=True).start()
    try:
        _run(job)
    except MemoryError:
        _send("memory", MEMORY_LIMIT)
    except RuntimeError as error:
        _send("failed", str(error))
    os._exit(0)  # freeing a large ground program takes seconds


if __name__ == "__main__":
    main()
