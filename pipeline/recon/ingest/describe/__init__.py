"""Describing a face. In: its cut-out and outline. Out: the colour and texture of each side, and its ornament."""
