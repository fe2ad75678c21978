"""A photo studio. In: flat pictures of faces, and where they lie. Out: a photo, and what each of its pixels shows."""
