"""Talking to clingo. In: facts, rules and the shapes of bodies. Out: the best answer that geometry allows."""
