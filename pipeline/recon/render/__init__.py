"""Showing a layout. In: the layout and cut-outs. Out: its file, tables, pictures, the report and the exports."""
