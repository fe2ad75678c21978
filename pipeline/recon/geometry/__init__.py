"""Poses, polylines and overlap; no I/O."""
