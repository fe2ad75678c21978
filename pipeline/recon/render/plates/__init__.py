"""From plaques to pages for a journal: plates, the catalogue and restitutions, as PDF, TIFF or SVG."""
