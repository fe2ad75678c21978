"""Reading users' files and writing ours. In: paths. Out: text and rows within stated limits, or a `ReconError`."""
