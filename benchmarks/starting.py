"""How long the short commands take, beside another release.

    git worktree add ../released COMMIT
    python -m benchmarks.starting ../released [--scans FOLDER] [--rounds 5]

Each release ingests and assembles the photos for itself. The other runs on the libraries of this environment.
"""

import argparse
import csv
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.scaling import timed
from recon.running.resources import bundled


def short_commands(project: Path) -> dict[str, list[object]]:
    """In an order that can be repeated."""
    with (project / "results" / "joins.csv").open(encoding="utf-8-sig") as table:
        a, b = next((row["a"], row["b"]) for row in csv.DictReader(table))
    numbers = project.with_name("numbers.csv")
    numbers.write_text(f"id,inventory\n{a},P 1\n", encoding="utf-8")
    on_project: dict[str, list[object]] = {
        "export --format csv": ["export", "--format", "csv"],
        "correct inventory": ["correct", "inventory", numbers],
        "doctor": ["doctor"],
        "decide reject": ["decide", "reject", a, b],
        "decide accept": ["decide", "accept", a, b],
        "decide list": ["decide", "list"],
        "decide undo": ["decide", "undo"],
        "decide undo, the reject": ["decide", "undo"],
    }
    return {"--help": ["--help"], **{name: [*words, "--project", project] for name, words in on_project.items()}}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("other", type=Path, help="a checkout of the other release")
    parser.add_argument("--scans", type=Path, default=bundled("data/sample/scans"))
    parser.add_argument("--rounds", type=int, default=5, help="the middle time of these is taken")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        sources = {Path(scratch, "this", "p"): None, Path(scratch, "other", "p"): options.other / "pipeline"}
        for project, source in sources.items():
            timed("ingest", options.scans, "--project", project, source=source)
            timed("assemble", "--project", project, source=source)
        commands = {project: short_commands(project) for project in sources}
        seconds: dict[str, dict[Path, list[float]]] = {}
        for _ in range(options.rounds):
            for project, source in sources.items():
                for name, words in commands[project].items():
                    taken = timed(*words, source=source)[0]
                    seconds.setdefault(name, {}).setdefault(project, []).append(taken)
    for name, by_release in seconds.items():
        this, other = map(median, by_release.values())
        print(f"{name}: {this:.2f} s against {other:.2f} s, {this / other:.2f} times")


if __name__ == "__main__":
    main()
