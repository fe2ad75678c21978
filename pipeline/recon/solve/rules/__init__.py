"""Users' own ASP rules. In: their program and an arrangement. Out: one that obeys them, and remarks on the rules."""
