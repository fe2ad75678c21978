"""The project folder: SQLite, cut-outs and the lock. docs/project-folder.md describes the format."""

from recon.project.folder import Project
from recon.project.photos import PhotoRecord

__all__ = ["PhotoRecord", "Project"]
