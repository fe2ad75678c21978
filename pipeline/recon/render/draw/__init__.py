"""Painting groups. In: a layout and cut-outs. Out: scenes, and their pictures at any size."""
