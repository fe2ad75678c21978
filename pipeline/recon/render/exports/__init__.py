"""The formats of `recon export`, one to a module. In: scenes. Out: files."""
