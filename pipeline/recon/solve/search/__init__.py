"""The search that raises the score. In: candidate seams and a layout. Out: a better layout, or drafts of a lot."""
