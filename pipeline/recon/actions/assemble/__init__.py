"""`recon assemble`. In: a project and options. Out: a layout, and the results folder. Start at `steps`."""
