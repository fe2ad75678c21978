"""Choosing joins. In: candidate seams and constraints. Out: a `Layout`, with ranked suggestions."""
