"""Reassemble broken wall paintings from photographs of their fragments.

The names in `__all__` are the whole public API; every submodule is internal and may change.
"""

from typing import TYPE_CHECKING, Any

from recon.errors import ReconError

if TYPE_CHECKING:
    from recon.api import (
        assemble_project,
        count_quantities,
        export_archive,
        find_positions,
        import_register,
        ingest_photos,
        load_layout,
        load_register,
        merge_project,
    )
    from recon.core.position import Position
    from recon.layout import Layout, Placement, Suggestion

__all__ = [
    "Layout",
    "Placement",
    "Position",
    "ReconError",
    "Suggestion",
    "assemble_project",
    "count_quantities",
    "export_archive",
    "find_positions",
    "import_register",
    "ingest_photos",
    "load_layout",
    "load_register",
    "merge_project",
]


def __getattr__(name: str) -> Any:
    """Imports on first use, so that `recon --help` does not wait for NumPy."""
    if name not in __all__:
        raise AttributeError(f"module 'recon' has no attribute {name!r}")
    from recon import api, layout

    return getattr(api if hasattr(api, name) else layout, name)
