"""Poses, polylines and transforms of the plane. In and out: arrays."""
