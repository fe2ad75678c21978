"""Recall against the number of questions, for an expert who answers the workbench's queue from the truth.

python -m benchmarks.questions SET [SET ...]     # a set is a folder with scans/ and truth.json
"""

import argparse
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure

from recon.actions.ingest.steps import ingest
from recon.actions.review import Workbench
from recon.simulate.scoring import Judge, evaluate, read_document

TARGET_RECALL = 0.9


@dataclass(frozen=True)
class Round:
    asked: int
    accepted: int
    fragments: int
    precision: float
    recall: float


def answer_queue(folder: Path, truth: Path, per_fragment: float, every: int) -> Iterator[Round]:
    """The score after the first solve, and after solving again every few answers, until the questions run out."""
    bench, layout = Workbench(folder, "truth"), folder / "results" / "layout.json"
    bench.solve()
    judge = Judge(read_document(layout)["fragments"], read_document(truth)["fragments"])
    ledger, fragments = bench.ledger(), len(bench.shapes.fragments)
    allowed, asked, accepted = int(per_fragment * fragments), 0, 0
    while True:
        score = evaluate(layout, truth)
        yield Round(asked, accepted, fragments, score["precision"] or 0, score["recall"] or 0)
        before = asked
        while asked < min(before + every, allowed) and (queue := bench.snapshot().queue(1).questions):
            top = queue[0].suggestion
            right = judge.is_right(top.a, top.b, top.transform)
            ledger.answer("accept" if right else "reject", top.a, top.b, transform=top.transform)
            asked, accepted = asked + 1, accepted + right
        if asked == before:
            return
        bench.solve()


def plot(curves: dict[str, list[Round]], path: Path) -> None:
    figure = Figure(figsize=(6, 3.8), layout="constrained")
    axes = figure.subplots()
    for name, rounds in curves.items():
        axes.plot([one.asked / one.fragments for one in rounds], [one.recall for one in rounds], ".-", label=name)
    axes.axhline(TARGET_RECALL, color="grey", linestyle=":")
    axes.set(xlabel="questions for each fragment", ylabel="recall", xlim=(0, None), ylim=(0, 1.02))
    axes.legend(loc="lower right")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sets", type=Path, nargs="+")
    parser.add_argument("--per-fragment", type=float, default=3, help="most questions for each fragment")
    parser.add_argument("--every", type=int, default=10, help="answers between two solves")
    parser.add_argument("--plot", type=Path, default=Path("benchmarks/results/questions.png"))
    options = parser.parse_args()
    curves: dict[str, list[Round]] = {}
    for folder in options.sets:
        print(f"{folder.name}\nquestions  per fragment  yes  precision  recall")
        rounds = curves[folder.name] = []
        with tempfile.TemporaryDirectory() as project:
            ingest([folder / "scans"], Path(project))
            for one in answer_queue(Path(project), folder / "truth.json", options.per_fragment, options.every):
                rounds.append(one)
                counts = f"{one.asked:9}  {one.asked / one.fragments:12.2f}  {one.accepted:3}"
                print(f"{counts}  {one.precision:9.2f}  {one.recall:6.2f}", flush=True)
        reached = next((one for one in rounds if one.recall >= TARGET_RECALL), None)
        when = f"after {reached.asked / reached.fragments:.2f} questions a fragment" if reached else "never"
        print(f"Recall {TARGET_RECALL:.2f}: {when}.\n")
    plot(curves, options.plot)
    print(f"Plotted in {options.plot}")


if __name__ == "__main__":
    main()
