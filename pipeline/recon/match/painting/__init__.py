"""Matching by the painting of whole faces. In: ornament. Out: proposed poses, and evidence for a placed pair."""
