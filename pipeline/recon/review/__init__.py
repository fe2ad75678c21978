"""The expert's workbench: what to ask, what the answers imply, and the local web page that asks."""
