"""Everything made from a layout: its file, tables, pictures, the report and the exports."""
