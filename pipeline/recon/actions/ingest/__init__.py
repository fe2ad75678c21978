"""`recon ingest`. In: folders of photos. Out: the project's fragments, and a summary. Start at `steps`."""
