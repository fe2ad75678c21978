"""Measuring a photo. In: its pixels. Out: the scale bars, the rulers and the marker sheet that it shows."""
