"""Where the ASP rules, the trained weights and the sample are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]


def bundled(relative: str) -> Path:
    """A shipped file such as `asp/joins.lp`. A checkout's own wins, since an editable install's copy goes stale."""
    checkout = _PACKAGE.parents[1]
    in_checkout = _PACKAGE.parent.name == "pipeline" and (checkout / "pyproject.toml").is_file()
    return (checkout if in_checkout else _PACKAGE / "_bundled") / relative
