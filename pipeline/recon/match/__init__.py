"""Finding seams. In: fragments' cut-outs. Out: candidate seams, proposed, aligned and scored. Start at `search`."""
