"""Paint a wall, break it, wear it, photograph it, and score a layout against the truth."""
