"""How to assemble. The choices that shape the layout are remembered, so that the workbench solves the same way."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from recon.errors import ReconError
from recon.files.limits import OPTIONS_BYTES, read_at_most
from recon.files.whole import write_whole

DEFAULT_MIN_PROBABILITY = 0.8
_FILE_NAME = "assemble.json"
_RULES_COPY = "assemble-rules.lp"
_FORMAT = 1


class Within(StrEnum):
    folder = "folder"
    context = "context"
    lot = "lot"


@dataclass(frozen=True)
class AssembleOptions:
    min_probability: float = DEFAULT_MIN_PROBABILITY
    time_limit: float | None = None  # seconds
    rules: Path | None = None
    exhaustive: bool | None = None  # compare every pair; by default, only in a small collection
    fresh: bool = False  # do not start from the last layout
    jobs: int | None = None
    scheduler: str | None = None
    ticks: bool = False  # pencil ticks count as evidence
    within: str | None = None  # compare only fragments that share this: one of `Within`, or any column
    complete: bool = False  # lay out the best draft of each lot, with its doubtful joins
    references: tuple[Path, ...] = ()  # old pictures of the walls

    def __post_init__(self) -> None:
        if not 0 < self.min_probability < 1:
            raise ReconError(
                f"A probability of {self.min_probability} is not possible.", "Give one between 0 and 1, such as 0.9."
            )
        if self.time_limit is not None and not self.time_limit > 0:
            raise ReconError(f"A time limit of {self.time_limit} seconds leaves no time.", "Give one above 0.")

    def lapses(self, former: "AssembleOptions") -> list[str]:
        """What the last run was given, and this one is not."""
        lapsed = []
        if former.rules and not self.rules:
            lapsed.append(f'The rules of the last run no longer apply. To keep to them, add --rules "{former.rules}".')
        if former.references and not self.references:
            again = " ".join(f'--reference "{path}"' for path in former.references)
            lapsed.append(f"The old picture of the last run is not used. To place fragments on it, add {again}.")
        return lapsed

    def remember(self, folder: Path, pictures: Sequence[str] = ()) -> None:
        """`pictures` are the names of the project's copies."""
        kept = {
            "format": _FORMAT,
            "min_probability": self.min_probability,
            "exhaustive": self.exhaustive,
            "rules": bool(self.rules),
            "ticks": self.ticks,
            "within": self.within,
            "complete": self.complete,
            "references": list(pictures),
        }
        if self.rules:
            write_whole(folder / _RULES_COPY, self.rules.read_bytes())
        write_whole(folder / _FILE_NAME, json.dumps(kept))

    @classmethod
    def recalled(cls, folder: Path) -> "AssembleOptions":
        """Those of the last run, or the defaults where there is no whole record."""
        try:
            path = folder / _FILE_NAME
            kept = json.loads(read_at_most(path, OPTIONS_BYTES, "options")) if path.exists() else {}
            if kept["format"] > _FORMAT:
                raise ReconError(f"{path} was written by a newer recon (format {kept['format']}).", "Update recon.")
            rules = folder / _RULES_COPY if kept["rules"] else None
            return cls(
                kept["min_probability"],
                rules=rules,
                exhaustive=kept["exhaustive"],
                ticks=bool(kept.get("ticks")),
                within=str(kept["within"]) if kept.get("within") else None,
                complete=bool(kept.get("complete")),
                references=tuple(folder / "references" / Path(name).name for name in kept.get("references", ())),
            )
        except (ValueError, KeyError, TypeError, RecursionError):
            return cls()
