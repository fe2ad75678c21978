"""`recon merge`: from a colleague's copy to additions and a list of disagreements. Start at `steps.py`."""
