"""What to ask the expert. In: a layout and the answers since. Out: the next questions, and what the answers imply."""
