"""From the bytes of a photo to outlined, described fragments: read, scale, segment, outline, describe."""
