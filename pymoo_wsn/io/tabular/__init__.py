"""Tables from delimited text, workbooks and DataFrames, and the positions in them."""
