"""The largest text inputs that recon reads. docs/limits.md states them for users."""

from pathlib import Path

from recon.errors import ReconError

MEGABYTE = 1_000_000
TABLE_BYTES = 50 * MEGABYTE  # for a workbook, once unpacked
TABLE_ROWS, TABLE_COLUMNS = 500_000, 1_000
FACTS_BYTES = 32 * MEGABYTE
RULES_BYTES = 4 * MEGABYTE
NESTING = 400  # brackets and operators, one within another
RANGE, RANGES_IN_AN_ATOM = 1_000_000, 10_000_000
LAYOUT_BYTES = 4_000 * MEGABYTE
OPTIONS_BYTES = MEGABYTE


def read_at_most(path: Path, limit: int, kind: str) -> bytes:
    """`kind` completes "the limit for"."""
    try:
        with path.open("rb") as file:
            size = path.stat().st_size
            # A pipe has no size.
            content = b"" if size > limit else file.read() if size else file.read(min(limit, TABLE_BYTES) + 1)
    except OSError as error:
        cause = "it is a folder" if path.is_dir() else error.strerror
        raise ReconError(f"Cannot read {path}: {cause}.", "Check the name of the file.") from None
    check_size(path, max(size, len(content)), limit, kind)
    return content


def check_size(path: Path, size: int, limit: int, kind: str) -> None:
    if size > limit:
        raise ReconError(
            f"{path} is over the limit of {limit // MEGABYTE:,} MB for {kind}.",
            "Check that it is the right file, or split it into smaller ones.",
        )


def table_too_large(path: Path) -> ReconError:
    return ReconError(
        f"{path} is over the limit of {TABLE_ROWS:,} rows and {TABLE_COLUMNS:,} columns.",
        "Check that it is the right file, or split it into smaller ones.",
    )
