"""Reading workbooks: an .xlsx file goes in, and the text that each visible cell shows comes out."""
