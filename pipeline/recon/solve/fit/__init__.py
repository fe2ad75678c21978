"""The geometry of groups. In: seams and an arrangement. Out: matches between groups, and refined poses."""
