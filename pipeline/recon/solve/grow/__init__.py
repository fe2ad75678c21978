"""Growing groups in rounds. In: candidate seams, lots and constraints. Out: an arrangement of sure joins."""
