"""The one score of a layout. In: seams, places and their rivals. Out: what each is worth, and how firmly it holds."""
