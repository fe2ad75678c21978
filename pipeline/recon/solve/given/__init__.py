"""What the user has said, in the solver's terms. In: decisions and lots. Out: the accepted pairs in place."""
