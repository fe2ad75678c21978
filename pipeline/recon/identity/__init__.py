"""Which sightings are one fragment. In: each sighting's outline and cut-out. Out: statements that link them."""
