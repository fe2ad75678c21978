"""`recon decide`. In: the expert's answers, singly or as a table. Out: stored decisions, and their conflicts."""
