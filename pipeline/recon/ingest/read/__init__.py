"""Reading photos. In: the paths that the user names. Out: upright sRGB pixels, and a scanner's resolution."""
