"""The formats of `recon export`, one to a module."""
