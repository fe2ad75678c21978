"""From joins to a publication: naming and describing plaques, restoring walls, and what is printed of both."""
