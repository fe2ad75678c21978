"""Measuring a photo. In: its pixels. Out: the scale bars and the marker sheet that it shows."""
