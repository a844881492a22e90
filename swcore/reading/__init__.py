"""Reading and writing designs, lists and reports."""
