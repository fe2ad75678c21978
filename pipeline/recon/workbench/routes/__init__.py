"""The workbench's routes, one module for each part of the page. `common` has what they share.

Apart from the start page's, which only this computer may use, no route takes a path on the disk: a file is served
only if the project or the page's own folder lists it.
"""
