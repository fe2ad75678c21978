"""Making photos alike in colour. In: a backdrop or a colour card. Out: gains for each channel."""
