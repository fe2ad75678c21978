"""Searching at the expert's request. In: the groups as they are now, and a piece or a spot. Out: ranked positions."""
