"""Finding what lies in a photo. In: its pixels. Out: the outline of each face, of each side and of each card."""
