"""Training the two networks that ingest uses, on photos from the simulator."""
