"""Judging a placed pair. In: measured seams. Out: their log-odds, and the cues that the report puts into words."""
