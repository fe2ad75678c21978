"""Drafting whole lots. In: a layout of sure joins. Out: several drafts of each lot, and each match's share of them."""
