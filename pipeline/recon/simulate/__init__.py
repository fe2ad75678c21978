"""Simulated finds. In: a recipe. Out: photos of a painted, broken and worn wall, and the truth to score against."""
