"""Choosing places and seams together. In: a layout and pictured walls. Out: the layout, with its places."""
