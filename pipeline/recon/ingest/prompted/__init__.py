"""Outlines from a tap or a box. In: a photo, its objects and the prompt. Out: a new outline, or a mended one."""
